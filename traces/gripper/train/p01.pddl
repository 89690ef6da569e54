; learn-sketch generate --domain gripper --size 1 --seed 0
(define (problem gripper-1)
  (:domain gripper)
  (:objects
    room1 room2 - room gripper1 gripper2 - gripper ball1 - ball)
  (:init
    (door room1 room2) (door room2 room1) (robot-in room1) (free gripper1) (free gripper2)
    (in ball1 room1))
  (:goal (and
    (in ball1 room2))))
