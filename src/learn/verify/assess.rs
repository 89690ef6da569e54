//! From a sketch that is not known to be minimal to one that may be an answer: it has its evidence,
//! and sees every goal.

use super::rollout::Rollout;
use super::runs::{self, RunResult, Until};
use super::{enumerated, separation};
use crate::features::Expr;
use crate::features::expr::Op;
use crate::learn::candidate::{Candidate, Requirements, Verified};
use crate::learn::halt::Halt;
use crate::learn::options::Options;
use crate::learn::outcome::{BestAttempt, Evidence};
use crate::learn::plans::goal_counters;
use crate::learn::steering::{SHORT_RUN_STATES, UNTRIED_PROBLEMS};
use crate::learn::training::Setting;
use crate::search::Status;
use crate::sketch::{self, Condition, Effect, Rule, Scope};
use crate::support::{Limit, Limits};
use crate::task::State;

/// A training problem, and the subgoals that lead to a state of it that a sketch does not serve.
type Unserved = (usize, Vec<State>);

/// A sketch that the judge may have run, as an answer at the least width that can be proved of it.
pub fn certify(
    setting: &Setting,
    own: &Verified,
    max_width: usize,
    options: &Options,
) -> Result<Option<Verified>, Halt> {
    let (mut best, body) = (None::<Verified>, own.candidate.body());
    for width in own.used_width()..=max_width {
        let needs = Requirements::least(options, width);
        let candidate =
            Candidate::of_exprs(body.0.clone(), body.1.clone(), setting.vocabulary, needs);
        if let Some(found) = assess(setting, candidate, options)?.0 {
            if !found.is_unproved {
                best = Some(found);
                break;
            }
            best.get_or_insert(found);
        }
    }
    // With a goal counter more it is another sketch.
    if let Some(best) = best.as_mut().filter(|best| best.candidate.body() == body) {
        best.runs.clone_from(&own.runs);
    }
    Ok(best)
}

/// How far a sketch that has failed gets on each problem.
pub fn attempt(
    setting: &Setting,
    candidate: &Candidate,
    options: &Options,
) -> Result<BestAttempt, Halt> {
    let mut attempt = BestAttempt {
        sketch: candidate.sketch.clone(),
        solved: Vec::new(),
        stuck: Vec::new(),
    };
    // It has not passed the checks of any width or scope.
    (attempt.sketch.width, attempt.sketch.scope) = (None, None);
    for (problem, task) in setting.tasks() {
        let rollout = Rollout {
            problem,
            task,
            seed: 0,
        };
        match rollout
            .run(candidate, SHORT_RUN_STATES, &options.limits)?
            .status
        {
            Status::Solved => attempt.solved.push(problem),
            Status::Stuck(stuck) => attempt.stuck.push((problem, stuck.state)),
            // Larger problems would take longer still.
            Status::Limit(Limit::States(_)) => break,
            Status::Limit(_) => {}
        }
    }
    attempt.solved.sort_unstable();
    Ok(attempt)
}

/// The sketch if it can be an answer, and a state of an enumerated problem where its width fails.
pub fn assess(
    setting: &Setting,
    mut candidate: Candidate,
    options: &Options,
) -> Result<(Option<Verified>, Option<Unserved>), Halt> {
    let (spaces, limits) = (&setting.problems.spaces, &options.limits);
    let failure = enumerated::first_failure(spaces, &candidate, limits)?;
    let unserved = failure.map(|(space, way)| spaces[space].way(&way));
    let is_unproved = unserved.is_some();
    let Some(evidence) = evidence(setting, &candidate, is_unproved, options)? else {
        return Ok((None, unserved));
    };
    if !is_unproved && options.scope.is_none() && !spaces.is_empty() {
        let mut everywhere = candidate.clone();
        (everywhere.needs.scope, everywhere.sketch.scope) = (Scope::All, Some(Scope::All));
        if enumerated::first_failure(spaces, &everywhere, limits)?.is_none() {
            candidate = everywhere;
        }
    }
    let verified = Verified {
        is_unproved,
        ..Verified::new(candidate, evidence)
    };
    let verified = with_goal_counters(setting, verified, options)?;
    let is_confused = options.separate_goals
        && separation::first_confusion(setting, &verified.candidate, true, options)?.is_some();
    Ok(((!is_confused).then_some(verified), unserved))
}

