//! The loop that finds a minimal sketch of one width: MaxSAT by implicit hitting sets.
//!
//! If Φ admits a sketch, so does every superset. So a Φ that admits none yields a core, a set of
//! features of which every sketch needs one; and the cheapest Φ that hits all cores and passes the
//! checks is minimal.

use super::candidate::{Candidate, Terms, Verified};
use super::examples::{Examples, FeatureId, Goals};
use super::halt::Halt;
use super::incumbent::{Incumbent, Progress, Reporter};
use super::options::Options;
use super::outcome::{Evidence, Phase};
use super::rules::{self, Spec};
use super::sat::{self, Answer, ClassId, Classes};
use super::selection::{Knowledge, Selected, Selector};
use super::steering::{CHECK_WORK, DOUBTFUL_WORK, SIMPLIFY_ROUNDS, TIE_WORK};
use super::training::Setting;
use super::verify::{self, Checked, Verifier, not_one_object};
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

pub struct Proof<'a> {
    setting: &'a Setting<'a>,
    options: &'a Options,
    width: usize,
    incumbent: &'a Incumbent,
    knowledge: Knowledge<'a>,
    selector: Selector,
    verifier: Verifier<'a>,
    max_work: u64,
}

impl<'a> Proof<'a> {
    pub fn new(
        setting: &'a Setting<'a>,
        options: &'a Options,
        width: usize,
        incumbent: &'a Incumbent,
    ) -> Self {
        incumbent.advance(width, Progress::default());
        Self {
            setting,
            options,
            width,
            incumbent,
            knowledge: Knowledge::new(setting, options),
            selector: Selector::new(options.seed),
            verifier: Verifier::new(setting, options),
            max_work: u64::MAX,
        }
    }

    /// One round of the loop in `docs/learning.md`.
    fn round(&mut self, reporter: &mut Reporter) -> Result<Round, Halt> {
        self.refresh_pool(reporter)?;

        // 1. Take a Φ that has a feature of every core.
        let (features, rounds) = match self.selector.next(&mut self.knowledge)? {
            Selected::Set(features, rounds) => (features, rounds),
            Selected::Pause => return Ok(Round::Going),
            Selected::Exhausted => return Ok(Round::Exhausted),
        };

        // 2. Ask the solver for good classes that meet the examples.
        let (examples, limits) = (&self.knowledge.examples, &self.options.limits);
        let mut classes = self.knowledge.classes(&features);
        let good = match sat::solve(&mut classes, examples, self.selector.goals, rounds, limits)? {
            Answer::Good(good) => good,
            // 3. If there are none, the refutation gives a core that Φ misses.
            Answer::Impossible(refutation) => {
                self.knowledge.work += 1;
                self.knowledge.add(refutation);
                return Ok(Round::Going);
            }
            Answer::Undecided => {
                self.selector.drop_current();
                return Ok(Round::Going);
            }
        };

        // 4. Otherwise make rules and check them. A failure is a new example.
        let (rules, goals) = self.make_rules(&mut classes, good, rounds)?;
        let found = self.check(&features, rules, goals, reporter)?;
        Ok(found.map_or(Round::Going, |found| Round::Found(Box::new(found))))
    }

    /// Goes round once, and tells the incumbent what that proved.
    pub fn take_turn(&mut self, reporter: &mut Reporter) -> Result<Option<End>, Halt> {
        let end = match self.round(reporter)? {
            Round::Going => (self.knowledge.work > self.max_work).then_some(End::Doubtful),
            Round::Exhausted => {
                self.selector.raise_bound();
                let (bound, work) = (self.selector.bound, self.knowledge.work);
                tracing::info!(
                    bound,
                    cores = self.knowledge.cores.len(),
                    work,
                    "ruled out a cost"
                );
                self.knowledge.unserved().map(|unserved| {
                    let mut assumed = self.verifier.assumed();
                    assumed.retain(|&problem| unserved.iter().any(|own| own.0 == problem));
                    self.incumbent.rule_out(self.width, unserved, assumed);
                    End::None
                })
            }
            Round::Found(found) if found.candidate.cost <= self.selector.bound => {
                Some(End::Minimal(found))
            }
            Round::Found(greedy) => {
                self.selector.end_greedy();
                self.max_work = u64::MAX;
                self.offer(greedy.candidate, greedy.evidence)?;
                None
            }
        };
        self.report(Phase::Searching, reporter);
        Ok(end)
    }

    /// At the least cost, prefers rules that accept the last step, and then fewer and simpler ones.
    pub fn polish(
        &mut self,
        mut best: Verified,
        reporter: &mut Reporter,
    ) -> Result<Verified, Halt> {
        self.settle(&best, reporter);
        self.selector = Selector::within(self.selector.bound, Goals::Ruled);
        let max_work = self.knowledge.work * 3 / 2 + TIE_WORK;
        while best.candidate.terms.goals == Goals::Free && self.knowledge.work <= max_work {
            match self.round(reporter)? {
                Round::Going => {}
                Round::Exhausted => break,
                Round::Found(ruled) => {
                    best = *ruled;
                    self.settle(&best, reporter);
                }
            }
        }
        self.simplify(best, reporter)
    }

