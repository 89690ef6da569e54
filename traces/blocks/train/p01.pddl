; learn-sketch generate --domain blocks --size 2 --seed 0
(define (problem blocks-2)
  (:domain blocksworld)
  (:objects
    b1 b2 - object)
  (:init
    (handempty) (on b1 b2) (ontable b2) (clear b1))
  (:goal (and
    (ontable b1) (ontable b2))))
