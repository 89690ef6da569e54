; learn-sketch generate --domain boxes --size 1 --items 1 --seed 0
(define (problem boxes-1-1)
  (:domain boxes)
  (:objects
    box1 - box m1-1 - marble)
  (:init
    (ontable box1) (in m1-1 box1))
  (:goal (and
    (not (ontable box1)))))
