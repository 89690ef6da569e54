; learn-sketch generate --domain spanner --size 1 --items 1 --seed 0
(define (problem spanner-1-1)
  (:domain spanner)
  (:objects
    place1 - place shed gate - place spanner1 - spanner nut1 - nut)
  (:init
    (worker-at shed) (leads-to shed place1) (leads-to place1 gate) (lies-at spanner1 place1)
    (nut-at nut1 gate) (loose nut1))
  (:goal (and
    (tight nut1))))
