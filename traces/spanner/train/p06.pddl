; learn-sketch generate --domain spanner --size 4 --items 5 --seed 0
(define (problem spanner-4-5)
  (:domain spanner)
  (:objects
    place1 place2 place3 place4 place5 - place shed gate - place spanner1 spanner2 spanner3
    spanner4 - spanner nut1 nut2 nut3 nut4 - nut)
  (:init
    (worker-at shed) (leads-to shed place1) (leads-to place1 place2) (leads-to place2 place3)
    (leads-to place3 place4) (leads-to place4 place5) (leads-to place5 gate)
    (lies-at spanner1 place2) (lies-at spanner2 place5) (lies-at spanner3 place4)
    (lies-at spanner4 place2) (nut-at nut1 gate) (loose nut1) (nut-at nut2 gate) (loose nut2)
    (nut-at nut3 gate) (loose nut3) (nut-at nut4 gate) (loose nut4))
  (:goal (and
    (tight nut1) (tight nut2) (tight nut3) (tight nut4))))
