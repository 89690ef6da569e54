; learn-sketch generate --domain visitall --size 2 --items 2 --seed 0
(define (problem visitall-2-2)
  (:domain visitall)
  (:objects
    c1-1 c1-2 c2-1 c2-2 - cell)
  (:init
    (adjacent c1-1 c2-1) (adjacent c2-1 c1-1) (adjacent c1-1 c1-2) (adjacent c1-2 c1-1)
    (adjacent c1-2 c2-2) (adjacent c2-2 c1-2) (adjacent c2-1 c2-2) (adjacent c2-2 c2-1) (at c2-1)
    (visited c2-1))
  (:goal (and
    (visited c1-1) (visited c1-2) (visited c2-1) (visited c2-2))))
