//! The loop that finds a minimal sketch of one width: MaxSAT by implicit hitting sets.
//!
//! If Φ admits a sketch, so does every superset. So a Φ that admits none yields a core, a set of
//! features of which every sketch needs one; and the cheapest Φ that hits all cores and passes the
//! checks is minimal.

use std::sync::Arc;
use std::time::Instant;

use super::rules::{self, Spec};
use super::sat::{self, Answer, ClassId, Classes};
use super::selection::{Knowledge, Selected, Selector};
use crate::learn::candidate::{Candidate, Requirements, Verified};
use crate::learn::examples::{FeatureId, Goals};
use crate::learn::halt::Halt;
use crate::learn::options::{Options, Training};
use crate::learn::outcome::{Bound, Phase};
use crate::learn::steering::{DOUBTFUL_WORK, TIE_WORK};
use crate::learn::training::Setting;
use crate::learn::verify::{CheckResult, Verifier, not_one_object};
use crate::sketch::{self, Rule};
use crate::support::Limit;

/// What one round of the loop came to.
enum Round {
    Going,
    /// No Φ within the bound admits a sketch.
    Exhausted,
    Found(Box<Verified>),
}

/// Why the proof is over.
pub enum End {
    /// A sketch meets the bound.
    Minimal(Box<Verified>),
    /// The grammar has no sketch.
    None,
    /// The best sketch fails only on problems that may have no plan, and more work did not help.
    Doubtful,
}

pub struct Search<'a> {
    options: &'a Options,
    width: usize,
    knowledge: Knowledge<'a>,
    selector: Selector,
    verifier: Verifier<'a>,
    max_work: u64,
    history: Arc<Vec<(Instant, u32)>>,
    /// A sketch from the last round that fails only on problems that may have no plan.
    other: Option<Verified>,
}

impl<'a> Search<'a> {
    pub fn new(setting: &'a Setting<'a>, options: &'a Options, width: usize) -> Self {
        Self {
            options,
            width,
            knowledge: Knowledge::new(setting, options),
            selector: Selector::within(0, Goals::Free),
            verifier: Verifier::new(setting, options),
            max_work: u64::MAX,
            history: Arc::new(vec![(Instant::now(), 0)]),
            other: None,
        }
    }

    /// One round of the loop in `docs/learner.md`.
    fn round(&mut self) -> Result<Round, Halt> {
        self.refresh_pool()?;

        // 1. Take a Φ that has a feature of every core.
        let features = match self.selector.next(&mut self.knowledge)? {
            Selected::Set(features) => self.knowledge.with_given(&features),
            Selected::Pause => return Ok(Round::Going),
            Selected::Exhausted => return Ok(Round::Exhausted),
        };

        // 2. Ask the solver for good classes that meet the examples.
        let (examples, limits) = (&self.knowledge.examples, &self.options.limits);
        let mut classes = self.knowledge.classes(&features)?;
        let good = match sat::solve(&mut classes, examples, self.selector.goals, limits)? {
            Answer::Good(good) => good,
            // 3. If there are none, the refutation gives a core that Φ misses.
            Answer::Impossible(refutation) => {
                self.knowledge.add(refutation);
                return Ok(Round::Going);
            }
        };

        // 4. Otherwise make rules and check them. A failure is a new example.
        let (rules, goals) = self.make_rules(&mut classes, good)?;
        let found = self.check(&features, rules, goals)?;
        Ok(found.map_or(Round::Going, |found| Round::Found(Box::new(found))))
    }

    /// Goes round once, and says why if that ends the proof.
    pub fn advance(&mut self) -> Result<Option<End>, Halt> {
        Ok(match self.round()? {
            Round::Going => (self.work() > self.max_work).then_some(End::Doubtful),
            Round::Exhausted => {
                self.selector.raise_bound();
                if self.verifier.first_assumption().is_none() {
                    Arc::make_mut(&mut self.history).push((Instant::now(), self.selector.bound));
                }
                let (bound, cores) = (self.selector.bound, self.knowledge.cores.len());
                tracing::info!(
                    self.width,
                    bound,
                    cores,
                    work = self.work(),
                    "ruled out a cost"
                );
                self.knowledge.find_unserved().then_some(End::None)
            }
            Round::Found(found) => Some(End::Minimal(found)),
        })
    }

    /// What is proved so far.
    pub fn bound(&self) -> Bound {
        let (unserved, mut assumed) = (self.knowledge.unserved.clone(), self.verifier.assumed());
        assumed.retain(|&problem| unserved.iter().flatten().any(|own| own.0 == problem));
        let pool = self.selector.pool_needed(&self.knowledge);
        Bound {
            cost: (self.verifier.first_assumption()).unwrap_or(self.selector.bound),
            made: Vec::new(),
            history: self.history.clone(),
            phase: Some(pool.map_or(Phase::Searching, |_| Phase::Generating)),
            examples: self.examples(),
            cores: self.knowledge.refutations.len(),
            unserved,
            assumed,
        }
    }

    pub fn take_other(&mut self) -> Option<Verified> {
        self.other.take()
    }

