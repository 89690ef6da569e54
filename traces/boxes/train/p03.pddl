; learn-sketch generate --domain boxes --size 2 --items 2 --seed 0
(define (problem boxes-2-2)
  (:domain boxes)
  (:objects
    box1 box2 - box m1-1 m1-2 - marble m2-1 m2-2 - marble)
  (:init
    (ontable box1) (in m1-1 box1) (in m1-2 box1) (ontable box2) (in m2-1 box2) (in m2-2 box2))
  (:goal (and
    (not (ontable box1)) (not (ontable box2)))))
