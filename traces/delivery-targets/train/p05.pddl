; learn-sketch generate --domain delivery-targets --size 3 --items 1 --seed 0
(define (problem delivery-targets-3-1)
  (:domain delivery)
  (:objects
    c1-1 c1-2 c1-3 c2-1 c2-2 c2-3 c3-1 c3-2 c3-3 - cell t1 - truck p1 - package)
  (:init
    (adjacent c1-1 c2-1) (adjacent c2-1 c1-1) (adjacent c1-1 c1-2) (adjacent c1-2 c1-1)
    (adjacent c1-2 c2-2) (adjacent c2-2 c1-2) (adjacent c1-2 c1-3) (adjacent c1-3 c1-2)
    (adjacent c1-3 c2-3) (adjacent c2-3 c1-3) (adjacent c2-1 c3-1) (adjacent c3-1 c2-1)
    (adjacent c2-1 c2-2) (adjacent c2-2 c2-1) (adjacent c2-2 c3-2) (adjacent c3-2 c2-2)
    (adjacent c2-2 c2-3) (adjacent c2-3 c2-2) (adjacent c2-3 c3-3) (adjacent c3-3 c2-3)
    (adjacent c3-1 c3-2) (adjacent c3-2 c3-1) (adjacent c3-2 c3-3) (adjacent c3-3 c3-2) (empty t1)
    (at t1 c3-3) (at p1 c2-3))
  (:goal (and
    (at p1 c1-3))))
