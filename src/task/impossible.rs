//! Goals that plainly rule out any plan, so that an explanation can name them.

use super::instance::parenthesised;
use super::query::conjuncts;
use super::{Model, Task, goal_literals};
use crate::pddl::syntax::{Application, Effect, Formula, Schema, Term};
use crate::support::{Limits, Pace};

impl Task {
    /// The literals of the goal that are false at the start and that no action can make true, in
    /// PDDL. It looks at one action at a time, and leaves off at a limit, so it may miss some.
    pub(crate) fn impossible_goals(&self, limits: &Limits) -> Vec<String> {
        let (instance, initial) = (self.instance(), self.initial_state());
        let is_impossible = |predicate: u32, objects: &[u32], wanted: bool| {
            if !instance.vocabulary.is_fluent(predicate) {
                return self.is_static_fact(predicate, objects) != wanted;
            }
            initial.contains(instance.pack(predicate, objects.iter().copied())) != wanted
                && !self.domain.derived[predicate as usize]
                && !self.can_set(predicate, objects, wanted)
        };
        let written = |head: &str, objects: &[u32], wanted: bool| {
            let names = objects
                .iter()
                .map(|&object| &instance.objects[object as usize]);
            let atom = parenthesised(head, names);
            if wanted {
                atom
            } else {
                parenthesised("not", [atom])
            }
        };
        let (mut found, pace) = (Vec::new(), Pace::new(limits));
        for (predicate, objects, wanted) in
            goal_literals::of(&self.domain, &self.problem, &instance.vocabulary).0
        {
            if pace.step().is_err() {
                break;
            }
            if is_impossible(predicate, &objects, wanted) {
                found.push(written(
                    instance.vocabulary.symbol_name(predicate),
                    &objects,
                    wanted,
                ));
            }
        }
        for (conjunct, wanted) in conjuncts((&self.problem.goal, true)) {
            if let Formula::Equal(Term::Object(left), Term::Object(right)) = *conjunct
                && (left == right) != wanted
            {
                found.push(written("=", &[left, right], wanted));
            }
        }
        found
    }

    fn is_static_fact(&self, predicate: u32, objects: &[u32]) -> bool {
        let facts = &self.instance().fixed[predicate as usize];
        facts.binary_search_by(|fact| fact[..].cmp(objects)).is_ok()
    }

    /// Whether some effect may add the atom, or delete it if it is not `wanted`.
    fn can_set(&self, predicate: u32, objects: &[u32], wanted: bool) -> bool {
        self.domain.schemas.iter().any(|schema| {
            schema.effects.iter().any(|effect| {
                let atoms = if wanted {
                    &effect.adds
                } else {
                    &effect.deletes
                };
                let mut atoms = atoms.iter().filter(|atom| atom.head == predicate);
                atoms.any(|atom| self.can_match(schema, effect, atom, objects))
            })
        })
    }

    /// Whether `atom` of an effect can have these objects, by their types and by the static
    /// conditions that speak of them alone.
    fn can_match(
        &self,
        schema: &Schema,
        effect: &Effect,
        atom: &Application,
        objects: &[u32],
    ) -> bool {
        let mut binding = vec![None; schema.slots];
        let unifies = atom
            .terms
            .iter()
            .zip(objects)
            .all(|(&term, &object)| match term {
                Term::Object(own) => own == object,
                Term::Variable(slot) => *binding[slot as usize].get_or_insert(object) == object,
            });
        let mut variables = schema.parameters.iter().chain(&effect.variables);
        let is_typed = variables.all(|variable| {
            let object = binding[variable.slot as usize];
            object.is_none_or(|object| self.problem.objects[object as usize].is_of(&variable.types))
        });
        let may_hold = |(condition, wanted): (&Formula, bool)| match condition {
            Formula::Atom(atom) if !self.instance().vocabulary.is_fluent(atom.head) => {
                let objects = atom.terms.iter().map(|&term| match term {
                    Term::Object(object) => Some(object),
                    Term::Variable(slot) => binding[slot as usize],
                });
                let objects: Option<Vec<u32>> = objects.collect();
                objects.is_none_or(|objects| self.is_static_fact(atom.head, &objects) == wanted)
            }
            _ => true,
        };
        let conditions = [&schema.precondition, &effect.condition].into_iter();
        let mut conditions = conditions.flat_map(|formula| conjuncts((formula, true)));
        unifies && is_typed && conditions.all(may_hold)
    }
}

#[cfg(test)]
mod tests {
    use crate::analysis::StateSpace;
    use crate::support::Limits;
    use crate::task::random;

    #[test]
    fn a_goal_that_nothing_can_make_true_is_named() {
        let domain = "(define (domain d) (:types cup) (:constants c)
            (:predicates (fits ?x) (full ?x) (same ?x ?y) (lit ?x))
            (:action fill :parameters (?x - cup) :precondition (fits ?x) :effect (and (full ?x) (same ?x ?x) (lit c))))";
        let impossible = |goal: &str| {
            let objects = "(:objects a b - cup stone) (:init (fits a) (fits stone) (lit b))";
            let problem = format!("(define (problem p) {objects} (:goal (and {goal})))");
            random::parse(domain, &problem)
                .impossible_goals(&Limits::default())
                .concat()
        };
        assert_eq!(
            impossible(
                "(full a) (fits a) (not (fits b)) (same a a) (lit b) (lit c) (not (full b))"
            ),
            ""
        );
        for goal in [
            "(fits b)",
            "(not (fits a))",
            "(full b)",
            "(full stone)",
            "(same a b)",
            "(lit a)",
            "(not (lit b))",
            "(= a b)",
        ] {
            assert_eq!(impossible(&format!("(full a) {goal}")), goal);
        }
        assert_eq!(impossible("(forall (?x - cup) (full ?x))"), "(full b)");
    }

    #[test]
    fn a_task_with_an_impossible_goal_has_no_plan() {
        let (mut rng, mut named) = (fastrand::Rng::with_seed(1), 0);
        for round in 0..1000 {
            let task = [random::strips, random::adl][round % 2](&mut rng);
            if !task.impossible_goals(&Limits::default()).is_empty()
                && let Ok(space) = StateSpace::explore(&task, 300, &Limits::default())
            {
                assert_eq!(space.goal_distance(0), None, "round {round}");
                named += 1;
            }
        }
        assert!(named >= 20, "{named}");
    }
}
