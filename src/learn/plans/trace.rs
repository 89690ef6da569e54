//! A plan with its states, and what each step needs and gives.

use super::reasons::{Fact, Literal, Reasons};
use crate::learn::sets::sorted;
use crate::pddl::syntax::Application;
use crate::task::{Action, Model, Plan, State, Task, is_unconditional};

pub struct Step {
    pub action: Action,
    /// The reasons why its precondition holds, and the conditions of the effects that change
    /// something.
    pub needs: Vec<Literal>,
    pub statics: Vec<Fact>,
    /// The literals that it makes true.
    pub gives: Vec<Literal>,
    /// The first of `needs` are the precondition's.
    precondition: usize,
    /// What each conditional effect gives, with the part of `needs` that is its condition.
    effects: Vec<(Vec<Literal>, std::ops::Range<usize>)>,
}

pub struct Trace<'a> {
    pub task: &'a Task,
    /// One more than the steps.
    pub states: Vec<State>,
    pub steps: Vec<Step>,
}

impl<'a> Trace<'a> {
    pub fn new(task: &'a Task, from: &State, plan: &Plan) -> Self {
        let (mut states, mut steps) = (vec![from.clone()], Vec::new());
        for action in plan.actions() {
            let before = &states[steps.len()];
            let after = task.apply(before, action);
            steps.push(Step::new(task, action, before, &after));
            states.push(after);
        }
        Self {
            task,
            states,
            steps,
        }
    }

    /// The goals that the plan brings about and that hold at its end. Of a goal that leaves a
    /// choice, these are the literals that the plan has chosen.
    pub fn goals(&self) -> Vec<Literal> {
        let (task, last) = (self.task, &self.states[self.steps.len()]);
        let mut goals = task.instance().goals.clone();
        if !task.goal_is_literals() {
            let mut reasons = Reasons::new(task, last);
            reasons.add(
                &task.problem.goal,
                true,
                &mut vec![0; task.problem.goal_slots],
            );
            goals = sorted([goals, reasons.literals].concat());
        }
        goals.retain(|goal| {
            last.contains(goal.0) == goal.1
                && self.steps.iter().any(|step| step.gives.contains(goal))
        });
        goals
    }

    /// Goal regression: for each state, what must hold there so that the rest of the plan gives
    /// `goals`. Steps that give nothing that is needed are passed over, and so are the conditions
    /// of such effects.
    pub fn regress(&self, goals: Vec<Literal>) -> Vec<Vec<Literal>> {
        let mut reasons = Reasons::new(self.task, &self.states[self.steps.len()]);
        goals.iter().for_each(|&goal| _ = reasons.literal(goal));
        let mut all = vec![sorted([goals, reasons.literals].concat())];
        for step in self.steps.iter().rev() {
            let after = &all[all.len() - 1];
            let mut needed = after.clone();
            if step.serves(after) {
                needed.retain(|literal| !step.gives.contains(literal));
                needed.extend(&step.needs[..step.precondition]);
                for (gives, condition) in &step.effects {
                    if gives.iter().any(|own| after.contains(own)) {
                        needed.extend(&step.needs[condition.clone()]);
                    }
                }
            }
            all.push(sorted(needed));
        }
        all.reverse();
        all
    }
}

impl Step {
    fn new(task: &Task, action: &Action, before: &State, after: &State) -> Self {
        let only_in = |one: &State, other: &State, value| -> Vec<Literal> {
            let atoms = one.atoms().iter().filter(|&&atom| !other.contains(atom));
            atoms.map(|&atom| (atom, value)).collect()
        };
        let gives = [only_in(after, before, true), only_in(before, after, false)].concat();
        let schema = &task.domain.schemas[action.schema as usize];
        let (mut reasons, mut binding) = (Reasons::new(task, before), action.objects.to_vec());
        binding.resize(schema.slots, 0);
        reasons.add(&schema.precondition, true, &mut binding);
        let (precondition, mut effects) = (reasons.literals.len(), Vec::new());
        for effect in schema.effects.iter().filter(|&own| !is_unconditional(own)) {
            reasons.any(&effect.variables, &mut binding, &mut |reasons, binding| {
                let ground = |atom: &Application| {
                    let objects = atom.terms.iter().map(|term| term.object(binding));
                    task.instance().pack(atom.head, objects)
                };
                let adds = effect.adds.iter().map(|own| (ground(own), true));
                let all = adds.chain(effect.deletes.iter().map(|own| (ground(own), false)));
                let (own, start) = (
                    Vec::from_iter(all.filter(|own| gives.contains(own))),
                    reasons.literals.len(),
                );
                if !own.is_empty() && reasons.add(&effect.condition, true, binding) {
                    effects.push((own, start..reasons.literals.len()));
                }
                false
            });
        }
        Self {
            action: action.clone(),
            needs: reasons.literals,
            statics: reasons.statics,
            gives,
            precondition,
            effects,
        }
    }

    /// Whether it gives one of these literals.
    pub fn serves(&self, needed: &[Literal]) -> bool {
        self.gives.iter().any(|literal| needed.contains(literal))
    }

    /// Whether it makes one of these literals false.
    pub fn spoils(&self, literals: &[Literal]) -> bool {
        self.gives
            .iter()
            .any(|&(atom, value)| literals.contains(&(atom, !value)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Source;
    use crate::task::random;

    #[test]
    fn regression_passes_through_conditional_effects_and_derived_goals() {
        let domain = "(define (domain lift) (:predicates (in ?p) (out ?p) (open) (done))
            (:derived (done) (and (open) (exists (?p) (out ?p))))
            (:action board :parameters (?p) :effect (in ?p))
            (:action stop :effect (forall (?p) (when (in ?p) (out ?p))))
            (:action unlock :effect (open)))";
        let problem = "(define (problem p) (:domain lift) (:objects a b) (:init) (:goal (done)))";
        let task = random::parse(domain, problem);
        let plan = Source::new("plan", "(board a)\n(board b)\n(stop)\n(unlock)");
        let trace = Trace::new(
            &task,
            &task.initial_state(),
            &Plan::parse(&plan, &task).unwrap(),
        );
        let names = |all: &Vec<Literal>| {
            String::from_iter(all.iter().map(|own| task.instance().atom_name(own.0)))
        };
        let done = task.instance().atom("done", &[]).unwrap();
        let needed = Vec::from_iter(trace.regress(vec![(done, true)]).iter().map(names));
        assert_eq!(
            needed,
            ["", "(in a)", "(in a)", "(out a)", "(out a)(open)(done)"]
        );
    }
}
