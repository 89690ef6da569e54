; A truck on a grid carries packages to their target cells, one at a time.
(define (domain delivery)
  (:requirements :strips :typing)
  (:types cell thing - object
          truck package - thing)
  (:predicates
    (at ?thing - thing ?cell - cell)
    (carrying ?truck - truck ?package - package)
    (empty ?truck - truck)
    (adjacent ?from ?to - cell))

  (:action move
    :parameters (?truck - truck ?from ?to - cell)
    :precondition (and (at ?truck ?from) (adjacent ?from ?to))
    :effect (and (at ?truck ?to) (not (at ?truck ?from))))

  (:action load
    :parameters (?truck - truck ?package - package ?cell - cell)
    :precondition (and (empty ?truck) (at ?truck ?cell) (at ?package ?cell))
    :effect (and (carrying ?truck ?package) (not (empty ?truck)) (not (at ?package ?cell))))

  (:action unload
    :parameters (?truck - truck ?package - package ?cell - cell)
    :precondition (and (carrying ?truck ?package) (at ?truck ?cell))
    :effect (and (at ?package ?cell) (empty ?truck) (not (carrying ?truck ?package)))))