    /// Looks for fewer and simpler rules over the same features.
    pub fn simplify(&mut self, best: Verified, reporter: &mut Reporter) -> Result<Verified, Halt> {
        let Candidate {
            sketch,
            pool,
            terms,
            ..
        } = best.candidate.clone();
        let features: Vec<_> = (0..pool.len()).map(FeatureId).collect();
        self.knowledge.narrow_to(pool)?;
        for _ in 0..SIMPLIFY_ROUNDS {
            let spec = self.spec(&mut self.knowledge.classes(&features), terms.goals);
            let Some(fewer) = rules::fewer(&spec, sketch.rules(), &self.options.limits)? else {
                break;
            };
            let rules = spec.generalise(fewer, &self.options.limits)?;
            if let Some(simpler) = self.check(&features, rules, terms.goals, reporter)? {
                self.settle(&simpler, reporter);
                return Ok(simpler);
            }
        }
        Ok(best)
    }

    /// Before the first turn: takes these examples in place of none.
    pub fn start_from(&mut self, examples: Examples) {
        self.knowledge.start_from(examples);
    }

    pub fn work(&self) -> u64 {
        self.knowledge.work
    }

    pub fn has_example_from(&self, problem: usize) -> bool {
        let mut examples = self.knowledge.examples.list.iter();
        examples.any(|example| example.origin.0 == problem)
    }

    /// Heeds the limits, and generates the pool that the bound asks for.
    fn refresh_pool(&mut self, reporter: &mut Reporter) -> Result<(), Limit> {
        self.options.limits.check()?;
        self.knowledge.fits(self.knowledge.matrix.pool.len())?;
        if let Some(complexity) = self.selector.pool_needed(&self.knowledge) {
            self.report(Phase::Generating, reporter);
            self.knowledge.generate(complexity)?;
        }
        Ok(())
    }

    /// Rules that are as general as the examples allow, and accept the last step if Φ admits that.
    fn make_rules(
        &self,
        classes: &mut Classes,
        good: Vec<ClassId>,
        rounds: usize,
    ) -> Result<(Vec<Rule>, Goals), Limit> {
        if classes.boolean().len() > sketch::MAX_FEATURES {
            return Err(Limit::Features(sketch::MAX_FEATURES));
        }
        let (examples, limits) = (&self.knowledge.examples, &self.options.limits);
        let (mut goals, mut good) = (self.selector.goals, good);
        if goals == Goals::Free
            && let Answer::Good(ruled) =
                sat::solve(classes, examples, Goals::Ruled, rounds, limits)?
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
        reporter: &mut Reporter,
    ) -> Result<Option<Verified>, Halt> {
        let (pool, terms) = (
            &self.knowledge.matrix.pool,
            Terms::of(self.options, self.width, goals),
        );
        let candidate = Candidate::new(pool, features, rules, self.setting.vocabulary, terms);
        self.report(Phase::Checking, reporter);
        self.knowledge.work += CHECK_WORK;
        let examples = &mut self.knowledge.examples;
        match self
            .verifier
            .check(&candidate, examples, self.selector.bound)?
        {
            Checked::Passed(_) if self.is_outside_grammar(features, candidate.cost)? => {}
            Checked::Passed(evidence) => {
                let rules = candidate.sketch.rules().len();
                tracing::info!(cost = candidate.cost, rules, ?goals, "found a sketch");
                return Ok(Some(Verified::new(candidate, evidence)));
            }
            Checked::FailedOnDoubtful(evidence) => {
                self.max_work = self.knowledge.work + DOUBTFUL_WORK;
                self.offer(candidate, evidence)?;
            }
            Checked::Failed => {}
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
        let counts = pool.assumptions(features, self.setting.vocabulary);
        let witness = not_one_object(self.setting, counts, &self.options.limits)?;
        if let Some((instance, state)) = &witness {
            self.knowledge.add_witness(instance, state);
            self.selector.restart();
        }
        Ok(witness.is_some())
    }

    /// Offers a sketch that is not known to be minimal.
    fn offer(&self, candidate: Candidate, evidence: Evidence) -> Result<(), Halt> {
        self.incumbent.offer(verify::grade(
            self.setting,
            candidate,
            evidence,
            self.options,
        )?);
        Ok(())
    }

    fn settle(&self, minimal: &Verified, reporter: &mut Reporter) {
        self.incumbent.settle(minimal.clone());
        self.report(Phase::Searching, reporter);
    }

    fn report(&self, phase: Phase, reporter: &mut Reporter) {
        let progress = Progress {
            lower_bound: self
                .verifier
                .first_assumption()
                .unwrap_or(self.selector.bound),
            examples: self.knowledge.examples.list.len(),
            cores: self.knowledge.refutations.len(),
        };
        self.incumbent.advance(self.width, progress);
        reporter.report(phase);
    }
}
