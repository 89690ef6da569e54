; An agent walks to a target cell. Its column and its row are two separate atoms.
(define (domain grid)
  (:requirements :strips :typing)
  (:types line - object
          column row - line)
  (:predicates
    (x ?column - column)
    (y ?row - row)
    (adjacent ?from ?to - line))

  (:action move-x
    :parameters (?from ?to - column)
    :precondition (and (x ?from) (adjacent ?from ?to))
    :effect (and (x ?to) (not (x ?from))))

  (:action move-y
    :parameters (?from ?to - row)
    :precondition (and (y ?from) (adjacent ?from ?to))
    :effect (and (y ?to) (not (y ?from)))))
