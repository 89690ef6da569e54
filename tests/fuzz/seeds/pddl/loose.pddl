(define (domain d) (:types s t - s u) (:predicates (has ?x - s) (open))
  (:action a :parameters (?x - u) :precondition (or (has key) (has ?x)) :effect (open)))
(define (problem p) (:objects key - t o - u) (:init (has key)) (:goal (open)))
