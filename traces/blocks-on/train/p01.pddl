; learn-sketch generate --domain blocks-on --size 2 --seed 0
(define (problem blocks-on-2)
  (:domain blocksworld)
  (:objects
    b1 b2 - object)
  (:init
    (handempty) (on b2 b1) (ontable b1) (clear b2))
  (:goal (and
    (on b1 b2))))
