; learn-sketch generate --domain boxes --size 1 --items 3 --seed 0
(define (problem boxes-1-3)
  (:domain boxes)
  (:objects
    box1 - box m1-1 m1-2 m1-3 - marble)
  (:init
    (ontable box1) (in m1-1 box1) (in m1-2 box1) (in m1-3 box1))
  (:goal (and
    (not (ontable box1)))))
