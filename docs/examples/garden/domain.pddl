; A gardener waters plants. The can holds enough for one, and is filled at a well.
(define (domain garden)
  (:requirements :strips :typing :negative-preconditions)
  (:types place plant)
  (:predicates
    (at ?x - place) (path ?x ?y - place) (well ?x - place)
    (grows ?p - plant ?x - place) (watered ?p - plant) (full))

  (:action walk
    :parameters (?x ?y - place)
    :precondition (and (at ?x) (path ?x ?y))
    :effect (and (at ?y) (not (at ?x))))

  (:action fill
    :parameters (?x - place)
    :precondition (and (at ?x) (well ?x) (not (full)))
    :effect (full))

  (:action water
    :parameters (?p - plant ?x - place)
    :precondition (and (at ?x) (grows ?p ?x) (full))
    :effect (and (watered ?p) (not (full)))))
