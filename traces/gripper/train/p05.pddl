; learn-sketch generate --domain gripper --size 5 --seed 0
(define (problem gripper-5)
  (:domain gripper)
  (:objects
    room1 room2 - room gripper1 gripper2 - gripper ball1 ball2 ball3 ball4 ball5 - ball)
  (:init
    (door room1 room2) (door room2 room1) (robot-in room2) (free gripper1) (free gripper2)
    (in ball1 room1) (in ball2 room1) (in ball3 room1) (in ball4 room1) (in ball5 room1))
  (:goal (and
    (in ball1 room2) (in ball2 room2) (in ball3 room2) (in ball4 room2) (in ball5 room2))))
