//! Problems that are given state by state, and random ones with rules to match.

use std::sync::Arc;

use fastrand::Rng;

use crate::features::{Definition, Feature, Value};
use crate::sketch::{Condition, Effect, Rule, Sketch};
use crate::task::{Instance, Model, State, Vocabulary};

const ATOMS: [&str; 6] = ["a", "b", "c", "d", "e", "f"];

/// An explicit transition graph whose first state is the initial one.
pub struct Toy {
    instance: Instance,
    pub states: Vec<State>,
    pub edges: Vec<(usize, usize)>,
    pub goals: Vec<usize>,
}

impl Toy {
    /// A state is the letters of its atoms, from `a` to `f`.
    pub fn new(states: &[impl AsRef<str>], edges: &[(usize, usize)], goals: &[usize]) -> Self {
        let predicates = ATOMS
            .iter()
            .fold(Vocabulary::builder("toy"), |all, name| all.fluent(name, 0));
        let instance = Instance::builder("toy", &predicates.build().unwrap())
            .build()
            .unwrap();
        let atom = |letter: char| instance.atom(&letter.to_string(), &[]).unwrap();
        let states = states
            .iter()
            .map(|state| state.as_ref().chars().map(atom).collect())
            .collect();
        Self {
            instance,
            states,
            edges: edges.to_vec(),
            goals: goals.to_vec(),
        }
    }

    /// Mostly forward edges, so that plans have several steps; at times a loop or a dead end.
    pub fn random(rng: &mut Rng) -> Self {
        let mut sets: Vec<u32> = (1..64).collect();
        rng.shuffle(&mut sets);
        let count = rng.usize(3..10);
        let letters = |set: &u32| {
            (0..6)
                .filter(|bit| set >> bit & 1 == 1)
                .map(|bit| ATOMS[bit])
                .collect()
        };
        let states: Vec<String> = sets[..count].iter().map(letters).collect();
        let mut edges: Vec<_> = (1..count)
            .map(|to| (rng.usize(to.saturating_sub(3)..to), to))
            .collect();
        for from in 0..count - 1 {
            if rng.u8(..8) > 0 {
                edges.push((from, rng.usize(from + 1..count.min(from + 3))));
            }
            if rng.u8(..4) == 0 {
                edges.push((from, rng.usize(..=from)));
            }
        }
        let goals = [
            count - 1,
            if rng.u8(..4) == 0 {
                rng.usize(1..count)
            } else {
                count - 1
            },
        ];
        Self::new(&states, &edges, &goals)
    }

    fn index(&self, state: &State) -> usize {
        self.states.iter().position(|other| other == state).unwrap()
    }

    /// A feature with one value for each state, in their order.
    pub fn feature(&self, is_boolean: bool, values: &[Value]) -> Definition {
        let values = self
            .states
            .iter()
            .cloned()
            .zip(values.iter().copied())
            .collect();
        Definition::Procedure(Arc::new(Lookup { is_boolean, values }))
    }

    /// Random features, and rules that generalise the changes along some of the edges.
    pub fn random_sketch(&self, rng: &mut Rng) -> Sketch {
        let count = self.states.len();
        let mut columns: Vec<(bool, Vec<Value>)> = Vec::new();
        if rng.bool() {
            let left = |state| {
                if self.goals.contains(&state) {
                    0
                } else {
                    (count - state).div_ceil(2) as Value
                }
            };
            columns.push((false, (0..count).map(left).collect()));
        }
        for _ in 0..rng.usize(1..3) {
            let top = if rng.bool() { 1 } else { 3 };
            columns.push((top == 1, (0..count).map(|_| rng.u32(..=top)).collect()));
        }
        let (mut rules, share) = (Vec::new(), rng.u8(1..=4));
        for &(from, to) in &self.edges {
            if rng.u8(..if from < to { 4 } else { 16 }) < share {
                let changes = columns
                    .iter()
                    .map(|(_, values)| generalise(values[from], values[to], rng));
                let (conditions, effects) = changes.unzip();
                rules.push(Rule {
                    conditions,
                    effects,
                });
            }
        }
        let features = columns
            .iter()
            .map(|(is_boolean, values)| self.feature(*is_boolean, values));
        Sketch::new(features.collect(), rules)
    }
}

fn generalise(before: Value, after: Value, rng: &mut Rng) -> (Condition, Effect) {
    let condition = match before {
        _ if rng.u8(..4) == 0 => Condition::Any,
        0 => Condition::Zero,
        _ => Condition::Positive,
    };
    let effect = match after.cmp(&before) {
        _ if rng.u8(..8) == 0 => Effect::Any,
        std::cmp::Ordering::Less => Effect::Falls,
        std::cmp::Ordering::Equal => Effect::Unchanged,
        std::cmp::Ordering::Greater => Effect::Rises,
    };
    (condition, effect)
}

impl Model for Toy {
    fn instance(&self) -> &Instance {
        &self.instance
    }

    fn initial_state(&self) -> State {
        self.states[0].clone()
    }

    fn successors(&self, state: &State) -> Vec<State> {
        let edges = self.edges.iter().filter(|edge| edge.0 == self.index(state));
        edges.map(|edge| self.states[edge.1].clone()).collect()
    }

    fn is_goal(&self, state: &State) -> bool {
        self.goals.contains(&self.index(state))
    }
}

#[derive(Debug)]
struct Lookup {
    is_boolean: bool,
    values: Vec<(State, Value)>,
}

impl Feature for Lookup {
    fn description(&self) -> String {
        "a value from a table".to_owned()
    }

    fn is_boolean(&self) -> bool {
        self.is_boolean
    }

    fn value(&self, _: &Instance, state: &State) -> Value {
        self.values
            .iter()
            .find(|(other, _)| other == state)
            .unwrap()
            .1
    }
}
