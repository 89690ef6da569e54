; Boxes must leave the table, and a box can leave only when its marbles are out.
(define (domain boxes)
  (:requirements :typing :negative-preconditions :universal-preconditions)
  (:types box marble)
  (:predicates
    (ontable ?box - box)
    (in ?marble - marble ?box - box))

  (:action take-marble
    :parameters (?marble - marble ?box - box)
    :precondition (in ?marble ?box)
    :effect (not (in ?marble ?box)))

  (:action take-box
    :parameters (?box - box)
    :precondition (and (ontable ?box) (forall (?marble - marble) (not (in ?marble ?box))))
    :effect (not (ontable ?box))))
