; A gripper restacks blocks on a table that has room for all of them.
(define (domain blocksworld)
  (:requirements :strips)
  (:predicates
    (on ?upper ?lower)
    (ontable ?block)
    (clear ?block)
    (hold ?block)
    (handempty))

  (:action lift
    :parameters (?block)
    :precondition (and (handempty) (ontable ?block) (clear ?block))
    :effect (and (hold ?block) (not (handempty)) (not (ontable ?block)) (not (clear ?block))))

  (:action lower
    :parameters (?block)
    :precondition (hold ?block)
    :effect (and (handempty) (ontable ?block) (clear ?block) (not (hold ?block))))

  (:action unstack
    :parameters (?upper ?lower)
    :precondition (and (handempty) (on ?upper ?lower) (clear ?upper))
    :effect (and (hold ?upper) (clear ?lower)
                 (not (handempty)) (not (on ?upper ?lower)) (not (clear ?upper))))

  (:action stack
    :parameters (?upper ?lower)
    :precondition (and (hold ?upper) (clear ?lower))
    :effect (and (handempty) (on ?upper ?lower) (clear ?upper)
                 (not (hold ?upper)) (not (clear ?lower)))))
