//! The one local search: it shortens a sketch, simplifies a feature or adds a measure, for as long
//! as the judge prefers the result.
//!
//! It tidies what the other strategies find. From the goal counter it also finds the subgoals that
//! no good plan has and that still make search easy, such as to keep every result.

mod measures;
mod moves;

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::candidate::{Candidate, Requirements, Verified};
use super::halt::Halt;
use super::judge::Judge;
use super::options::Options;
use super::strategy::{Brief, Findings, Strategy};
use super::training::Setting;
use super::verify;
use crate::sketch::rules_terminate;
use moves::{Body, Stage};

pub struct Improver<'a> {
    setting: &'a Setting<'a>,
    options: &'a Options,
    /// Whether it starts from the goal counter alone, and not from the candidates.
    is_greedy: bool,
    descent: Option<Descent>,
    /// The sketches that it has moved through, each with the size of the panel at that time.
    visited: FxHashSet<(Body, usize)>,
}

struct Descent {
    current: Verified,
    stage: Stage,
    /// The moves of this stage that are yet to be tried, and the number of those that have been.
    untried: VecDeque<Body>,
    turn: usize,
    /// Whether a measure has been added since the sketch was last shortened.
    has_grown: bool,
}

impl<'a> Improver<'a> {
    pub fn new(setting: &'a Setting<'a>, options: &'a Options, is_greedy: bool) -> Self {
        Self {
            setting,
            options,
            is_greedy,
            descent: None,
            visited: FxHashSet::default(),
        }
    }

    /// The best sketch, once for each size of the panel; and else another that fails no more.
    fn start(&self, brief: &Brief, findings: &Findings) -> Option<Verified> {
        let (judge, size) = (brief.judge, brief.judge.panel.len());
        if self.is_greedy {
            let body = moves::goal_counter(self.setting, self.options)?;
            return (self.visited.is_empty()).then(|| Verified::unchecked(self.candidate(body)));
        }
        let best = findings.rival.as_ref()?;
        let score = judge.score(best);
        // Nothing is cheaper than a minimal sketch, so only a fault is a reason to change it.
        if score.is_flawless() && !score.is_not_minimal {
            return None;
        }
        if !self.visited.contains(&(best.candidate.body(), size)) {
            return Some(best.clone());
        }
        let is_new = |own: &&Verified| {
            let body = own.candidate.body();
            self.visited.iter().all(|visited| visited.0 != body)
        };
        let others = brief.candidates.iter().rev().filter(is_new);
        let mut others = others.filter(|own| judge.score(own).failed <= score.failed);
        others
            .find(|own| brief.is_open && !own.is_minimal())
            .cloned()
    }

    fn candidate(&self, (exprs, rules): Body) -> Candidate {
        let needs = Requirements::least(self.options, self.options.max_width.first());
        Candidate::of_exprs(exprs, rules, self.setting.vocabulary, needs)
    }

    /// Turns to the moves of a stage. One that has failed mostly fails again, so those that have
    /// had their turn go last.
    fn enter(&self, descent: &mut Descent, stage: Stage, judge: &Judge) {
        let (current, options) = (&descent.current, self.options);
        let lacks = !judge.score(current).is_flawless() || current.used_width() > 1;
        let moves = match stage {
            Stage::Shorten => moves::shorter(&current.candidate.body()),
            Stage::Simplify => moves::simpler(&current.candidate.body(), options),
            Stage::Grow if lacks => {
                moves::longer(&current.candidate.body(), &measures::all(judge, options))
            }
            Stage::Grow => Vec::new(),
        };
        descent.turn *= usize::from(stage == descent.stage);
        (descent.stage, descent.untried) = (stage, moves.into());
        let turn = descent.turn.min(descent.untried.len());
        descent.untried.rotate_left(turn);
    }

    /// The sketch if the judge prefers it to `current`. An answer gives way only to an answer.
    fn attempt(
        &self,
        body: Body,
        current: &Verified,
        judge: &Judge,
    ) -> Result<Option<Verified>, Halt> {
        let (mut own, limits) = (
            Verified::unchecked(self.candidate(body)),
            &self.options.limits,
        );
        let sketch = &own.candidate.sketch;
        if !rules_terminate(sketch.rules(), &sketch.boolean(), self.options.termination) {
            return Ok(None);
        }
        own.is_unproved = current.is_unproved;
        if !judge.race(&mut own, Some(current), limits)? {
            return Ok(None);
        }
        Ok(
            match verify::certify(self.setting, &own, judge.width, self.options)? {
                Some(mut own) => judge.race(&mut own, Some(current), limits)?.then_some(own),
                None => (!current.has_evidence()).then_some(own),
            },
        )
    }

    /// Tries one move, and says whether the descent goes on.
    fn step(
        &mut self,
        descent: &mut Descent,
        judge: &Judge,
        findings: &mut Findings,
    ) -> Result<bool, Halt> {
        let Some(body) = descent.untried.pop_front() else {
            let next = match descent.stage {
                Stage::Shorten => Stage::Simplify,
                Stage::Simplify => Stage::Grow,
                Stage::Grow if std::mem::take(&mut descent.has_grown) => Stage::Shorten,
                Stage::Grow => return Ok(false),
            };
            self.enter(descent, next, judge);
            return Ok(true);
        };
        let Some(better) = self.attempt(body, &descent.current, judge)? else {
            descent.turn += 1;
            return Ok(true);
        };
        // Prices are compared on the problems that both solve, which could lead round in a circle.
        if !(self.visited).insert((better.candidate.body(), judge.panel.len())) {
            return Ok(true);
        }
        descent.current = better.clone();
        findings.hand_in(better, "the local search", judge, &self.options.limits)?;
        match descent.stage {
            // Many measures gain a little, so all are tried and the best is taken.
            Stage::Grow => descent.has_grown = true,
            stage => self.enter(descent, stage, judge),
        }
        Ok(true)
    }
}

impl<'a> Strategy<'a> for Improver<'a> {
    fn advance(&mut self, brief: &Brief<'_, 'a>, findings: &mut Findings) -> Result<bool, Halt> {
        let (judge, limits) = (brief.judge, &self.options.limits);
        let mut descent = match self.descent.take() {
            Some(descent) => descent,
            None => {
                let Some(mut current) = self.start(brief, findings) else {
                    return Ok(false);
                };
                (self.visited).insert((current.candidate.body(), judge.panel.len()));
                judge.race(&mut current, None, limits)?;
                if self.is_greedy
                    && let Some(own) =
                        verify::certify(self.setting, &current, judge.width, self.options)?
                {
                    current = own.clone();
                    findings.hand_in(own, "the goal counter", judge, limits)?;
                }
                let mut descent = Descent {
                    current,
                    stage: Stage::Shorten,
                    untried: VecDeque::new(),
                    turn: 0,
                    has_grown: false,
                };
                self.enter(&mut descent, Stage::Shorten, judge);
                descent
            }
        };
        // The panel may have grown, and another sketch may have come to fail less.
        judge.race(&mut descent.current, None, limits)?;
        let failed = |own| judge.score(own).failed;
        let is_best = |own: &Verified| own.candidate.body() == descent.current.candidate.body();
        let is_idle = !brief.is_open
            && (descent.stage == Stage::Grow && !descent.has_grown
                || !findings.rival.as_ref().is_some_and(is_best));
        let is_outrun = !self.is_greedy
            && (findings.rival.as_ref()).is_some_and(|own| failed(own) < failed(&descent.current));
        if !is_idle && !is_outrun && self.step(&mut descent, judge, findings)? {
            self.descent = Some(descent);
        }
        Ok(true)
    }
}
