//! From a sketch that is not known to be minimal to one that may be offered: it sees every goal, and
//! has its evidence and its marks in the exam.

use super::outing::Outing;
use super::{enumerated, exam, separation};
use crate::features::Expr;
use crate::features::expr::Op;
use crate::learn::candidate::{Candidate, Features, Verified};
use crate::learn::halt::Halt;
use crate::learn::options::{Options, Width};
use crate::learn::outcome::Evidence;
use crate::learn::plans::goal_counters;
use crate::learn::steering::{ORDERS, RUN_STATES};
use crate::learn::training::Setting;
use crate::search::Status;
use crate::sketch::{self, Condition, Effect, Rule, Scope};
use crate::task::State;

/// A training problem, and the subgoals that lead to a state of it that a sketch does not serve.
type Unserved = (usize, Vec<State>);

/// The sketch if it can be an answer, and a state of an enumerated problem where its width fails.
pub type Assessed = (Option<Verified>, Option<Unserved>);

/// Grades a sketch that has passed the verifier with this evidence.
pub fn grade(
    setting: &Setting,
    candidate: Candidate,
    evidence: Evidence,
    options: &Options,
) -> Result<Verified, Halt> {
    let mut verified = completed(setting, candidate, evidence, options)?;
    verified.merit = exam::exam(setting, &verified.candidate, options)?;
    Ok(verified)
}

/// The sketch with the goal counters and the margin that it needs.
fn completed(
    setting: &Setting,
    candidate: Candidate,
    evidence: Evidence,
    options: &Options,
) -> Result<Verified, Halt> {
    let mut verified = Verified::new(candidate, evidence);
    if let Some(counters) = missing_counters(setting, &verified.candidate, options)? {
        // The rules for the counters make the search see those goals, but may lead it astray.
        let ruled = with_counters(setting, &verified.candidate, &counters, true);
        let is_as_good =
            enumerated::first_failure(&setting.problems.spaces, &ruled, &options.limits)?.is_none()
                && run_large(setting, &ruled, options)? == verified.evidence;
        verified.candidate = if is_as_good {
            ruled
        } else {
            with_counters(setting, &verified.candidate, &counters, false)
        };
        verified.features = Features::WithCounters;
    }
    // Larger problems hold cases that no training problem has, and SIW_R pays for a margin only
    // where it would stick.
    if options.max_width == Width::Auto && verified.candidate.terms.width == 1 {
        verified.candidate.sketch.width = Some(2);
    }
    Ok(verified)
}

/// Checks a sketch over features from plans. It has yet to take the exam.
pub fn assess(
    setting: &Setting,
    mut candidate: Candidate,
    options: &Options,
) -> Result<Assessed, Halt> {
    let (spaces, limits) = (&setting.problems.spaces, &options.limits);
    let failure = enumerated::first_failure(spaces, &candidate, limits)?;
    let unserved = failure.map(|(space, way)| spaces[space].way(&way));
    let mut evidence = run_large(setting, &candidate, options)?;
    if unserved.is_some() {
        let small = std::mem::take(&mut evidence.proved);
        if options.scope.is_some()
            || !small
                .iter()
                .all(|&own| setting.training[own].task().is_some())
        {
            return Ok((None, unserved));
        }
        for problem in small {
            record(setting, problem, &candidate, options, &mut evidence)?;
        }
        evidence.states = 0;
    } else if options.scope.is_none() && !spaces.is_empty() {
        let mut everywhere = candidate.clone();
        (everywhere.terms.scope, everywhere.sketch.scope) = (Scope::All, Some(Scope::All));
        if enumerated::first_failure(spaces, &everywhere, limits)?.is_none() {
            candidate = everywhere;
        }
    }
    let mut is_answer = 2 * (evidence.proved.len() + evidence.run.len()) > setting.tasks().len();
    for &problem in &evidence.unsolved {
        let large = setting
            .problems
            .large
            .iter()
            .find(|large| large.problem == problem);
        is_answer = is_answer
            && large.map_or(Ok(Some(true)), |large| large.has_plan(limits))? != Some(true);
    }
    if !is_answer {
        return Ok((None, unserved));
    }
    let mut verified = completed(setting, candidate, evidence, options)?;
    (verified.features, verified.merit.is_unproved) = (Features::FromPlans, unserved.is_some());
    let is_confused = options.separate_goals
        && separation::first_confusion(setting, &verified.candidate, true, options)?.is_some();
    Ok(((!is_confused).then_some(verified), unserved))
}

/// The evidence of the enumerated problems, with that of runs on the others.
fn run_large(
    setting: &Setting,
    candidate: &Candidate,
    options: &Options,
) -> Result<Evidence, Halt> {
    let mut evidence = setting.problems.evidence.clone();
    for large in &setting.problems.large {
        record(setting, large.problem, candidate, options, &mut evidence)?;
    }
    Ok(evidence)
}

fn record(
    setting: &Setting,
    problem: usize,
    candidate: &Candidate,
    options: &Options,
    evidence: &mut Evidence,
) -> Result<(), Halt> {
    let mut list = &mut evidence.untried;
    if let Some(task) = setting.training[problem].task() {
        let status = |order| {
            let outing = Outing::in_order(problem, order, options.seed);
            outing
                .run(task, candidate, RUN_STATES, &options.limits)
                .map(|(_, run)| run.status)
        };
        match (0..ORDERS)
            .map(status)
            .find(|own| !matches!(own, Ok(Status::Solved)))
            .transpose()?
        {
            None => list = &mut evidence.run,
            Some(Status::Stuck(_)) => list = &mut evidence.unsolved,
            Some(_) => {}
        }
    }
    list.insert(list.partition_point(|&other| other < problem), problem);
    Ok(())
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
    let mut counters = goal_counters(setting.vocabulary, instances);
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
    let own = candidate
        .sketch
        .features()
        .iter()
        .filter_map(|own| own.expr());
    let exprs: Vec<Expr> = own.chain(counters).cloned().collect();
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
    Candidate::of_exprs(exprs, rules, setting.vocabulary, candidate.terms)
}
