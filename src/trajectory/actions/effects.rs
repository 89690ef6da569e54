//! Which effects an action has for certain, and which it may have.
//!
//! Each candidate is added, deleted or left alone, and an atom that is both added and deleted ends
//! up true. If an object fills two terms, a change may be due to any member of a class.

use super::sightings::{At, Class, Sightings};
use crate::support::InputError;
use crate::trajectory::Log;

/// Each list has an entry for each candidate.
pub(super) struct Effects {
    pub adds: Vec<bool>,
    pub deletes: Vec<bool>,
    /// A step after which it was false, so that it is not added.
    not_added: Vec<Option<At>>,
    /// A step after which it was true, though nothing else could have added it.
    not_deleted: Vec<Option<At>>,
}

impl Effects {
    /// Fails if a step has a change that the other steps rule out.
    pub fn infer(sightings: &Sightings<'_>, logs: &[Log]) -> Result<Self, InputError> {
        let not_added = sightings.first(|class, _| class.after(false));
        let not_deleted = sightings.first(|class, own| {
            let may_restore = |&other: &usize| other != own && not_added[other].is_none();
            (class.after(true)).filter(|_| !class.members.iter().any(may_restore))
        });
        let mut deletes = vec![false; sightings.candidates.len()];
        let mut adds = deletes.clone();
        for class in sightings.classes() {
            if let Some(at) = class.became(false) {
                credit(class, &not_deleted, &mut deletes)
                    .map_err(|other| contradiction(sightings, logs, class, false, at, other))?;
            }
        }
        for class in sightings.classes() {
            let is_deleted = class.members.iter().any(|&own| deletes[own]);
            if let Some(at) = class
                .became(true)
                .or(class.after(true).filter(|_| is_deleted))
            {
                credit(class, &not_added, &mut adds)
                    .map_err(|other| contradiction(sightings, logs, class, true, at, other))?;
            }
        }
        Ok(Self {
            adds,
            deletes,
            not_added,
            not_deleted,
        })
    }

    /// Whether it is added by some action that fits the steps, and not by all.
    pub fn may_add(&self, candidate: usize) -> bool {
        self.not_added[candidate].is_none() && !self.adds[candidate]
    }

    /// Likewise. To delete what is certainly added does nothing.
    pub fn may_delete(&self, candidate: usize) -> bool {
        self.not_deleted[candidate].is_none() && !self.deletes[candidate] && !self.adds[candidate]
    }
}

/// Some member of the class has an effect. If all but one are ruled out, that one is certain. If all
/// are, this gives a step that rules out the first.
fn credit(class: &Class, ruled_out: &[Option<At>], certain: &mut [bool]) -> Result<(), At> {
    let mut possible = class
        .members
        .iter()
        .filter(|&&own| ruled_out[own].is_none());
    match (
        possible.next(),
        possible.next(),
        ruled_out[class.members[0]],
    ) {
        (None, _, Some(other)) => return Err(other),
        (Some(&only), None, _) => certain[only] = true,
        _ => {}
    }
    Ok(())
}

fn contradiction(
    sightings: &Sightings<'_>,
    logs: &[Log],
    class: &Class,
    value: bool,
    at: At,
    other: At,
) -> InputError {
    let atom = |(log, step): At| {
        let action = logs[log].trajectory.action(step);
        sightings.written(class.members[0], action.map_or(&[], |own| own.objects()))
    };
    let trajectory = &logs[other.0].trajectory;
    let cause = format!(
        "it makes {} {value}, which contradicts step {} of {}: after {}, {} is {}",
        atom(at),
        other.1,
        trajectory.source.name(),
        trajectory
            .action(other.1)
            .map(ToString::to_string)
            .unwrap_or_default(),
        atom(other),
        !value,
    );
    (logs[at.0].trajectory.error(at.1, &cause))
        .with_help("an action must always have the same effects: leave failed and noisy steps out")
}
