; learn-sketch generate --domain grid --size 8 --items 8 --seed 0
(define (problem grid-8-8)
  (:domain grid)
  (:objects
    column1 column2 column3 column4 column5 column6 column7 column8 - column row1 row2 row3 row4
    row5 row6 row7 row8 - row)
  (:init
    (adjacent column1 column2) (adjacent column2 column1) (adjacent column2 column3)
    (adjacent column3 column2) (adjacent column3 column4) (adjacent column4 column3)
    (adjacent column4 column5) (adjacent column5 column4) (adjacent column5 column6)
    (adjacent column6 column5) (adjacent column6 column7) (adjacent column7 column6)
    (adjacent column7 column8) (adjacent column8 column7) (x column5) (adjacent row1 row2)
    (adjacent row2 row1) (adjacent row2 row3) (adjacent row3 row2) (adjacent row3 row4)
    (adjacent row4 row3) (adjacent row4 row5) (adjacent row5 row4) (adjacent row5 row6)
    (adjacent row6 row5) (adjacent row6 row7) (adjacent row7 row6) (adjacent row7 row8)
    (adjacent row8 row7) (y row2))
  (:goal (and
    (x column3) (y row6))))
