(define (problem orchard) (:domain garden)
  (:objects
    x1 x2 x3 x4 x5 x6 x7 x8 x9 x10 x11 x12 - place
    p1 p2 p3 p4 p5 p6 p7 p8 p9 p10 - plant)
  (:init
    (at x2) (well x1)
    (path x1 x2) (path x2 x1) (path x1 x3) (path x3 x1) (path x3 x4) (path x4 x3)
    (path x4 x5) (path x5 x4) (path x4 x6) (path x6 x4) (path x5 x7) (path x7 x5)
    (path x7 x8) (path x8 x7) (path x8 x9) (path x9 x8) (path x8 x10) (path x10 x8)
    (path x9 x11) (path x11 x9) (path x11 x12) (path x12 x11)
    (grows p1 x12) (grows p2 x10) (grows p3 x10) (grows p4 x9) (grows p5 x8) (grows p6 x12)
    (grows p7 x4) (grows p8 x5) (grows p9 x12) (grows p10 x4))
  (:goal (and
    (watered p1) (watered p2) (watered p3) (watered p4) (watered p5) (watered p6) (watered p7)
    (watered p8) (watered p9) (watered p10))))
