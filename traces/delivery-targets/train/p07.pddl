; learn-sketch generate --domain delivery-targets --size 4 --items 4 --seed 0
(define (problem delivery-targets-4-4)
  (:domain delivery)
  (:objects
    c1-1 c1-2 c1-3 c1-4 c2-1 c2-2 c2-3 c2-4 c3-1 c3-2 c3-3 c3-4 c4-1 c4-2 c4-3 c4-4 - cell
    t1 - truck p1 p2 p3 p4 - package)
  (:init
    (adjacent c1-1 c2-1) (adjacent c2-1 c1-1) (adjacent c1-1 c1-2) (adjacent c1-2 c1-1)
    (adjacent c1-2 c2-2) (adjacent c2-2 c1-2) (adjacent c1-2 c1-3) (adjacent c1-3 c1-2)
    (adjacent c1-3 c2-3) (adjacent c2-3 c1-3) (adjacent c1-3 c1-4) (adjacent c1-4 c1-3)
    (adjacent c1-4 c2-4) (adjacent c2-4 c1-4) (adjacent c2-1 c3-1) (adjacent c3-1 c2-1)
    (adjacent c2-1 c2-2) (adjacent c2-2 c2-1) (adjacent c2-2 c3-2) (adjacent c3-2 c2-2)
    (adjacent c2-2 c2-3) (adjacent c2-3 c2-2) (adjacent c2-3 c3-3) (adjacent c3-3 c2-3)
    (adjacent c2-3 c2-4) (adjacent c2-4 c2-3) (adjacent c2-4 c3-4) (adjacent c3-4 c2-4)
    (adjacent c3-1 c4-1) (adjacent c4-1 c3-1) (adjacent c3-1 c3-2) (adjacent c3-2 c3-1)
    (adjacent c3-2 c4-2) (adjacent c4-2 c3-2) (adjacent c3-2 c3-3) (adjacent c3-3 c3-2)
    (adjacent c3-3 c4-3) (adjacent c4-3 c3-3) (adjacent c3-3 c3-4) (adjacent c3-4 c3-3)
    (adjacent c3-4 c4-4) (adjacent c4-4 c3-4) (adjacent c4-1 c4-2) (adjacent c4-2 c4-1)
    (adjacent c4-2 c4-3) (adjacent c4-3 c4-2) (adjacent c4-3 c4-4) (adjacent c4-4 c4-3) (empty t1)
    (at t1 c1-4) (at p1 c3-1) (at p2 c2-3) (at p3 c2-4) (at p4 c4-1))
  (:goal (and
    (at p1 c4-1) (at p2 c2-2) (at p3 c1-1) (at p4 c2-1))))
