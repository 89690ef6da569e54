; An agent must set foot on every cell of a grid.
(define (domain visitall)
  (:requirements :strips :typing)
  (:types cell)
  (:predicates
    (at ?cell - cell)
    (visited ?cell - cell)
    (adjacent ?from ?to - cell))

  (:action move
    :parameters (?from ?to - cell)
    :precondition (and (at ?from) (adjacent ?from ?to))
    :effect (and (at ?to) (visited ?to) (not (at ?from)))))
