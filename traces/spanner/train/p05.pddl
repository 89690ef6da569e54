; learn-sketch generate --domain spanner --size 3 --items 3 --seed 0
(define (problem spanner-3-3)
  (:domain spanner)
  (:objects
    place1 place2 place3 - place shed gate - place spanner1 spanner2 spanner3 - spanner nut1 nut2
    nut3 - nut)
  (:init
    (worker-at shed) (leads-to shed place1) (leads-to place1 place2) (leads-to place2 place3)
    (leads-to place3 gate) (lies-at spanner1 place3) (lies-at spanner2 place1)
    (lies-at spanner3 place1) (nut-at nut1 gate) (loose nut1) (nut-at nut2 gate) (loose nut2)
    (nut-at nut3 gate) (loose nut3))
  (:goal (and
    (tight nut1) (tight nut2) (tight nut3))))
