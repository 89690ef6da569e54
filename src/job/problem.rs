//! A problem that is ready to use, whether it came from PDDL or from a simulator.

use std::sync::Arc;

use crate::task::{Model, Task};

/// A problem with its name. A clone shares the problem.
#[derive(Clone)]
pub struct Problem {
    name: String,
    kind: Kind,
}

#[derive(Clone)]
enum Kind {
    Pddl(Arc<Task>),
    Simulated(Arc<dyn Model + Send>),
}

impl Problem {
    pub(super) fn pddl(name: String, task: Task) -> Self {
        let kind = Kind::Pddl(Arc::new(task));
        Self { name, kind }
    }

    /// A problem that a simulator gives, with no PDDL.
    pub fn simulated(name: impl Into<String>, model: Arc<dyn Model + Send>) -> Self {
        Self {
            name: name.into(),
            kind: Kind::Simulated(model),
        }
    }

    /// Its path as it was given, or the name of its text or simulator.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its states and transitions.
    pub fn model(&self) -> &dyn Model {
        match &self.kind {
            Kind::Pddl(task) => &**task,
            Kind::Simulated(model) => &**model,
        }
    }

    /// Its task, unless it is simulated.
    pub fn task(&self) -> Option<&Task> {
        match &self.kind {
            Kind::Pddl(task) => Some(task),
            Kind::Simulated(_) => None,
        }
    }

    /// What is odd in its file, but was read all the same.
    pub fn warnings(&self) -> &[String] {
        self.task().map_or(&[], Task::warnings)
    }
}

impl std::fmt::Debug for Problem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Problem").field(&self.name).finish()
    }
}
