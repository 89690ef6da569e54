; learn-sketch generate --domain spanner --size 2 --items 4 --seed 1
(define (problem spanner-2-4)
  (:domain spanner)
  (:objects
    place1 place2 place3 place4 - place shed gate - place spanner1 spanner2 - spanner nut1
    nut2 - nut)
  (:init
    (worker-at shed) (leads-to shed place1) (leads-to place1 place2) (leads-to place2 place3)
    (leads-to place3 place4) (leads-to place4 gate) (lies-at spanner1 place3)
    (lies-at spanner2 place3) (nut-at nut1 gate) (loose nut1) (nut-at nut2 gate) (loose nut2))
  (:goal (and
    (tight nut1) (tight nut2))))
