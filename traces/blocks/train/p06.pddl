; learn-sketch generate --domain blocks --size 4 --seed 2
(define (problem blocks-4)
  (:domain blocksworld)
  (:objects
    b1 b2 b3 b4 - object)
  (:init
    (handempty) (on b1 b4) (on b3 b2) (ontable b2) (ontable b4) (clear b1) (clear b3))
  (:goal (and
    (on b1 b4) (on b2 b1) (ontable b3) (ontable b4))))
