//! The proof as a strategy. It hands in its minimal sketch at once. Where that fails a made problem,
//! the problem joins the training problems and the proof goes on.

use std::sync::Arc;

use super::search::{End, Search};
use crate::learn::candidate::{Ran, Verified};
use crate::learn::halt::Halt;
use crate::learn::judge::{Class, Judge};
use crate::learn::options::{Options, Training};
use crate::learn::outcome::Bound;
use crate::learn::steering::{RUN_STATES, STUCK_RUNS};
use crate::learn::strategy::{Brief, Findings, Strategy};
use crate::learn::training::Setting;
use crate::learn::verify;
use crate::made::Made;
use crate::support::Limit;

pub struct Proof<'a> {
    options: &'a Options,
    search: Search<'a>,
    /// The made problems that have joined.
    made: Vec<Arc<Made>>,
    stage: Stage,
}

enum Stage {
    Searching,
    Minimal(Box<Verified>),
    Over,
}

impl<'a> Proof<'a> {
    pub fn new(setting: &'a Setting<'a>, options: &'a Options, width: usize) -> Self {
        Self {
            options,
            search: Search::new(setting, options, width),
            made: Vec::new(),
            stage: Stage::Searching,
        }
    }

    fn bound(&self) -> Bound {
        Bound {
            made: self.made.clone(),
            ..self.search.bound()
        }
    }

    fn search(&mut self, findings: &mut Findings) -> Result<Stage, Halt> {
        let end = self.search.advance()?;
        if self.made.is_empty() {
            findings.bound = Some(self.bound());
        }
        if let Some(found) = self.search.take_other().filter(|_| self.made.is_empty()) {
            findings.candidates.push(match self.options.given {
                Some(_) => found,
                None => verify::with_goal_counters(self.search.setting(), found, self.options)?,
            });
        }
        Ok(match end {
            Some(End::Minimal(best)) if !best.has_evidence() => {
                return Err(Limit::States(RUN_STATES as usize).into());
            }
            Some(End::Minimal(mut best)) => {
                best.bound = Some(self.bound());
                findings.candidates.push(*best.clone());
                Stage::Minimal(best)
            }
            Some(End::None | End::Doubtful) => Stage::Over,
            None => Stage::Searching,
        })
    }

    /// Adds the first few problems of the panel on which the sketch sticks at its own width, and says
    /// whether there are any. Those that are less sure wait until no surer one is left.
    fn mend(&mut self, best: &Verified, judge: &Judge<'a>) -> Result<bool, Halt> {
        let (candidate, mut more, mut first) = (&best.candidate, Vec::new(), None);
        let mut trials = judge.made();
        trials.retain(|trial| trial.class != Class::Unsure);
        trials.sort_by_key(|trial| trial.class);
        for trial in trials {
            // A large problem makes every later check dear, and a small one mostly shows the same.
            if more.len() == STUCK_RUNS
                || first
                    .is_some_and(|(class, size)| class < trial.class || 3 * size < 2 * trial.size())
            {
                break;
            }
            let is_new = |made: &&Arc<Made>| !self.made.iter().any(|own| Arc::ptr_eq(own, made));
            if let Some(made) = trial.made.filter(is_new)
                && trial.run(candidate, candidate.needs.width, &self.options.limits)? == Ran::Stuck
            {
                let plans = made.plan.iter().map(|own| own.0.clone()).collect();
                more.push(Training::Task {
                    task: trial.task,
                    plans,
                });
                self.made.push(made.clone());
                first.get_or_insert((trial.class, trial.size()));
            }
        }
        tracing::debug!(added = more.len(), ?first, "mending");
        if !more.is_empty() {
            self.search.extend(&more)?;
        }
        Ok(!more.is_empty())
    }
}

impl<'a> Strategy<'a> for Proof<'a> {
    fn advance(&mut self, brief: &Brief<'_, 'a>, findings: &mut Findings) -> Result<bool, Halt> {
        match std::mem::replace(&mut self.stage, Stage::Over) {
            Stage::Searching => self.stage = self.search(findings)?,
            Stage::Minimal(best) if self.options.family.is_some() => {
                self.stage = match self.mend(&best, brief.judge)? {
                    true => Stage::Searching,
                    false => Stage::Minimal(best),
                };
                return Ok(matches!(self.stage, Stage::Searching));
            }
            // No made problem will show an overfit, so it prefers the rules that seldom are one.
            Stage::Minimal(mut best) if self.options.given.is_none() => {
                let bound = best.bound.take();
                self.search.prefer_last_step(&mut best)?;
                findings.candidates.push(Verified { bound, ..*best });
            }
            Stage::Minimal(_) | Stage::Over => {}
        }
        Ok(!matches!(self.stage, Stage::Over))
    }
}
