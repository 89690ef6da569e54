; learn-sketch generate --domain spanner --size 2 --items 2 --seed 0
(define (problem spanner-2-2)
  (:domain spanner)
  (:objects
    place1 place2 - place shed gate - place spanner1 spanner2 - spanner nut1 nut2 - nut)
  (:init
    (worker-at shed) (leads-to shed place1) (leads-to place1 place2) (leads-to place2 gate)
    (lies-at spanner1 place2) (lies-at spanner2 place1) (nut-at nut1 gate) (loose nut1)
    (nut-at nut2 gate) (loose nut2))
  (:goal (and
    (tight nut1) (tight nut2))))
