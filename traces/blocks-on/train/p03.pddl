; learn-sketch generate --domain blocks-on --size 4 --seed 0
(define (problem blocks-on-4)
  (:domain blocksworld)
  (:objects
    b1 b2 b3 b4 - object)
  (:init
    (handempty) (ontable b1) (ontable b2) (ontable b3) (ontable b4) (clear b1) (clear b4)
    (clear b3) (clear b2))
  (:goal (and
    (on b1 b4))))
