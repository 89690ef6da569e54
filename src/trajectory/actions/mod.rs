//! Safe learning of lifted actions, after Juba, Le and Stern (KR 2021).
//!
//! Many STRIPS actions fit the same steps. The learned one applies only where all of them apply and
//! give the same state. So each step of the learned domain is a step of the true one.
//!
//! 1. `sightings.rs` notes what the steps show of each atom over an action's terms.
//! 2. `effects.rs` says which effects are certain and which are possible, or finds a contradiction.
//! 3. `precondition.rs` keeps what always held, and shuts out the cases that the doubts leave open.
//! 4. `write.rs` gives the PDDL.

mod effects;
mod precondition;
mod sightings;
mod write;

use super::signature::Example;
use super::{Log, Signature};
use crate::support::{InputError, Limits};
use effects::Effects;
use sightings::Sightings;
pub(super) use write::HEADER;
pub(crate) use write::lines;

/// A condition that fails in one case of four is still likely enough (6%) to hold ten times in a row.
pub(crate) const FEW_STEPS: usize = 10;

/// A domain that was learned from logs.
#[derive(Clone, Debug)]
pub(crate) struct LearnedActions {
    pub pddl: String,
    pub actions: Vec<LearnedAction>,
    /// Steps that the domain does not allow, since the logs leave open what caused their changes.
    pub warnings: Vec<String>,
}

/// An action, with its parts as PDDL.
#[derive(Clone, Debug)]
pub(crate) struct LearnedAction {
    pub name: String,
    pub parameters: Vec<String>,
    /// How often it was taken.
    pub steps: usize,
    /// The atoms that were true before each step.
    pub requires: Vec<String>,
    /// The other conditions, which keep it to the cases that were seen.
    pub guards: Vec<String>,
    pub effects: Vec<String>,
    /// The conditions on atoms that it does not change, if they rest on [`FEW_STEPS`] or fewer.
    pub doubtful: Vec<String>,
    /// The predicates of `requires`.
    pub(super) needs: Vec<String>,
}

/// Learns an action for each name in the logs.
pub(crate) fn learn_actions(
    logs: &[Log],
    problems: &[Example],
    signature: &Signature,
    limits: &Limits,
) -> Result<LearnedActions, InputError> {
    let (mut actions, mut warnings) = (Vec::new(), Vec::new());
    for sightings in Sightings::collect(logs, problems, signature, limits)? {
        let effects = Effects::infer(&sightings, logs)?;
        let conditions = precondition::of(&sightings, &effects);
        if let Some((log, step)) = precondition::first_refused(&sightings, &conditions) {
            let cause = "it names an object twice, and the logs leave open which of the two it \
                         acts on, so the learned domain does not allow such steps";
            warnings.push(logs[log].trajectory.error(step, cause).headline());
        }
        actions.push(write::action(signature, &sightings, &effects, &conditions));
    }
    Ok(LearnedActions {
        pddl: write::domain(signature, &actions),
        actions,
        warnings,
    })
}
