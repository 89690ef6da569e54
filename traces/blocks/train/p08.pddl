; learn-sketch generate --domain blocks --size 5 --seed 1
(define (problem blocks-5)
  (:domain blocksworld)
  (:objects
    b1 b2 b3 b4 b5 - object)
  (:init
    (handempty) (on b2 b4) (on b4 b1) (on b5 b3) (ontable b1) (ontable b3) (clear b5) (clear b2))
  (:goal (and
    (on b2 b1) (on b4 b2) (ontable b1) (ontable b3) (ontable b5))))
