(define (problem yard) (:domain garden)
  (:objects
    x1 x2 x3 x4 x5 - place
    p1 p2 p3 - plant)
  (:init
    (at x2) (well x1)
    (path x1 x2) (path x2 x1) (path x1 x3) (path x3 x1) (path x2 x4) (path x4 x2)
    (path x4 x5) (path x5 x4)
    (grows p1 x5) (grows p2 x3) (grows p3 x4))
  (:goal (and
    (watered p1) (watered p2) (watered p3))))
