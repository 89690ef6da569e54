; A worker walks a one-way path to a gate with loose nuts. A spanner breaks after one nut,
; so walking past a spanner that is needed leads to a dead end.
(define (domain spanner)
  (:requirements :strips :typing)
  (:types place spanner nut)
  (:predicates
    (worker-at ?place - place)
    (lies-at ?spanner - spanner ?place - place)
    (nut-at ?nut - nut ?place - place)
    (carried ?spanner - spanner)
    (loose ?nut - nut)
    (tight ?nut - nut)
    (leads-to ?from ?to - place))

  (:action walk
    :parameters (?from ?to - place)
    :precondition (and (worker-at ?from) (leads-to ?from ?to))
    :effect (and (worker-at ?to) (not (worker-at ?from))))

  (:action collect
    :parameters (?spanner - spanner ?place - place)
    :precondition (and (worker-at ?place) (lies-at ?spanner ?place))
    :effect (and (carried ?spanner) (not (lies-at ?spanner ?place))))

  (:action tighten
    :parameters (?nut - nut ?spanner - spanner ?place - place)
    :precondition (and (worker-at ?place) (nut-at ?nut ?place) (loose ?nut) (carried ?spanner))
    :effect (and (tight ?nut) (not (loose ?nut)) (not (carried ?spanner)))))
