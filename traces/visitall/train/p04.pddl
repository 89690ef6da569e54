; learn-sketch generate --domain visitall --size 3 --items 3 --seed 0
(define (problem visitall-3-3)
  (:domain visitall)
  (:objects
    c1-1 c1-2 c1-3 c2-1 c2-2 c2-3 c3-1 c3-2 c3-3 - cell)
  (:init
    (adjacent c1-1 c2-1) (adjacent c2-1 c1-1) (adjacent c1-1 c1-2) (adjacent c1-2 c1-1)
    (adjacent c1-2 c2-2) (adjacent c2-2 c1-2) (adjacent c1-2 c1-3) (adjacent c1-3 c1-2)
    (adjacent c1-3 c2-3) (adjacent c2-3 c1-3) (adjacent c2-1 c3-1) (adjacent c3-1 c2-1)
    (adjacent c2-1 c2-2) (adjacent c2-2 c2-1) (adjacent c2-2 c3-2) (adjacent c3-2 c2-2)
    (adjacent c2-2 c2-3) (adjacent c2-3 c2-2) (adjacent c2-3 c3-3) (adjacent c3-3 c2-3)
    (adjacent c3-1 c3-2) (adjacent c3-2 c3-1) (adjacent c3-2 c3-3) (adjacent c3-3 c3-2) (at c3-3)
    (visited c3-3))
  (:goal (and
    (visited c1-1) (visited c1-2) (visited c1-3) (visited c2-1) (visited c2-2) (visited c2-3)
    (visited c3-1) (visited c3-2) (visited c3-3))))
