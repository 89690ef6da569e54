; learn-sketch generate --domain blocks --size 4 --seed 1
(define (problem blocks-4)
  (:domain blocksworld)
  (:objects
    b1 b2 b3 b4 - object)
  (:init
    (handempty) (on b2 b1) (ontable b1) (ontable b3) (ontable b4) (clear b2) (clear b4) (clear b3))
  (:goal (and
    (on b2 b1) (on b4 b2) (ontable b1) (ontable b3))))
