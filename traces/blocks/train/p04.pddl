; learn-sketch generate --domain blocks --size 4 --seed 0
(define (problem blocks-4)
  (:domain blocksworld)
  (:objects
    b1 b2 b3 b4 - object)
  (:init
    (handempty) (on b2 b4) (on b3 b1) (on b4 b3) (ontable b1) (clear b2))
  (:goal (and
    (on b1 b3) (ontable b2) (ontable b3) (ontable b4))))
