//! Chains of tuples: feasible (Def. 14), admissible (Def. 1), and the policy of one (Def. 15).

use std::fmt;

use super::{Encoding, Holds, Policy, Witness};
use crate::sketch::{Condition, Effect, Rule};
use crate::support::{InputError, Source};
use crate::task::AtomId;

/// A sequence of one or more tuples of the atoms of an [`Encoding`].
///
/// It displays as one tuple a line, in the form that [`Chain::parse`] reads.
#[derive(Clone)]
pub struct Chain<'a> {
    pub(super) encoding: &'a Encoding<'a>,
    pub(super) tuples: Vec<Vec<AtomId>>,
}

impl<'a> Chain<'a> {
    /// Reads tuples such as `{(hold a), (not (on a b)), n=2, ¬H}`. `!H` stands for `¬H`, and `;`
    /// starts a comment.
    ///
    /// # Errors
    ///
    /// On bad syntax, and on an atom that holds in no reachable state.
    pub fn parse(source: &Source, encoding: &'a Encoding<'a>) -> Result<Self, InputError> {
        let tuples = super::chain_text::parse(source, &encoding.names)?;
        Ok(Self { encoding, tuples })
    }

    /// The names of the atoms of each tuple.
    pub fn tuples(&self) -> Vec<Vec<&str>> {
        let name = |atom: &AtomId| self.encoding.names[atom.index()].as_str();
        self.tuples
            .iter()
            .map(|tuple| tuple.iter().map(name).collect())
            .collect()
    }

    /// The size of the largest tuple.
    pub(crate) fn size(&self) -> usize {
        self.tuples.iter().map(Vec::len).max().unwrap_or(0)
    }

    fn last(&self) -> usize {
        self.tuples.len() - 1
    }

    fn holds(&self, tuple: usize, state: u32) -> bool {
        let atoms = self.encoding.graph.atoms(state);
        self.tuples[tuple].iter().all(|atom| atoms.contains(atom))
    }

    fn label(&self, tuple: usize) -> String {
        format!("t{tuple} = {{{}}}", self.tuples()[tuple].join(", "))
    }

    fn witness(&self, reason: String, states: &[u32]) -> Witness {
        let states = states
            .iter()
            .map(|&state| self.encoding.problem.snapshot(state));
        Witness::new(reason, states.collect())
    }

    /// The length of the optimal plans for a tuple, and the states in which they end.
    fn optimal_ends(&self, tuple: usize) -> Result<(u32, Vec<u32>), Witness> {
        let ends = self
            .encoding
            .problem
            .optimal_ends(|state| self.holds(tuple, state));
        ends.ok_or_else(|| {
            self.witness(
                format!("no reachable state makes {} true", self.label(tuple)),
                &[],
            )
        })
    }

    /// Def. 14: t0 is true at first, and the optimal plans for the last tuple tn have length n and
    /// are optimal plans for the problem.
    pub fn feasible(&self) -> Holds {
        if !self.holds(0, 0) {
            return Err(self.witness(
                format!("{} is false in the initial state", self.label(0)),
                &[0],
            ));
        }
        let (problem, last) = (self.encoding.problem, self.last());
        let (length, ends) = self.optimal_ends(last)?;
        let fault = |fault: String, state| {
            let reason = format!("an optimal plan for {} {fault}", self.label(last));
            Err(self.witness(reason, &[state]))
        };
        if length as usize != last {
            return fault(format!("has length {length}, not {last}"), ends[0]);
        }
        if let Some(&end) = ends.iter().find(|&&end| !problem.space.is_goal(end)) {
            return fault("ends in a state that is not a goal state".to_owned(), end);
        }
        match problem.optimal_length() {
            Some(best) if best < length => fault(
                format!("has length {length}, but {best} steps reach the goal"),
                ends[0],
            ),
            _ => Ok(()),
        }
    }

    /// Def. 1: the chain is feasible, and one action extends every optimal plan for a tuple into an
    /// optimal plan for the next.
    pub fn admissible(&self) -> Holds {
        self.feasible()?;
        let space = &self.encoding.problem.space;
        let (mut length, mut ends) = self.optimal_ends(0)?;
        for next in 1..=self.last() {
            let (next_length, next_ends) = self.optimal_ends(next)?;
            let extends = |end| {
                next_length == length + 1
                    && space
                        .successors(end)
                        .iter()
                        .any(|&state| self.holds(next, state))
            };
            if let Some(&end) = ends.iter().find(|&&end| !extends(end)) {
                let reason = format!(
                    "an optimal plan for {} ends here, and no action extends it to an optimal plan for {}",
                    self.label(next - 1),
                    self.label(next)
                );
                return Err(self.witness(reason, &[end]));
            }
            (length, ends) = (next_length, next_ends);
        }
        Ok(())
    }

    /// Def. 15: the policy with the rules `{Ti} ↦ {Ti+1, ¬Ti}`, where the feature `Ti` says that ti
    /// is the last tuple of the chain that is true.
    pub fn policy(&self) -> Policy<'a> {
        let count = self.tuples.len();
        let rules = (0..self.last()).map(|tuple| {
            let mut rule = Rule {
                conditions: vec![Condition::Any; count],
                effects: vec![Effect::Unchanged; count],
            };
            rule.conditions[tuple] = Condition::Positive;
            rule.effects[tuple] = Effect::Zero;
            rule.effects[tuple + 1] = Effect::Positive;
            rule
        });
        let problem = self.encoding.problem;
        let values = problem.ids().map(|state| {
            let latest = (0..count).rfind(|&tuple| self.holds(tuple, state));
            (0..count)
                .map(|tuple| u32::from(latest == Some(tuple)))
                .collect()
        });
        let features = (0..count).map(|tuple| (format!("T{tuple}"), true));
        Policy::of_values(problem, features.collect(), rules.collect(), values)
    }

    /// The rules of [`Self::policy`], in the paper's notation.
    pub(crate) fn rules(&self) -> Vec<String> {
        let rules =
            (0..self.last()).map(|tuple| format!("{{T{tuple}}} ↦ {{T{}, ¬T{tuple}}}", tuple + 1));
        rules.collect()
    }
}

impl fmt::Display for Chain<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.tuples()
            .iter()
            .try_for_each(|tuple| writeln!(f, "{{{}}}", tuple.join(", ")))
    }
}
