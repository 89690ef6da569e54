//! A plan with its states, and what each step needs and gives.

use smallvec::SmallVec;

use crate::pddl::syntax::Formula;
use crate::task::{Action, Atom, Instance, Model, Plan, State, Task};

/// An atom and its truth value.
pub type Literal = (Atom, bool);

/// An atom of any predicate, static ones too.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fact {
    pub symbol: u32,
    pub objects: SmallVec<[u32; 4]>,
}

impl Fact {
    pub fn of(atom: Atom, instance: &Instance) -> Self {
        Self {
            symbol: instance.predicate(atom),
            objects: instance.objects_of(atom).collect(),
        }
    }
}

pub struct Step {
    pub action: Action,
    /// The literals among the conjuncts of its precondition, and of the conditions that hold of
    /// its effects. Disjunctions and quantifiers are left out, since a trace only gives hints.
    pub needs: Vec<Literal>,
    pub statics: Vec<Fact>,
    /// The literals that it makes true.
    pub gives: Vec<Literal>,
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

    /// The goals that the plan brings about and that hold at its end.
    pub fn goals(&self) -> Vec<Literal> {
        let last = &self.states[self.steps.len()];
        let is_brought = |goal: &&Literal| {
            last.contains(goal.0) == goal.1
                && self.steps.iter().any(|step| step.gives.contains(goal))
        };
        self.task
            .instance()
            .goals
            .iter()
            .filter(is_brought)
            .copied()
            .collect()
    }

    /// Goal regression: for each state, what must hold there so that the rest of the plan gives
    /// `goals`. Steps that give nothing that is needed are passed over.
    pub fn regress(&self, goals: Vec<Literal>) -> Vec<Vec<Literal>> {
        let mut all = vec![goals];
        for step in self.steps.iter().rev() {
            let mut needed = all[all.len() - 1].clone();
            if step.serves(&needed) {
                needed.retain(|literal| !step.gives.contains(literal));
                needed.extend(&step.needs);
                needed.sort_unstable();
                needed.dedup();
            }
            all.push(needed);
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
        let mut step = Self {
            action: action.clone(),
            needs: Vec::new(),
            statics: Vec::new(),
            gives: [only_in(after, before, true), only_in(before, after, false)].concat(),
        };
        let schema = &task.domain.schemas[action.schema as usize];
        step.require(&schema.precondition, true, task.instance());
        for effect in schema
            .effects
            .iter()
            .filter(|effect| effect.variables.is_empty())
        {
            let (needs, statics) = (step.needs.len(), step.statics.len());
            step.require(&effect.condition, true, task.instance());
            let is_fixed = |fact: &Fact| {
                let tuples = &task.instance().fixed[fact.symbol as usize];
                tuples
                    .binary_search_by(|tuple| tuple[..].cmp(&fact.objects))
                    .is_ok()
            };
            let holds = |&(atom, value): &Literal| before.contains(atom) == value;
            if !(step.needs[needs..].iter().all(holds)
                && step.statics[statics..].iter().all(is_fixed))
            {
                step.needs.truncate(needs);
                step.statics.truncate(statics);
            }
        }
        step
    }

    fn require(&mut self, formula: &Formula, sign: bool, instance: &Instance) {
        match (formula, sign) {
            (Formula::Not(inner), _) => self.require(inner, !sign, instance),
            (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                parts
                    .iter()
                    .for_each(|part| self.require(part, sign, instance));
            }
            (Formula::Atom(atom), _) => {
                let objects = atom
                    .terms
                    .iter()
                    .map(|term| term.object(&self.action.objects));
                if instance.vocabulary.is_fluent(atom.head) {
                    self.needs.push((instance.pack(atom.head, objects), sign));
                } else if sign {
                    self.statics.push(Fact {
                        symbol: atom.head,
                        objects: objects.collect(),
                    });
                }
            }
            _ => {}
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
