(define (problem pot) (:domain garden)
  (:objects
    x1 x2 x3 - place
    p1 - plant)
  (:init
    (at x2) (well x1)
    (path x1 x2) (path x2 x1) (path x2 x3) (path x3 x2)
    (grows p1 x3))
  (:goal (and
    (watered p1))))
