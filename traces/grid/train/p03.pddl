; learn-sketch generate --domain grid --size 3 --items 4 --seed 0
(define (problem grid-3-4)
  (:domain grid)
  (:objects
    column1 column2 column3 - column row1 row2 row3 row4 - row)
  (:init
    (adjacent column1 column2) (adjacent column2 column1) (adjacent column2 column3)
    (adjacent column3 column2) (x column3) (adjacent row1 row2) (adjacent row2 row1)
    (adjacent row2 row3) (adjacent row3 row2) (adjacent row3 row4) (adjacent row4 row3) (y row2))
  (:goal (and
    (x column1) (y row1))))
