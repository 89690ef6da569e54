; learn-sketch generate --domain blocks-clear --size 3 --seed 0
(define (problem blocks-clear-3)
  (:domain blocksworld)
  (:objects
    b1 b2 b3 - object)
  (:init
    (handempty) (on b2 b1) (ontable b1) (ontable b3) (clear b3) (clear b2))
  (:goal (and
    (clear b1))))
