//! Why a condition holds in a state: the literals that make it true, behind any quantifiers,
//! disjunctions and derived predicates.

use smallvec::SmallVec;

use crate::pddl::syntax::{Application, Formula, Variable};
use crate::task::{Atom, Instance, Model, State, Task};

/// Quantifiers are tried object by object, so one search for reasons stops after this many steps.
/// What it has by then is enough, since a trace only gives hints.
const MAX_STEPS: usize = 20_000;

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

pub struct Reasons<'a> {
    task: &'a Task,
    state: &'a State,
    pub literals: Vec<Literal>,
    /// The static atoms that are true.
    pub statics: Vec<Fact>,
    /// The derived atoms whose definitions it is in.
    unfolding: Vec<Atom>,
    steps_left: usize,
}

impl<'a> Reasons<'a> {
    pub fn new(task: &'a Task, state: &'a State) -> Self {
        Self {
            task,
            state,
            literals: Vec::new(),
            statics: Vec::new(),
            unfolding: Vec::new(),
            steps_left: MAX_STEPS,
        }
    }

    /// Says whether the formula has this truth value, and if so adds the reasons. Of a disjunction
    /// those are its first true part's.
    pub fn add(&mut self, formula: &Formula, truth: bool, binding: &mut [u32]) -> bool {
        let Some(left) = self.steps_left.checked_sub(1) else {
            return true;
        };
        self.steps_left = left;
        let known = (self.literals.len(), self.statics.len());
        let holds = match (formula, truth) {
            (Formula::Atom(atom), _) => self.atom(atom, truth, binding),
            (Formula::Equal(a, b), _) => (a.object(binding) == b.object(binding)) == truth,
            (Formula::Not(inner), _) => self.add(inner, !truth, binding),
            (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                parts.iter().all(|part| self.add(part, truth, binding))
            }
            (Formula::And(parts) | Formula::Or(parts), _) => {
                parts.iter().any(|part| self.add(part, truth, binding))
            }
            (Formula::Exists(variables, body), true)
            | (Formula::Forall(variables, body), false) => {
                self.any(variables, binding, &mut |this, own| {
                    this.add(body, truth, own)
                })
            }
            (Formula::Exists(variables, body) | Formula::Forall(variables, body), _) => {
                !self.any(variables, binding, &mut |this, own| {
                    !this.add(body, truth, own)
                })
            }
        };
        if !holds {
            self.literals.truncate(known.0);
            self.statics.truncate(known.1);
        }
        holds
    }

    /// Whether `test` accepts some values of the variables.
    pub fn any(
        &mut self,
        variables: &[Variable],
        binding: &mut [u32],
        test: &mut dyn FnMut(&mut Self, &mut [u32]) -> bool,
    ) -> bool {
        let Some((first, rest)) = variables.split_first() else {
            return test(self, binding);
        };
        let objects = self.task.problem.objects.iter().zip(0..);
        objects
            .filter(|own| own.0.is_of(&first.types))
            .any(|(_, object)| {
                binding[first.slot as usize] = object;
                self.steps_left > 0 && self.any(rest, binding, test)
            })
    }

    fn atom(&mut self, atom: &Application, truth: bool, binding: &[u32]) -> bool {
        let instance = self.task.instance();
        let objects = atom.terms.iter().map(|term| term.object(binding));
        if instance.vocabulary.is_fluent(atom.head) {
            return self.literal((instance.pack(atom.head, objects), truth));
        }
        let fact = Fact {
            symbol: atom.head,
            objects: objects.collect(),
        };
        let tuples = &instance.fixed[atom.head as usize];
        let is_true = tuples
            .binary_search_by(|own| own[..].cmp(&fact.objects))
            .is_ok();
        self.statics.extend((is_true && truth).then_some(fact));
        is_true == truth
    }

    /// The same for a literal. A derived atom is not a reason for itself, but its absence may be.
    pub fn literal(&mut self, (atom, truth): Literal) -> bool {
        let (instance, domain) = (self.task.instance(), &self.task.domain);
        let predicate = instance.predicate(atom);
        if self.state.contains(atom) != truth || self.unfolding.contains(&atom) {
            return !truth && !self.state.contains(atom);
        }
        if domain.derived[predicate as usize] && self.unfolding.len() < MAX_DEPTH {
            self.unfolding.push(atom);
            let mut axioms = domain
                .strata
                .iter()
                .flatten()
                .filter(|own| own.predicate == predicate);
            let is_decided = axioms.any(|axiom| {
                let mut binding = Vec::from_iter(instance.objects_of(atom));
                binding.resize(axiom.slots, 0);
                self.add(&axiom.body, truth, &mut binding) && truth
            });
            self.unfolding.pop();
            if truth && !is_decided {
                return false;
            }
        }
        self.literals.push((atom, truth));
        true
    }
}

/// Definitions recurse as far as a chain of objects is long, and the stack must hold that.
const MAX_DEPTH: usize = 32;
