; learn-sketch generate --domain blocks-on --size 9 --seed 0
(define (problem blocks-on-9)
  (:domain blocksworld)
  (:objects
    b1 b2 b3 b4 b5 b6 b7 b8 b9 - object)
  (:init
    (handempty) (on b1 b3) (on b2 b8) (on b3 b6) (on b4 b9) (on b5 b1) (ontable b6) (ontable b7)
    (ontable b8) (ontable b9) (clear b4) (clear b5) (clear b7) (clear b2))
  (:goal (and
    (on b2 b7))))
