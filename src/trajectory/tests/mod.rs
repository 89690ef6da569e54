mod learning;
mod reading;
mod safety;

use crate::job::{Benchmark, Input, Traces};
use crate::support::{InputError, Limits, Source};

/// The texts, each named by its place and `ending`.
fn named(texts: &[impl AsRef<str>], ending: &str) -> Vec<Input> {
    let texts = texts.iter().enumerate();
    (texts.map(|(place, text)| Source::new(format!("{place}{ending}"), text.as_ref()).into()))
        .collect()
}

/// Each log belongs to the problem in the same place, if there is one.
fn learn(logs: &[impl AsRef<str>], problems: &[String]) -> Result<Benchmark, InputError> {
    let traces = Traces {
        trajectories: named(logs, "_traj"),
        problems: named(problems, "_prob.pddl"),
        ..Traces::default()
    };
    Benchmark::from_traces(&traces, &Limits::default())
}
