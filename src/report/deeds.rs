//! The actions that fulfil each rule of a sketch, as runs show them.

use indexmap::{IndexMap, IndexSet};

use crate::search::{self, Options, Run};
use crate::sketch::Sketch;
use crate::task::{Model, Task};

/// So many problems are run for a sketch's words, each for at most so many states. That takes a
/// few hundredths of a second at worst.
const PROBLEMS: usize = 6;
const STATES: u64 = 20_000;

/// For each subproblem of some runs: the rule that accepted its end, if one did, and the names of
/// its actions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Deeds(Vec<(Option<usize>, Vec<String>)>);

/// The actions of some subproblems, the most common first.
pub(super) struct Deed<'a> {
    /// Those that led up to the last one, in their order.
    pub earlier: Vec<&'a str>,
    pub last: Vec<&'a str>,
}

impl Deeds {
    /// Runs the sketch on a few of the tasks, from the smallest to the largest.
    pub fn observe<'a>(sketch: &Sketch, tasks: impl Iterator<Item = &'a Task>) -> Self {
        let mut tasks = Vec::from_iter(tasks);
        tasks.sort_by_key(|task| task.instance().objects().len());
        let default = Options::default();
        let options = Options {
            max_width: sketch.width().unwrap_or(default.max_width),
            max_generated: Some(STATES),
            ..default
        };
        let mut deeds = Self::default();
        for task in tasks.iter().step_by(tasks.len().div_ceil(PROBLEMS).max(1)) {
            if let Ok(run) = search::siw_r(task, sketch, &options) {
                deeds.add(task, &run);
            }
        }
        deeds
    }

    pub fn add(&mut self, task: &Task, run: &Run) {
        let mut start = 0;
        for segment in &run.segments {
            let actions = run.plan.actions()[start..segment.end].iter();
            let names = actions.map(|own| task.domain.schemas[own.schema as usize].name.clone());
            self.0.push((segment.rule, names.collect()));
            start = segment.end;
        }
    }

    /// What the subproblems did whose rule, or lack of one, `counts`. None if there was none.
    pub(super) fn of(&self, counts: impl Fn(Option<usize>) -> bool) -> Option<Deed<'_>> {
        let ways = self.0.iter().filter(|own| counts(own.0));
        let mut ways = Vec::from_iter(ways.filter_map(|own| own.1.split_last()));
        ways.sort_by_cached_key(|own| std::cmp::Reverse(IndexSet::<_>::from_iter(own.1).len()));
        let mut last = IndexMap::<&str, usize>::new();
        ways.iter()
            .for_each(|own| *last.entry(own.0).or_default() += 1);
        last.sort_by(|_, one, _, other| other.cmp(one));
        let earlier = ways.iter().flat_map(|own| own.1).map(String::as_str);
        let earlier: IndexSet<&str> = earlier.filter(|own| !last.contains_key(own)).collect();
        (!last.is_empty()).then(|| Deed {
            earlier: earlier.into_iter().collect(),
            last: last.into_keys().collect(),
        })
    }
}
