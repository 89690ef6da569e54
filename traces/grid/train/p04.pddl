; learn-sketch generate --domain grid --size 5 --items 5 --seed 0
(define (problem grid-5-5)
  (:domain grid)
  (:objects
    column1 column2 column3 column4 column5 - column row1 row2 row3 row4 row5 - row)
  (:init
    (adjacent column1 column2) (adjacent column2 column1) (adjacent column2 column3)
    (adjacent column3 column2) (adjacent column3 column4) (adjacent column4 column3)
    (adjacent column4 column5) (adjacent column5 column4) (x column4) (adjacent row1 row2)
    (adjacent row2 row1) (adjacent row2 row3) (adjacent row3 row2) (adjacent row3 row4)
    (adjacent row4 row3) (adjacent row4 row5) (adjacent row5 row4) (y row2))
  (:goal (and
    (x column1) (y row1))))
