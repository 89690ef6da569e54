//! Drops from a sketch the features, rules and conditions that nothing needs.
//!
//! A shorter sketch is run as on a large problem, where IW(2) is out of reach: beyond IW(1) it has
//! the narrow search alone, and that must never fail it.

mod cuts;

use std::cell::OnceCell;

use indexmap::IndexSet;

use super::candidate::{Candidate, Performance, Requirements, Verified};
use super::halt::Halt;
use super::options::{Options, Width};
use super::score::Score;
use super::training::Setting;
use super::verify::{self, Terms};
use crate::features::Expr;
use crate::made::{Family, Stressing};
use crate::sketch::{Rule, Scope, rules_terminate};
use cuts::{cuts, singles, without_free_features};

pub struct Pruner<'a> {
    setting: &'a Setting<'a>,
    options: &'a Options,
    /// The problems that are like the training problems, if any can be made.
    family: OnceCell<Option<Family>>,
    /// The features that have been tried alone.
    alone: Vec<Vec<Expr>>,
}

impl<'a> Pruner<'a> {
    pub fn new(setting: &'a Setting<'a>, options: &'a Options) -> Self {
        Self {
            setting,
            options,
            family: OnceCell::new(),
            alone: Vec::new(),
        }
    }

    /// Puts a shorter sketch in its place for as long as one does as well.
    pub fn prune(&mut self, sketch: &mut Verified) -> Result<(), Halt> {
        sketch.is_pruned = true;
        // Problems that can be enumerated say too little of the narrow search.
        let may_widen =
            self.options.max_width == Width::Auto && !self.setting.problems.large.is_empty();
        let width = if may_widen {
            2
        } else {
            sketch.candidate.needs.width
        };
        let counter = Candidate::goal_counter(self.setting.vocabulary, self.options, width);
        let singles = self.candidates(&sketch.candidate, singles, width);
        for single in counter.into_iter().filter(|_| may_widen).chain(singles) {
            if sketch.candidate.pool.len() > 1 && !self.alone.contains(&single.exprs()) {
                self.alone.push(single.exprs());
                self.try_instead(&single, sketch)?;
            }
        }
        let mut shorter = self.candidates(&sketch.candidate, cuts, width);
        // A cut that has failed mostly fails again, so the others have their turn first.
        let (mut turn, mut failures) = (0, 0);
        while failures < shorter.len() {
            turn %= shorter.len();
            if self.try_instead(&shorter[turn], sketch)? {
                (shorter, failures) = (self.candidates(&sketch.candidate, cuts, width), 0);
            } else {
                (turn, failures) = (turn + 1, failures + 1);
            }
        }
        Ok(())
    }

    /// The different terminating sketches with these changes of the rules.
    fn candidates(
        &self,
        longer: &Candidate,
        changes: fn(&[Rule]) -> Vec<Vec<Rule>>,
        width: usize,
    ) -> Vec<Candidate> {
        let (exprs, needs) = (longer.exprs(), Requirements::least(self.options, width));
        let all = changes(longer.sketch.rules()).into_iter();
        let all = IndexSet::<_>::from_iter(all.map(|rules| without_free_features(&exprs, &rules)));
        let all = all.into_iter().map(|(exprs, rules)| {
            Candidate::of_exprs(exprs, rules, self.setting.vocabulary, needs)
        });
        Vec::from_iter(all.filter(|own| {
            let (rules, boolean) = (own.sketch.rules(), own.sketch.boolean());
            !rules.is_empty() && rules_terminate(rules, &boolean, needs.termination)
        }))
    }

    /// Puts the shorter sketch in the place of the longer, unless that is needed or worth its length.
    fn try_instead(&self, shorter: &Candidate, longer: &mut Verified) -> Result<bool, Halt> {
        let (setting, options) = (self.setting, self.options);
        let (features, rules) = (shorter.pool.len(), shorter.sketch.rules().len());
        // The price counts features. A rule or a condition is as much to read.
        let worth = if features == longer.candidate.pool.len() {
            2.0
        } else {
            1.0
        };
        let bar = Score::of(longer).dearer(worth);
        let performance = self.run(shorter, longer, Some(bar))?;
        tracing::debug!(features, rules, ?performance, "ran a shorter sketch");
        let Some(own) = performance.filter(|own| own.failed == 0) else {
            return Ok(false);
        };
        if own.failed_after_walks > 0 {
            let longer = self.run(
                &self.at(&longer.candidate, shorter.needs.width),
                longer,
                None,
            )?;
            if longer.is_none_or(|longer| own.failed_after_walks > longer.failed_after_walks) {
                return Ok(false);
            }
        }
        for width in longer.candidate.needs.width..=shorter.needs.width {
            let (Some(mut own), _) = verify::assess(setting, self.at(shorter, width), options)?
            else {
                continue;
            };
            (own.performance, own.is_pruned) = (performance, true);
            let serves_all = |own: &Verified| own.candidate.needs.scope == Scope::All;
            // It may have been given back a goal counter.
            if own.candidate.pool.len() == features
                && (serves_all(&own) || !serves_all(longer))
                && Score::of(&own) < bar
            {
                if self.sticks_on_made_problem(shorter, &longer.candidate)? {
                    break;
                }
                let (source, cost) = ("a pruned sketch", shorter.cost);
                tracing::info!(source, width, cost, features, "found a sketch");
                *longer = own;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The narrow evaluation of a sketch, as if it had the evidence of another.
    fn run(
        &self,
        candidate: &Candidate,
        like: &Verified,
        rival: Option<Score>,
    ) -> Result<Option<Performance>, Halt> {
        let sketch = Verified {
            candidate: candidate.clone(),
            ..like.clone()
        };
        let terms = Terms {
            is_narrow: true,
            rival,
            ..Terms::USUAL
        };
        verify::evaluate(self.setting, &sketch, terms, self.options)
    }

    fn at(&self, candidate: &Candidate, width: usize) -> Candidate {
        let (rules, needs) = (
            candidate.sketch.rules(),
            Requirements::least(self.options, width),
        );
        Candidate::of_exprs(
            candidate.exprs(),
            rules.to_vec(),
            self.setting.vocabulary,
            needs,
        )
    }

    /// Whether a brief search finds a made problem that only the longer sketch solves.
    fn sticks_on_made_problem(
        &self,
        shorter: &Candidate,
        longer: &Candidate,
    ) -> Result<bool, Halt> {
        let (seed, limits) = (self.options.seed, &self.options.limits);
        let family = self.family.get_or_init(|| {
            let tasks = Vec::from_iter(self.setting.tasks().into_iter().map(|own| own.1));
            Family::new(&tasks.first()?.domain, &tasks, None, limits).ok()
        });
        let stressing = Stressing::new(shorter.needs.width, seed, limits);
        let found = (family.as_ref())
            .map(|own| own.separate(&longer.sketch, &shorter.sketch, &stressing))
            .transpose();
        limits.spend(stressing.work);
        limits.check()?;
        Ok(found.map_err(Halt::Fault)?.flatten().is_some())
    }
}
