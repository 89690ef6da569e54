(define (problem bed) (:domain garden)
  (:objects
    x1 x2 x3 x4 - place
    p1 p2 - plant)
  (:init
    (at x2) (well x1)
    (path x1 x2) (path x2 x1) (path x2 x3) (path x3 x2) (path x3 x4) (path x4 x3)
    (grows p1 x4) (grows p2 x2))
  (:goal (and
    (watered p1) (watered p2))))
