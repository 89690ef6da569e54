//! A ranked list that is grown from the goal counter by runs alone: of the simple measures, it
//! takes the one that saves the most search, for as long as one saves much.
//!
//! Hints lead a list along good plans. This finds the subgoals that no good plan has and that still
//! make search easy, such as to keep every result.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::ranks::{self, Rank};
use crate::features::expr::{Op, Sort};
use crate::features::{Definition, Evaluator, Expr};
use crate::learn::candidate::{Candidate, Requirements};
use crate::learn::examples::FeatureId;
use crate::learn::halt::Halt;
use crate::learn::options::Options;
use crate::learn::plans;
use crate::learn::strategy::{Findings, Strategy};
use crate::learn::training::{self, Setting};
use crate::learn::verify::{self, Rollout};
use crate::task::{Model, Task};

/// A list is run on this many problems, of all sizes but the smallest, on which any list does well.
const PROBLEMS: usize = 10;

/// A run that takes more states counts as failed. It leaves SIW_R room to turn to its narrow
/// search once, and lets some dozens of measures be tried in a few seconds.
const STATES: u64 = 100_000;

/// Measures are told apart on random walks of this length, one in each of the problems.
const WALK: usize = 100;

/// Most measures save nothing. So one is dropped unless it saves some on this many problems, the
/// hardest.
const HEAT: usize = 2;

/// A measure must leave at most this share of the search, which is about what the score asks of
/// one more feature.
const LEFT: f64 = 0.7;

/// A list with the states that it takes on each problem, the hardest first.
#[derive(Clone)]
struct Tried {
    ranks: Vec<Rank>,
    efforts: Vec<(usize, u64)>,
}

impl Tried {
    /// A list that does not would take long to evaluate, and lose.
    fn solves_most(&self) -> bool {
        2 * self.efforts.iter().filter(|own| own.1 <= STATES).count() > self.efforts.len()
    }

    fn total(&self, problems: usize) -> u64 {
        self.efforts.iter().take(problems).map(|own| own.1).sum()
    }
}

pub struct GreedyList<'a> {
    setting: &'a Setting<'a>,
    options: &'a Options,
    width: usize,
    /// The goal counters, and the measures that may follow them.
    features: Vec<Expr>,
    counters: usize,
    list: Option<Tried>,
    /// The lists with one more rank that are yet to be tried, and the best of the others.
    untried: Vec<Vec<Rank>>,
    best: Option<Tried>,
}

fn sample<'a>(setting: &'a Setting<'a>) -> Vec<(usize, &'a Task)> {
    let tasks = setting.tasks();
    let larger = &tasks[tasks.len() / 3..];
    let step = larger.len().div_ceil(PROBLEMS).max(1);
    larger.iter().rev().step_by(step).copied().collect()
}

/// The first of the measures that rise and fall alike on random walks, without those that never move.
fn distinct(measures: Vec<Expr>, tasks: &[(usize, &Task)], options: &Options) -> Vec<Expr> {
    let definitions = Vec::from_iter(measures.iter().cloned().map(Definition::Expr));
    let (mut rng, mut moves) = (
        Rng::with_seed(options.seed),
        vec![Vec::new(); measures.len()],
    );
    for &(_, task) in tasks {
        let evaluator = Evaluator::new(&definitions, task.instance());
        let evaluator = evaluator
            .expect("they are from this vocabulary")
            .within(&options.limits);
        let walk = training::wander(task, Some(task), WALK, &mut rng, &options.limits);
        for pair in Vec::from_iter(walk.iter().map(|state| evaluator.values(state))).windows(2) {
            for (place, own) in moves.iter_mut().enumerate() {
                own.push(pair[0][place].cmp(&pair[1][place]));
            }
        }
    }
    let mut seen = FxHashSet::default();
    let is_new = |(_, own): &(Expr, Vec<std::cmp::Ordering>)| {
        own.iter().any(|step| step.is_ne()) && seen.insert(own.clone())
    };
    measures
        .into_iter()
        .zip(moves)
        .filter(is_new)
        .map(|own| own.0)
        .collect()
}

impl<'a> GreedyList<'a> {
    pub fn new(setting: &'a Setting<'a>, options: &'a Options, width: usize) -> Self {
        let instances = Vec::from_iter(setting.tasks().iter().map(|own| own.1.instance()));
        let mut features = plans::goal_counters(setting.vocabulary, instances.iter().copied());
        let is_count = |own: &Expr| own.op.sort() == Sort::Numerical;
        if !matches!(&features[..], [only] if is_count(only)) && options.grammar.counts_goals() {
            features = vec![Expr::new(Op::Goals, Vec::new())];
        }
        features.retain(|own| is_count(own) && options.allows(own));
        let counters = features.len();
        if options.grammar.from_plans && !instances.is_empty() {
            let fits = |own: &Expr| options.allows(own);
            let measures = plans::goal_features(&instances, false)
                .into_iter()
                .filter(fits);
            features.extend(distinct(measures.collect(), &sample(setting), options));
        }
        Self {
            setting,
            options,
            width,
            features,
            counters,
            list: None,
            untried: Vec::new(),
            best: None,
        }
    }

    fn is_boolean(&self, feature: FeatureId) -> bool {
        self.features[feature.0].op.sort() == Sort::Boolean
    }

    fn candidate(&self, ranks: &[Rank]) -> Candidate {
        let (features, rules) = ranks::sketch(ranks, |own| self.is_boolean(own));
        let exprs = features.iter().map(|own| self.features[own.0].clone());
        let needs = Requirements::least(self.options, self.width);
        Candidate::of_exprs(exprs.collect(), rules, self.setting.vocabulary, needs)
    }

