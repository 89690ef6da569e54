; learn-sketch generate --domain grid --size 2 --items 2 --seed 0
(define (problem grid-2-2)
  (:domain grid)
  (:objects
    column1 column2 - column row1 row2 - row)
  (:init
    (adjacent column1 column2) (adjacent column2 column1) (x column2) (adjacent row1 row2)
    (adjacent row2 row1) (y row2))
  (:goal (and
    (x column1) (y row1))))
