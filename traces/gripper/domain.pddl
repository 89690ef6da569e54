; A robot with two grippers takes balls from one room to the other.
(define (domain gripper)
  (:requirements :strips :typing)
  (:types room ball gripper)
  (:predicates
    (robot-in ?room - room)
    (in ?ball - ball ?room - room)
    (holds ?gripper - gripper ?ball - ball)
    (free ?gripper - gripper)
    (door ?from ?to - room))

  (:action walk
    :parameters (?from ?to - room)
    :precondition (and (robot-in ?from) (door ?from ?to))
    :effect (and (robot-in ?to) (not (robot-in ?from))))

  (:action grasp
    :parameters (?gripper - gripper ?ball - ball ?room - room)
    :precondition (and (free ?gripper) (robot-in ?room) (in ?ball ?room))
    :effect (and (holds ?gripper ?ball) (not (free ?gripper)) (not (in ?ball ?room))))

  (:action release
    :parameters (?gripper - gripper ?ball - ball ?room - room)
    :precondition (and (holds ?gripper ?ball) (robot-in ?room))
    :effect (and (in ?ball ?room) (free ?gripper) (not (holds ?gripper ?ball)))))
