; learn-sketch generate --domain blocks-clear --size 2 --seed 0
(define (problem blocks-clear-2)
  (:domain blocksworld)
  (:objects
    b1 b2 - object)
  (:init
    (handempty) (on b1 b2) (ontable b2) (clear b1))
  (:goal (and
    (clear b2))))
