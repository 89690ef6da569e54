//! The loop of SIW_R, which the plain and the fast search share.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::effort::Effort;
use super::{Options, Record, Run, Segment, Status, Stuck};
use crate::features::Value;
use crate::sketch::Rule;
use crate::support::Limit;
use crate::task::State;

/// Walks from subgoal to subgoal.
pub(super) trait Walker {
    /// How the way so far is told.
    type Plan;
    /// What identifies a state.
    type Key: Hash + Eq;

    fn state(&self) -> State;
    fn key(&self) -> Self::Key;
    fn values(&self) -> Vec<Value>;
    fn is_goal(&self) -> bool;

    /// Runs IW(k) for a goal state or one that a rule accepts, moves there, and gives the number
    /// of steps.
    fn advance(&mut self, k: usize, effort: &mut Effort) -> Result<Option<usize>, Limit>;

    /// As `advance`, with searches that are quicker than IW(2) and promise nothing, if it has any.
    fn take_shortcut(&mut self, _: &mut Effort) -> Result<Option<usize>, Limit> {
        Ok(None)
    }

    /// The states that the last `advance` tested, under [`Record::Tested`]. If it succeeded, only
    /// those nearer than its target.
    fn take_tested(&mut self) -> Vec<(State, u32)>;

    fn into_plan(self) -> Self::Plan;
}

/// SIW_R with IW(1), IW(2), … on each subproblem.
///
/// The searches before the last can return a subgoal that is not a nearest one, and a sketch
/// promises nothing of those. So a run that sticks is redone with IW(`max_width`) alone.
pub(super) fn siw_r<W: Walker>(
    start: impl Fn() -> W,
    rules: &[Rule],
    options: &Options,
) -> Run<W::Plan> {
    let k = options.max_width;
    let mut effort = Effort::of(options);
    let run = walk(start(), rules, k.min(1)..=k, options, &mut effort);
    match must_be_redone(&run, k) {
        true => walk(start(), rules, k..=k, options, &mut effort),
        false => run,
    }
}

/// Whether a run with all widths up to `k` is stuck, and may have passed over a nearest subgoal.
pub(super) fn must_be_redone<P>(run: &Run<P>, k: usize) -> bool {
    let may_skip = k > 1 && run.segments.iter().any(|segment| segment.width > 0);
    may_skip && matches!(run.status, Status::Stuck(_))
}

/// Solves one subproblem after another, each by the first of `widths` that can.
pub(super) fn walk<W: Walker>(
    mut walker: W,
    rules: &[Rule],
    widths: std::ops::RangeInclusive<usize>,
    options: &Options,
    effort: &mut Effort,
) -> Run<W::Plan> {
    let initial_values = walker.values();
    let (mut segments, mut subgoals, mut tested) = (Vec::new(), Vec::new(), Vec::new());
    let (mut values, mut end) = (initial_values.clone(), 0);
    let (mut visited, mut generated_wide) = (FxHashSet::default(), 0);
    let narrowed = effort.narrowed;
    let status = loop {
        if options.record == Record::Tested {
            subgoals.push(walker.state());
        }
        if walker.is_goal() {
            break Status::Solved;
        }
        if !visited.insert(walker.key()) {
            break stuck(walker.state(), values, rules, true);
        }
        if options.max_segments == Some(segments.len()) {
            break Status::Limit(Limit::Subproblems(segments.len()));
        }
        let generated = effort.generated;
        let search = |effort: &mut Effort| first_success(&mut walker, widths.clone(), effort);
        let found = match effort.within_allowance(search) {
            Ok(Some(found)) => found,
            Ok(None) => break Status::Limit(Limit::States(effort.allowance as usize)),
            Err(limit) => break Status::Limit(limit),
        };
        if options.record == Record::Tested {
            tested.push(walker.take_tested());
        }
        let Some((steps, k)) = found else {
            break stuck(walker.state(), values, rules, false);
        };
        let before = std::mem::replace(&mut values, walker.values());
        end += steps;
        generated_wide += u64::from(k > 1) * (effort.generated - generated);
        segments.push(Segment {
            end,
            rule: rules.iter().position(|rule| rule.accepts(&before, &values)),
            values: values.clone(),
            width: if steps == 1 { 0 } else { k },
            by_fallback: false,
        });
    };
    let wide = segments.iter().filter(|own| own.width > 1).count();
    Run {
        is_strained: wide as u64 > effort.narrowed - narrowed,
        status,
        plan: walker.into_plan(),
        initial_values,
        segments,
        expanded: effort.expanded,
        generated: effort.generated,
        generated_wide,
        cost: None,
        subgoals,
        tested,
    }
}

fn first_success(
    walker: &mut impl Walker,
    widths: std::ops::RangeInclusive<usize>,
    effort: &mut Effort,
) -> Result<Option<(usize, usize)>, Limit> {
    let first = *widths.start();
    for k in widths {
        if k == 2
            && first < 2
            && let Some(steps) = walker.take_shortcut(effort)?
        {
            return Ok(Some((steps, k)));
        }
        if let Some(steps) = walker.advance(k, effort)? {
            return Ok(Some((steps, k)));
        }
    }
    Ok(None)
}

fn stuck(state: State, values: Vec<Value>, rules: &[Rule], revisited: bool) -> Status {
    let rules = (0..rules.len()).filter(|&rule| rules[rule].applies(&values));
    Status::Stuck(Stuck {
        state,
        rules: rules.collect(),
        values,
        revisited,
    })
}
