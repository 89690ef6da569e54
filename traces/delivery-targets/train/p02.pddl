; learn-sketch generate --domain delivery-targets --size 2 --items 2 --seed 0
(define (problem delivery-targets-2-2)
  (:domain delivery)
  (:objects
    c1-1 c1-2 c2-1 c2-2 - cell t1 - truck p1 p2 - package)
  (:init
    (adjacent c1-1 c2-1) (adjacent c2-1 c1-1) (adjacent c1-1 c1-2) (adjacent c1-2 c1-1)
    (adjacent c1-2 c2-2) (adjacent c2-2 c1-2) (adjacent c2-1 c2-2) (adjacent c2-2 c2-1) (empty t1)
    (at t1 c2-1) (at p1 c2-1) (at p2 c2-1))
  (:goal (and
    (at p1 c1-1) (at p2 c1-2))))
