; learn-sketch generate --domain blocks-on --size 5 --seed 0
(define (problem blocks-on-5)
  (:domain blocksworld)
  (:objects
    b1 b2 b3 b4 b5 - object)
  (:init
    (handempty) (on b5 b4) (ontable b1) (ontable b2) (ontable b3) (ontable b4) (clear b5)
    (clear b2) (clear b3) (clear b1))
  (:goal (and
    (on b1 b5))))
