; learn-sketch generate --domain blocks-clear --size 8 --seed 0
(define (problem blocks-clear-8)
  (:domain blocksworld)
  (:objects
    b1 b2 b3 b4 b5 b6 b7 b8 - object)
  (:init
    (handempty) (on b1 b3) (on b3 b6) (on b4 b5) (on b6 b2) (ontable b2) (ontable b5) (ontable b7)
    (ontable b8) (clear b4) (clear b1) (clear b8) (clear b7))
  (:goal (and
    (clear b2))))
