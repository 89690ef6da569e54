//! SIW_R with BFWS behind it.
//!
//! Where the sketch gives out, BFWS meets one more goal and hands back. Where BFWS gives out too,
//! subgoals are undone. With all of them undone it is BFWS alone, so the whole is complete.

#[cfg(test)]
mod tests;

use super::best_first;
use super::effort::Effort;
use super::lifted::Follower;
use super::{Options, Run, Segment, Status, Stuck};
use crate::features::incremental::Tracker;
use crate::sketch::Sketch;
use crate::support::{InputError, Limit};
use crate::task::{Action, Model, Pacer, Plan, Root, State, Task};

/// The states after which the sketch counts as too slow on a subproblem: a few seconds' worth.
const PATIENCE: u64 = 10_000_000;
/// A sketch that has given out is asked again after each goal, with one part in so many of that.
const AGAIN_PARTS: u64 = 50;
/// A state of a large task can take a hundred times as long as one of a small task. So that BFWS
/// gets its turn within a time limit, a subproblem has at most one part in so many of it.
const TIME_PARTS: u32 = 4;
/// The states that BFWS may generate in vain from subgoals, a second or two's worth. It then starts
/// from the initial state, since a dead end that it cannot prove may lie any way back.
const DOUBT: u64 = 1_000_000;

/// The plan is not replayed.
pub(super) fn with_fallback(
    task: &Task,
    sketch: &Sketch,
    options: &Options,
) -> Result<Run, InputError> {
    // If the sketch runs out of memory, that is free again for BFWS.
    let first = Options {
        limits: options.limits.afresh(),
        ..options.clone()
    };
    let (follower, from) = (Follower::new(task, sketch, &first)?, task.initial_state());
    let mut effort = Effort::of(&first);
    effort.allowance = PATIENCE;
    effort.time_allowance = options.limits.time_left().map(|time| time / TIME_PARTS);
    let mut run = follower.with_shortcuts(&from, &mut effort);
    let redone = effort.within(PATIENCE, |effort| Ok(follower.redone(&from, &run, effort)));
    if let Ok(Some(Some(redone))) = redone
        && redone.is_solved()
    {
        run = redone;
    }
    if !run.is_solved() {
        (effort.allowance, effort.limits) = (effort.allowance / AGAIN_PARTS, &options.limits);
        let mut rescue = Rescue {
            task,
            follower: Follower::new(task, sketch, options)?,
            options,
            doubt: DOUBT,
            run: &mut run,
            effort: &mut effort,
        };
        run.status = match rescue.finish() {
            Ok(true) => Status::Solved,
            Ok(false) => Status::Stuck(Stuck::at(from)),
            Err(limit) => Status::Limit(limit),
        };
    }
    (run.expanded, run.generated) = (effort.expanded, effort.generated);
    Ok(run)
}

/// Takes a run on from where the sketch gave out.
struct Rescue<'a, 'e> {
    task: &'a Task,
    follower: Follower<'a>,
    options: &'a Options,
    /// What is left of [`DOUBT`].
    doubt: u64,
    run: &'a mut Run,
    effort: &'a mut Effort<'e>,
}

impl Rescue<'_, '_> {
    /// Says whether the task has a plan.
    fn finish(&mut self) -> Result<bool, Limit> {
        if self.alternate()? {
            return Ok(true);
        }
        // The sketch would lead into the same dead end again, so it is no longer asked.
        let mut undone = 1;
        loop {
            let kept = match self.doubt {
                0 => 0,
                _ => self.run.segments.len().saturating_sub(undone),
            };
            self.run.segments.truncate(kept);
            let end = self.run.segments.last().map_or(0, |segment| segment.end);
            self.run.plan.actions.truncate(end);
            let state = self.after(&self.task.initial_state(), self.run.plan.actions())?;
            match self.search(&state, 0)? {
                Some(_) => return Ok(true),
                None if kept == 0 => return Ok(false),
                None => undone *= 2,
            }
        }
    }

    /// BFWS and the sketch in turns, for as long as BFWS gets on. Says whether they reach the goal.
    fn alternate(&mut self) -> Result<bool, Limit> {
        let unmet = |state: &State| self.task.instance().unmet_literals(state) as u32;
        let mut state = self.after(&self.task.initial_state(), self.run.plan.actions())?;
        // The goals that BFWS is to meet. They double while the sketch is of no use.
        let mut stride = 1;
        loop {
            let Some(next) = self.search(&state, (unmet(&state) + 1).saturating_sub(stride))?
            else {
                return Ok(false);
            };
            state = next;
            if self.task.is_goal(&state) {
                return Ok(true);
            }
            let piece = self.follower.with_shortcuts(&state, self.effort);
            let next = self.after(&state, piece.plan.actions())?;
            if !piece.is_solved() && unmet(&next) >= unmet(&state) {
                stride *= 2;
                continue;
            }
            self.append(piece.plan, piece.segments);
            if piece.status == Status::Solved {
                return Ok(true);
            }
            (state, stride) = (next, 1);
        }
    }

    /// Runs BFWS until fewer than `enough` goals are unmet, and gives the state that it gets to.
    /// `None` at a dead end, or if it gives up, which it does not with nothing left to undo.
    fn search(&mut self, from: &State, enough: u32) -> Result<Option<State>, Limit> {
        let (is_last, before) = (self.run.segments.is_empty(), self.effort.generated);
        let budget = if is_last { u64::MAX } else { self.doubt };
        let search = |effort: &mut Effort| {
            best_first::search(self.task, from, None, enough, self.options, effort)
        };
        let Some(plan) = self.effort.within(budget, search)?.flatten() else {
            self.doubt = self.doubt.saturating_sub(self.effort.generated - before);
            return Ok(None);
        };
        let (state, goals) = (
            self.after(from, plan.actions())?,
            &self.task.generator().goals,
        );
        let tracker = Tracker::new(&self.follower.circuit, goals, &state, &self.options.limits)?;
        let segment = Segment {
            end: plan.actions.len(),
            rule: None,
            values: tracker.values().to_vec(),
            width: 0,
            by_fallback: true,
        };
        self.append(plan, vec![segment]);
        Ok(Some(state))
    }

    fn append(&mut self, plan: Plan, segments: Vec<Segment>) {
        let start = self.run.plan.actions.len();
        let shifted = |segment: Segment| Segment {
            end: start + segment.end,
            ..segment
        };
        self.run.segments.extend(segments.into_iter().map(shifted));
        self.run.plan.actions.extend(plan.actions);
    }

    fn after(&self, from: &State, actions: &[Action]) -> Result<State, Limit> {
        let pacer = Pacer::new(&self.options.limits);
        let mut root = Root::new(self.task.generator(), self.task.instance(), from);
        for action in actions.iter().take_while(|_| !pacer.tick()) {
            root.take(action, &pacer);
        }
        pacer.result().map(|()| root.state())
    }
}
