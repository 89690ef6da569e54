; learn-sketch generate --domain gripper --size 2 --seed 0
(define (problem gripper-2)
  (:domain gripper)
  (:objects
    room1 room2 - room gripper1 gripper2 - gripper ball1 ball2 - ball)
  (:init
    (door room1 room2) (door room2 room1) (robot-in room2) (free gripper1) (free gripper2)
    (in ball1 room1) (in ball2 room1))
  (:goal (and
    (in ball1 room2) (in ball2 room2))))
