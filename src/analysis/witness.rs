//! The evidence behind a "no": a sentence, and the states that it speaks of.

use std::fmt;

use serde::Serialize;

use crate::features::{INFINITY, Value};

/// Whether a property holds, and if not, why not.
pub type Holds = Result<(), Witness>;

/// A state, a pair or a cycle that refutes a property. It displays as a few lines of text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Witness {
    /// What is wrong.
    pub reason: String,
    /// The states that the reason speaks of, in its order.
    pub states: Vec<Snapshot>,
}

/// A state as a person reads it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Snapshot {
    /// The name of its problem.
    pub problem: String,
    /// The length of a shortest path to it from the initial state.
    pub depth: u32,
    /// The changeable atoms that are true.
    pub atoms: Vec<String>,
    /// The feature values, such as `¬H` and `n=2`.
    pub values: Vec<String>,
}

impl Witness {
    pub(super) fn new(reason: impl Into<String>, states: Vec<Snapshot>) -> Self {
        let reason = reason.into();
        Self { reason, states }
    }
}

/// A feature's value as an atom: `p`, `¬p` or `n=v`.
pub(super) fn value_atom(name: &str, is_boolean: bool, value: Value) -> String {
    match (is_boolean, value) {
        (true, 0) => format!("¬{name}"),
        (true, _) => name.to_owned(),
        (false, INFINITY) => format!("{name}=∞"),
        (false, _) => format!("{name}={value}"),
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.reason)?;
        for (place, state) in self.states.iter().enumerate() {
            match self.states.len() {
                1 => write!(f, "\n  state {state}")?,
                _ => write!(f, "\n  state {} {state}", place + 1)?,
            }
        }
        Ok(())
    }
}

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "of {}, at depth {}", self.problem, self.depth)?;
        if !self.values.is_empty() {
            write!(f, ", with {}", self.values.join(", "))?;
        }
        match self.atoms.is_empty() {
            true => write!(f, "\n    no atom is true"),
            false => write!(f, "\n    {}", self.atoms.join(" ")),
        }
    }
}
