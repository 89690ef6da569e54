//! From the text of a problem to its task.

use std::sync::Arc;

use super::successors::derive_all;
use super::{Model, Pacer, Task};
use crate::pddl::{Domain, Problem};
use crate::support::{InputError, Limits, Source};

impl Task {
    /// Reads a problem of `domain`.
    pub fn new(domain: &Arc<Domain>, source: &Source) -> Result<Self, InputError> {
        Self::new_within(domain, source, &Limits::default())
    }

    /// As [`new`](Self::new). If it meets one of the `limits`, [`InputError::limit`] says which.
    pub(crate) fn new_within(
        domain: &Arc<Domain>,
        source: &Source,
        limits: &Limits,
    ) -> Result<Self, InputError> {
        let problem = Problem::parse_within(source, domain, limits)?;
        let mut task = Self::underived(domain, problem, source.name(), limits)?;
        if !domain.strata.is_empty() {
            let pacer = Pacer::new(limits);
            task.initial = derive_all(task.generator(), task.instance(), &task.initial, &pacer);
            (pacer.result()).map_err(|limit| InputError::stopped(source.name(), limit))?;
        }
        Ok(task)
    }
}
