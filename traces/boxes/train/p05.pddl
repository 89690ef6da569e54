; learn-sketch generate --domain boxes --size 4 --items 4 --seed 0
(define (problem boxes-4-4)
  (:domain boxes)
  (:objects
    box1 box2 box3 box4 - box m1-1 m1-2 m1-3 m1-4 - marble m2-1 - marble m3-1 m3-2 m3-3
    m3-4 - marble m4-1 m4-2 m4-3 m4-4 - marble)
  (:init
    (ontable box1) (in m1-1 box1) (in m1-2 box1) (in m1-3 box1) (in m1-4 box1) (ontable box2)
    (in m2-1 box2) (ontable box3) (in m3-1 box3) (in m3-2 box3) (in m3-3 box3) (in m3-4 box3)
    (ontable box4) (in m4-1 box4) (in m4-2 box4) (in m4-3 box4) (in m4-4 box4))
  (:goal (and
    (not (ontable box1)) (not (ontable box2)) (not (ontable box3)) (not (ontable box4)))))
