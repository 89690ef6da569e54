//! The states that IW(1) tests from one state.

use std::sync::Arc;

use crate::features::{Definition, Feature, Value};
use crate::learn::steering::TREE_STATES;
use crate::learn::work;
use crate::search::{self, Record};
use crate::sketch::Sketch;
use crate::support::{Limit, Limits};
use crate::task::{Instance, Model, State, Task};

/// The search tries only one of several interchangeable objects, unless a procedure might tell
/// them apart. A plan may use any of them, so the search is given this one.
#[derive(Debug)]
struct Opaque;

impl Feature for Opaque {
    fn is_boolean(&self) -> bool {
        true
    }

    fn description(&self) -> String {
        "false".to_owned()
    }

    fn value(&self, _: &Instance, _: &State) -> Value {
        0
    }
}

/// Each with its depth, the nearest first. None if one is a goal state.
pub fn tested(
    task: &Task,
    from: &State,
    limits: &Limits,
) -> Result<Option<Vec<(State, u32)>>, Limit> {
    let no_rules = Sketch::new(vec![Definition::Procedure(Arc::new(Opaque))], Vec::new());
    let options = search::Options {
        max_width: 1,
        limits: limits.clone(),
        max_generated: Some(TREE_STATES),
        retry_ties: false,
        record: Record::Tested,
        ..search::Options::default()
    };
    let run = search::siw_r_from(task, from, &no_rules, &options);
    // Each state is built whole.
    limits.spend(
        run.as_ref()
            .map_or(0, |run| 4 * work::run(task.instance(), &no_rules, run)),
    );
    limits.check()?;
    let unsolved = run.ok().filter(|run| !run.is_solved());
    Ok(unsolved.map(|mut run| run.tested.pop().unwrap_or_default()))
}
