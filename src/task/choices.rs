//! The parts of a goal that leave a choice, such as an `exists` or an `or`, as trees of literals.

use std::ops::{BitAnd, BitOr, Not};

use rustc_hash::FxHashMap;

use super::Atom;

/// A ground condition on a state. The empty `All` is true, and the empty `Any` false.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Need {
    Literal(Atom, bool),
    All(Box<[Need]>),
    Any(Box<[Need]>),
}

impl Need {
    /// The conjunction of the parts if `is_all`, or else their disjunction, without constants in it.
    pub(super) fn joined(is_all: bool, mut parts: Vec<Self>) -> Self {
        if parts.iter().any(|part| part.constant() == Some(!is_all)) {
            return Self::of(!is_all);
        }
        parts.retain(|part| part.constant().is_none());
        match (parts.len(), is_all) {
            (1, _) => parts.remove(0),
            (_, true) => Self::All(parts.into()),
            (_, false) => Self::Any(parts.into()),
        }
    }

    pub(super) fn of(truth: bool) -> Self {
        Self::joined(truth, Vec::new())
    }

    pub(super) fn constant(&self) -> Option<bool> {
        match self {
            Self::All(parts) | Self::Any(parts) if parts.is_empty() => {
                Some(matches!(self, Self::All(_)))
            }
            _ => None,
        }
    }

    /// Whether it holds, in one state or in a set of them. `all` is true throughout.
    pub fn holds<T>(&self, all: T, truth: &impl Fn(Atom) -> T) -> T
    where
        T: Copy + PartialEq + BitAnd<Output = T> + BitOr<Output = T> + Not<Output = T>,
    {
        let (none, is_all) = (all & !all, matches!(self, Self::All(_)));
        match self {
            Self::Literal(atom, true) => all & truth(*atom),
            Self::Literal(atom, false) => all & !truth(*atom),
            Self::All(parts) | Self::Any(parts) => {
                let (mut value, decided) = if is_all { (all, none) } else { (none, all) };
                for own in parts.iter().map(|part| part.holds(all, truth)) {
                    value = if is_all { value & own } else { value | own };
                    if value == decided {
                        break;
                    }
                }
                value
            }
        }
    }

    pub(super) fn visit_literals(&self, visit: &mut impl FnMut(Atom, bool)) {
        match self {
            Self::Literal(atom, truth) => visit(*atom, *truth),
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().for_each(|part| part.visit_literals(visit));
            }
        }
    }
}

/// An `All` or an `Any`.
struct Gate {
    /// How many more of its parts must hold for it to hold.
    missing: i32,
    parent: Option<u32>,
}

/// Follows the number of unmet choices across differences. The plain twin is [`Need::holds`].
#[derive(Default)]
pub(crate) struct Choices {
    gates: Vec<Gate>,
    /// The gates that have a literal of the atom, each with its truth value.
    readers: FxHashMap<Atom, Vec<(u32, bool)>>,
}

impl Choices {
    /// It starts in the state in which no atom is true.
    pub fn new(needs: &[Need]) -> Self {
        let mut choices = Self::default();
        for need in needs {
            choices.add_gate(std::slice::from_ref(need), 1, None);
        }
        choices
    }

    /// Says whether the gate holds.
    fn add_gate(&mut self, parts: &[Need], needed: usize, parent: Option<u32>) -> bool {
        let (gate, missing) = (self.gates.len(), needed as i32);
        self.gates.push(Gate { missing, parent });
        for part in parts {
            let holds = match part {
                Need::Literal(atom, truth) => {
                    let readers = self.readers.entry(*atom).or_default();
                    readers.push((gate as u32, *truth));
                    !truth
                }
                Need::All(parts) => self.add_gate(parts, parts.len(), Some(gate as u32)),
                Need::Any(parts) => self.add_gate(parts, 1, Some(gate as u32)),
            };
            self.gates[gate].missing -= i32::from(holds);
        }
        self.gates[gate].missing <= 0
    }

    /// Makes these false literals true, and says how many more choices are then unmet.
    pub fn commit(&mut self, literals: impl Iterator<Item = (Atom, bool)>) -> i32 {
        if self.readers.is_empty() {
            return 0;
        }
        let mut more = 0;
        for (atom, value) in literals {
            for &(gate, truth) in self.readers.get(&atom).into_iter().flatten() {
                let (step, mut next) = (if truth == value { -1 } else { 1 }, Some(gate));
                while let Some(gate) = next.map(|gate| &mut self.gates[gate as usize]) {
                    gate.missing += step;
                    if (gate.missing > 0) == (gate.missing - step > 0) {
                        break;
                    }
                    next = gate.parent;
                }
                more += if next.is_none() { step } else { 0 };
            }
        }
        more
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::task::{Change, Model, State, random};

    /// A goal over two lamps, `depth` connectives deep. `?x` is bound around it.
    fn goal(rng: &mut fastrand::Rng, depth: usize) -> String {
        let kind = if depth == 0 { 0 } else { rng.usize(..6) };
        let leaves = [
            "(lit ?x)",
            "(lit a)",
            "(wet ?x)",
            "(wet b)",
            "(spare ?x)",
            "(= ?x a)",
        ];
        let head = ["", "not", "and", "or", "exists (?x)", "forall (?x)"][kind];
        match kind {
            0 => rng.choice(leaves).unwrap().to_owned(),
            2 | 3 => format!("({head} {} {})", goal(rng, depth - 1), goal(rng, depth - 1)),
            _ => format!("({head} {})", goal(rng, depth - 1)),
        }
    }

    #[test]
    fn the_goal_counter_is_zero_in_just_the_goal_states_and_follows_any_difference() {
        let domain = "(define (domain d) (:predicates (lit ?x) (wet ?x) (spare ?x))
            (:action on :parameters (?x) :effect (and (lit ?x) (not (wet ?x))))
            (:action off :parameters (?x) :effect (and (wet ?x) (not (lit ?x)))))";
        let (mut rng, mut changed) = (fastrand::Rng::with_seed(1), 0);
        for round in 0..400 {
            let goal = format!(
                "({} (?x) {})",
                ["exists", "forall"][round % 2],
                goal(&mut rng, 3)
            );
            let problem =
                format!("(define (problem p) (:objects a b) (:init (spare a)) (:goal {goal}))");
            let task = random::parse(domain, &problem);
            let instance = task.instance();
            let unmet = |state: &State| {
                (instance.unmet_goals(state) - instance.unmet_literals(state)) as i32
            };
            let is_possible = task.impossible_goals(&Default::default()).is_empty();
            let (mut choices, mut state) = (Choices::new(&instance.choices), State::default());
            for _ in 0..6 {
                let (next, mut change) = (
                    rng.choice(task.successors(&state)).unwrap(),
                    Change::default(),
                );
                change.set_between(&state, &next);
                let more = choices.commit(change.get().literals());
                assert_eq!(more, unmet(&next) - unmet(&state), "{goal}");
                assert_eq!(
                    is_possible && instance.unmet_goals(&next) == 0,
                    task.is_goal(&next),
                    "{goal}"
                );
                (state, changed) = (next, changed + usize::from(more != 0));
            }
        }
        assert!(changed > 100, "{changed}");
    }
}