    /// The list with each measure that it lacks, in each direction that terminates.
    fn extensions(&self, ranks: &[Rank]) -> Vec<Vec<Rank>> {
        let is_new = |&own: &usize| {
            ranks
                .iter()
                .all(|rank| self.features[rank.feature.0] != self.features[own])
        };
        let mut all = Vec::new();
        for feature in (self.counters..self.features.len())
            .filter(is_new)
            .map(FeatureId)
        {
            for rises in [false, true]
                .into_iter()
                .filter(|&own| !own || self.is_boolean(feature))
            {
                let rank = Rank {
                    feature,
                    rises,
                    guard: None,
                };
                all.push([ranks, &[rank]].concat());
            }
        }
        all
    }

    /// Runs the list on the problems of `rival`, unless it takes `most` states, or in the heat no
    /// fewer than `rival` or over twice those of the best so far.
    fn run(&self, ranks: Vec<Rank>, rival: &Tried, most: u64) -> Result<Option<Tried>, Halt> {
        let candidate = self.candidate(&ranks);
        let mut own = Tried {
            ranks,
            efforts: Vec::new(),
        };
        let in_heat = |own: &&(usize, u64)| {
            rival
                .efforts
                .iter()
                .take(HEAT)
                .any(|other| other.0 == own.0)
        };
        let heat = |list: &Tried| {
            list.efforts
                .iter()
                .filter(in_heat)
                .map(|own| own.1)
                .sum::<u64>()
        };
        let bar = self
            .best
            .as_ref()
            .map_or(u64::MAX, |best| 2 * heat(best) + 1)
            .min(heat(rival));
        for (place, &(problem, _)) in rival.efforts.iter().enumerate() {
            let most = if place < HEAT { most.min(bar) } else { most };
            let task = self.setting.training[problem]
                .task()
                .expect("only tasks were chosen");
            let states = STATES.min(most - own.total(place));
            let rollout = Rollout::in_order(problem, 0, self.options.seed);
            let (_, run) = rollout.run(task, &candidate, states, &self.options.limits)?;
            let effort = if run.is_solved() {
                run.generated
            } else {
                2 * STATES
            };
            own.efforts.push((problem, effort));
            if own.total(place + 1) >= most {
                return Ok(None);
            }
        }
        // Of the problems that it fails, the smallest are the likeliest to be solved next.
        let size = |problem: usize| {
            self.setting.training[problem]
                .model()
                .instance()
                .objects()
                .len()
        };
        own.efforts
            .sort_by_key(|&(problem, effort)| (u64::MAX - effort, size(problem)));
        Ok(Some(own))
    }

    /// The goal counters alone.
    fn first(&self) -> Result<Option<Tried>, Halt> {
        let rank = |own| Rank {
            feature: FeatureId(own),
            rises: false,
            guard: None,
        };
        let nothing = Tried {
            ranks: Vec::from_iter((0..self.counters).map(rank)),
            efforts: Vec::from_iter(sample(self.setting).iter().map(|own| (own.0, 3 * STATES))),
        };
        self.run(nothing.ranks.clone(), &nothing, u64::MAX)
    }
}

impl Strategy for GreedyList<'_> {
    fn advance(&mut self, findings: &mut Findings) -> Result<bool, Halt> {
        if let (Some(list), Some(ranks)) = (&self.list, self.untried.pop()) {
            let wanted = (LEFT * list.total(PROBLEMS) as f64) as u64;
            let most = self
                .best
                .as_ref()
                .map_or(wanted, |best| best.total(PROBLEMS));
            self.best = self.run(ranks, list, most)?.or(self.best.take());
            return Ok(true);
        }
        let next = if self.list.is_none() {
            self.first()?
        } else {
            self.best.take()
        };
        if let Some(next) = next {
            tracing::debug!(
                ranks = next.ranks.len(),
                states = next.total(PROBLEMS),
                "grew a list"
            );
            self.untried = self.extensions(&next.ranks);
            self.list = Some(next);
            return Ok(true);
        }
        let (setting, options) = (self.setting, self.options);
        if let Some(list) = self
            .list
            .as_ref()
            .filter(|own| own.ranks.len() > self.counters && own.solves_most())
            && let (Some(verified), _) =
                verify::assess(setting, self.candidate(&list.ranks), options)?
        {
            verify::hand_in(setting, verified, "a greedy list", options, findings)?;
        }
        Ok(false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Source;
    use crate::task::random;

    #[test]
    fn measures_that_move_alike_or_never_are_tried_once_or_not_at_all() {
        let domain = "(define (domain d) (:predicates (on ?x) (off ?x) (at ?x))
            (:action up :parameters (?x) :precondition (off ?x) :effect (and (on ?x) (not (off ?x))))
            (:action down :parameters (?x) :precondition (on ?x) :effect (and (off ?x) (not (on ?x)))))";
        let problem = "(define (problem p) (:domain d) (:objects a b) (:init (off a) (off b)) (:goal (on a)))";
        let measures = ["(on ?x)", "(not (off ?x))", "(at ?x)", "(off ?x)"].map(|own| {
            Expr::parse(&Source::new("measure", format!("(count (?x) {own})"))).unwrap()
        });
        let task = random::parse(domain, problem);
        let kept = distinct(measures.to_vec(), &[(0, &task)], &Options::default());
        assert_eq!(kept, [measures[0].clone(), measures[3].clone()]);
    }
}