/// The evidence of runs on all problems where the width is not proved. None unless the sketch serves
/// over half of all problems, and sticks on none that is known to have a plan.
fn evidence(
    setting: &Setting,
    candidate: &Candidate,
    is_unproved: bool,
    options: &Options,
) -> Result<Option<Evidence>, Halt> {
    let (mut evidence, mut problems) = (setting.problems.evidence.clone(), Vec::new());
    if is_unproved {
        (problems, evidence.states) = (std::mem::take(&mut evidence.proved), 0);
        let is_simulated = |&own: &usize| setting.training[own].task().is_none();
        if options.scope.is_some() || problems.iter().any(is_simulated) {
            return Ok(None);
        }
    }
    problems.extend(setting.problems.large.iter().map(|large| large.problem));
    let (total, mut rest) = (evidence.proved.len() + problems.len(), &problems[..]);
    while !rest.is_empty() && evidence.untried.len() < UNTRIED_PROBLEMS {
        for result in runs::run_until(Until::Failure, setting, rest, candidate, options)? {
            if matches!(result, RunResult::Unsolved) && has_plan(setting, rest[0], &options.limits)?
            {
                return Ok(None);
            }
            result.enter(rest[0], &mut evidence);
            rest = &rest[1..];
        }
    }
    rest.iter()
        .for_each(|&problem| RunResult::Untried.enter(problem, &mut evidence));
    Ok((2 * (evidence.proved.len() + evidence.run.len()) > total).then_some(evidence))
}

/// Whether a problem that is not skipped is known to have a plan.
pub fn has_plan(setting: &Setting, problem: usize, limits: &Limits) -> Result<bool, Limit> {
    (setting.large(problem)).map_or(Ok(true), |large| Ok(large.has_plan(limits)? == Some(true)))
}

/// The sketch with the goal counters that it needs.
pub fn with_goal_counters(
    setting: &Setting,
    mut verified: Verified,
    options: &Options,
) -> Result<Verified, Halt> {
    if let Some(counters) = missing_counters(setting, &verified.candidate, options)? {
        // The rules for the counters make the search see those goals, but may lead it astray.
        let ruled = with_counters(setting, &verified.candidate, &counters, true);
        let is_as_good =
            enumerated::first_failure(&setting.problems.spaces, &ruled, &options.limits)?.is_none()
                && evidence(setting, &ruled, false, options)?.as_ref() == Some(&verified.evidence);
        verified.candidate = if is_as_good {
            ruled
        } else {
            with_counters(setting, &verified.candidate, &counters, false)
        };
        verified.bound = None;
    }
    Ok(verified)
}

/// The goal counters that the sketch needs to tell goal states from the others, if it needs any.
fn missing_counters(
    setting: &Setting,
    candidate: &Candidate,
    options: &Options,
) -> Result<Option<Vec<Expr>>, Halt> {
    if separation::first_confusion(setting, candidate, true, options)?.is_none() {
        return Ok(None);
    }
    let instances = setting.training.iter().map(|own| own.model().instance());
    let mut counters = goal_counters(setting.vocabulary, instances, false);
    if options.grammar.counts_goals() {
        counters = vec![Expr::new(Op::Goals, Vec::new())];
    }
    let features = candidate.sketch.features();
    counters.retain(|counter| features.iter().all(|own| own.expr() != Some(counter)));
    let fits = !counters.is_empty() && features.len() + counters.len() <= sketch::MAX_FEATURES;
    Ok(fits.then_some(counters))
}

/// The sketch with more features, which its rules leave free. If `ruled`, each also gets the rule
/// that it falls while all before it stay, which keeps the rules terminating.
fn with_counters(
    setting: &Setting,
    candidate: &Candidate,
    counters: &[Expr],
    ruled: bool,
) -> Candidate {
    let exprs = [&candidate.exprs()[..], counters].concat();
    let mut rules = candidate.sketch.rules().to_vec();
    for place in (exprs.len() - counters.len()..exprs.len())
        .filter(|&own| ruled && exprs[own].op != Op::Nullary)
    {
        let mut rule = Rule {
            conditions: vec![Condition::Any; place],
            effects: vec![Effect::Unchanged; place],
        };
        rule.conditions.push(Condition::Positive);
        rule.effects.push(Effect::Falls);
        rules.insert(0, rule);
    }
    for rule in &mut rules {
        rule.conditions.resize(exprs.len(), Condition::Any);
        rule.effects.resize(exprs.len(), Effect::Any);
    }
    Candidate::of_exprs(exprs, rules, setting.vocabulary, candidate.needs)
}