    /// At the least cost, looks for rules that also accept the last step into the goal.
    pub fn prefer_last_step(&mut self, best: &mut Verified) -> Result<(), Halt> {
        self.selector = Selector::within(self.selector.bound, Goals::Ruled);
        let max_work = self.work() * 3 / 2 + TIE_WORK;
        while best.candidate.needs.goals == Goals::Free && self.work() <= max_work {
            match self.round()? {
                Round::Going => {}
                Round::Exhausted => break,
                Round::Found(ruled) => *best = *ruled,
            }
        }
        Ok(())
    }

    /// Goes on from a minimal sketch, with more problems. The bound holds for them too.
    pub fn extend(&mut self, more: &[Training<'a>]) -> Result<(), Limit> {
        self.verifier.extend(more)?;
        self.selector = Selector::within(self.selector.bound, Goals::Free);
        self.knowledge.extend(&self.verifier.setting)
    }

    pub fn setting(&self) -> &Setting<'a> {
        &self.verifier.setting
    }

    fn work(&self) -> u64 {
        self.knowledge.work()
    }

    fn examples(&self) -> usize {
        self.knowledge.examples.list.len()
    }

    /// Heeds the limits, and generates the pool that the bound asks for.
    fn refresh_pool(&mut self) -> Result<(), Limit> {
        self.options.limits.check()?;
        self.knowledge.fits(self.knowledge.matrix.pool.len())?;
        if let Some(complexity) = self.selector.pool_needed(&self.knowledge) {
            self.knowledge.generate(complexity)?;
        }
        Ok(())
    }

    /// Rules that are as general as the examples allow, and accept the last step if Φ admits that.
    fn make_rules(
        &self,
        classes: &mut Classes,
        good: Vec<ClassId>,
    ) -> Result<(Vec<Rule>, Goals), Limit> {
        if classes.boolean().len() > sketch::MAX_FEATURES {
            return Err(Limit::Features(sketch::MAX_FEATURES));
        }
        let (examples, limits) = (&self.knowledge.examples, &self.options.limits);
        let (mut goals, mut good) = (self.selector.goals, good);
        if let Some(given) = &self.options.given {
            let spec = self.spec(classes, goals);
            if let Some(rules) = rules::repair(&spec, &given.rules(&spec.boolean), limits)? {
                return Ok((rules, goals));
            }
        }
        if goals == Goals::Free
            && let Answer::Good(ruled) = sat::solve(classes, examples, Goals::Ruled, limits)?
        {
            (goals, good) = (Goals::Ruled, ruled);
        }
        let spec = self.spec(classes, goals);
        let rules = good.into_iter().map(|class| spec.exact_rule(class));
        Ok((spec.generalise(rules.collect(), limits)?, goals))
    }

    fn spec(&self, classes: &mut Classes, goals: Goals) -> Spec {
        Spec::new(
            classes,
            &self.knowledge.examples,
            goals,
            self.options.termination,
        )
    }

    /// The sketch with its evidence if it passes. If not, there is a new example.
    fn check(
        &mut self,
        features: &[FeatureId],
        rules: Vec<Rule>,
        goals: Goals,
    ) -> Result<Option<Verified>, Halt> {
        let (pool, needs) = (
            &self.knowledge.matrix.pool,
            Requirements::strict(self.options, self.width, goals),
        );
        let mut candidate = Candidate::new(pool, features, rules, self.setting().vocabulary, needs);
        if let Some(given) = &self.options.given {
            given.name(&mut candidate.sketch);
        }
        let examples = &mut self.knowledge.examples;
        match self
            .verifier
            .check(&candidate, examples, self.selector.bound)?
        {
            CheckResult::Passed(_) if self.is_outside_grammar(features, candidate.cost)? => {}
            CheckResult::Passed(evidence) => {
                let rules = candidate.sketch.rules().len();
                tracing::info!(cost = candidate.cost, rules, ?goals, "found a sketch");
                return Ok(Some(Verified::new(candidate, evidence)));
            }
            CheckResult::FailedOnDoubtful(evidence) => {
                self.max_work = self.work() + DOUBTFUL_WORK;
                self.other = Some(Verified::new(candidate, evidence));
            }
            CheckResult::Failed => {}
        }
        self.knowledge.catch_up()?;
        Ok(None)
    }

    /// Whether a sketch that would be minimal has a concept that passed `one-object` wrongly. The
    /// pool then loses that concept. The bound stands, as it held for the larger pool.
    fn is_outside_grammar(&mut self, features: &[FeatureId], cost: u32) -> Result<bool, Limit> {
        if cost > self.selector.bound {
            return Ok(false);
        }
        let (pool, features) = (&self.knowledge.matrix.pool, features.iter().map(|id| id.0));
        let counts = pool.assumptions(features, self.setting().vocabulary);
        let witness = not_one_object(self.setting(), counts, &self.options.limits)?;
        if let Some((instance, state)) = &witness {
            self.knowledge.add_witness(instance, state);
            self.selector.restart();
        }
        Ok(witness.is_some())
    }
}
