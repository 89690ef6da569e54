//! How work is counted: in about microseconds of one core, from the sizes of what was done. The
//! weights were fitted to measured times, and need only be right within a small factor.

use crate::features::batch::Pairs;
use crate::features::pool::Pool;
use crate::search::Run;
use crate::sketch::Sketch;
use crate::task::Instance;

pub const SECOND: u64 = 1_000_000;

/// A stretch of the search for hitting sets.
pub const PAUSE: u64 = 300;

/// Reading features off one step of a plan.
pub const REGRESSION: u64 = 200;

/// Setting up a search of this problem: its objects and static atoms.
pub fn setup(instance: &Instance) -> u64 {
    (instance.objects.len() + instance.fixed.iter().map(Vec::len).sum::<usize>()) as u64
}

/// SIW_R: setting up, generating states with their features, following the plan,
/// and a relaxed plan for each subproblem beyond IW(1).
pub fn run<P>(instance: &Instance, sketch: &Sketch, run: &Run<P>) -> u64 {
    let steps = run.segments.last().map_or(0, |last| last.end) as u64;
    let wide = run.segments.iter().filter(|own| own.width > 1).count() as u64;
    let relaxed = wide * (instance.objects.len() as u64).pow(2) / 16;
    relaxed + (setup(instance) + run.generated + 8 * steps) * (40 + u64::from(sketch.cost())) / 80
}

pub fn best_first(instance: &Instance, generated: u64) -> u64 {
    2 * (setup(instance) + generated)
}

/// Evaluating so many expressions on the pairs from this batch on.
pub fn table(expressions: usize, pairs: &Pairs, first_batch: usize) -> u64 {
    let batches = pairs.batches.iter().skip(first_batch);
    let objects: usize = batches.map(|batch| 8 + batch.states.top.len()).sum();
    (expressions * objects / 100) as u64
}

/// Several expressions are evaluated for each that the pool keeps.
pub fn generation(pool: &Pool, pairs: &Pairs) -> u64 {
    4 * table(pool.dag.len(), pairs, 0)
}
