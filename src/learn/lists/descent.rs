//! Local search among ranked lists, judged by runs alone: it drops a rank, simplifies a feature or
//! adds a measure, for as long as that lowers the price of use.
//!
//! From a list that was fitted to hints it adds nothing, and so tidies. From the goal counter, it finds
//! the subgoals that no good plan has and that still make search easy, such as to keep every result.

use super::measures;
use super::ranks::{self, List, Rank};
use crate::features::Expr;
use crate::features::expr::{Op, Sort};
use crate::learn::candidate::Performance;
use crate::learn::halt::Halt;
use crate::learn::options::{Options, Width};
use crate::learn::score::Score;
use crate::learn::steering::PLAN_RANKS;
use crate::learn::strategy::{Findings, Strategy};
use crate::learn::training::Setting;
use crate::learn::verify::{self, Rollout};
use crate::learn::{plans, score};
use crate::search::WIDE_WEIGHT;
use crate::task::{Model, Task};

/// A list is run on this many problems, of all sizes but the smallest, on which any list does well.
const PROBLEMS: usize = 10;

/// A run that takes more states counts as failed. It leaves SIW_R room to turn to its narrow
/// search once, and lets some dozens of measures be tried in a few seconds.
const STATES: u64 = 100_000;

/// So does one that takes this many times the states of the list to beat: no gain pays for that.
const SLOWDOWN: u64 = 8;

/// Most moves gain nothing. So from the second problem on, a list is given up once its price is
/// this many times that of the list to beat. That is less than the price of a feature.
const LAG: f64 = 1.3;

/// A list with this many times the price of the best sketch is not worth its checks. Ten runs
/// give the price of the evaluation within a factor of two or so.
const HOPELESS: f64 = 4.0;

const FAILED: Performance = Performance {
    failed: 1,
    failed_after_walks: 0,
    effort: (WIDE_WEIGHT * STATES) as f64,
    plan_cost: 0.0,
};

/// A list with its runs, the hardest problem first.
#[derive(Clone)]
struct Tried<'a> {
    list: List,
    runs: Vec<((usize, &'a Task), Performance)>,
}

impl Tried<'_> {
    /// The failed runs and the price, on so many of the problems.
    fn total(&self, problems: usize) -> (usize, f64) {
        let (mut mean, count) = (Performance::default(), problems.min(self.runs.len()));
        for (_, own) in &self.runs[..count] {
            mean.failed += own.failed;
            mean.effort += own.effort / count as f64;
            mean.plan_cost += own.plan_cost / count as f64;
        }
        // A guard is as much to read as its feature.
        let guards = self.list.iter().flat_map(|rank| &rank.guard);
        let features = self.list.iter().map(|rank| &rank.feature);
        let features = features.chain(guards.map(|own| &own.feature));
        (mean.failed, score::price(mean, features))
    }
}

/// Each kind is tried only where those before it gain nothing, as it has more moves.
#[derive(Clone, Copy)]
enum Move {
    Drop,
    Simplify,
    Grow,
}

pub struct Descent<'a> {
    setting: &'a Setting<'a>,
    options: &'a Options,
    /// The least width at which a list is handed in.
    width: usize,
    source: &'static str,
    /// The ranks that may join a list, at its end. A list that is being tidied has none.
    measures: Vec<Rank<Expr>>,
    /// The kind of move that is being tried.
    stage: Move,
    /// The lists that it has moved through, and how many of them are done with. The first is.
    path: Vec<Tried<'a>>,
    handed_in: usize,
    /// The neighbours of the last one that are yet to be run, and the best of the others.
    untried: Vec<List>,
    best: Option<Tried<'a>>,
}

impl<'a> Descent<'a> {
    pub fn new(setting: &'a Setting, options: &'a Options, width: usize, list: List) -> Self {
        Self {
            setting,
            options,
            width,
            source: "a tidied list",
            measures: Vec::new(),
            stage: Move::Drop,
            path: Vec::new(),
            handed_in: 1,
            untried: vec![list],
            best: None,
        }
    }

    pub fn from_goal_counter(setting: &'a Setting, options: &'a Options, width: usize) -> Self {
        let instances = setting.tasks().into_iter().map(|own| own.1.instance());
        let mut counters = plans::goal_counters(setting.vocabulary, instances);
        let is_count = |own: &Expr| own.op.sort() == Sort::Numerical;
        if !matches!(&counters[..], [only] if is_count(only)) && options.grammar.counts_goals() {
            counters = vec![Expr::new(Op::Goals, Vec::new())];
        }
        counters.retain(|own| is_count(own) && options.allows(own));
        let list = counters
            .into_iter()
            .map(|own| Rank::new(own, false))
            .collect();
        Self {
            source: "a greedy list",
            measures: measures::ranks(&sample(setting), options),
            ..Self::new(setting, options, width, list)
        }
    }

    /// The width with which a sketch is saved, and so the one at which a rank must be of use.
    fn saved_width(&self) -> usize {
        match self.options.max_width {
            Width::Auto => 2,
            Width::Exactly(_) => self.width,
        }
    }

    /// The lists that are one move away. The last is tried first.
    fn neighbours(&self, list: &List) -> Vec<List> {
        let is_new = |expr: &Expr| list.iter().all(|rank| rank.feature != *expr);
        let mut all = Vec::new();
        match self.stage {
            Move::Drop => {
                for place in (0..list.len()).filter(|&own| list[own].guard.is_some()) {
                    let mut bare = list.clone();
                    bare[place].guard = None;
                    all.push(bare);
                }
                all.extend((0..list.len()).map(|place| ranks::without(list, place)));
            }
            Move::Simplify if self.options.grammar.from_plans => {
                for Rank { feature, .. } in list {
                    for simpler in plans::simpler(feature).into_iter().filter(is_new) {
                        let swap = |own: &Expr| if own == feature { &simpler } else { own }.clone();
                        all.push(list.iter().map(|rank| rank.map(swap)).collect());
                    }
                }
            }
            Move::Grow if list.len() < PLAN_RANKS => {
                let new = self.measures.iter().filter(|own| is_new(&own.feature));
                all.extend(new.map(|own| [&list[..], std::slice::from_ref(own)].concat()));
            }
            Move::Simplify | Move::Grow => {}
        }
        all
    }

    /// The runs of a list, if it beats `rival`.
    fn race(&self, list: List, rival: Option<&Tried<'a>>) -> Result<Option<Tried<'a>>, Halt> {
        let candidate = ranks::candidate(&list, self.setting, self.options, self.saved_width());
        let runs = Vec::new();
        let (mut own, limits) = (Tried { list, runs }, &self.options.limits);
        let first = Vec::from_iter(sample(self.setting).into_iter().map(|own| (own, FAILED)));
        for &((problem, task), other) in rival.map_or(&first, |rival| &rival.runs) {
            let states = match other.failed {
                0 => STATES.min(SLOWDOWN * other.effort as u64),
                _ => STATES,
            };
            let rollout = Rollout::in_order(problem, 0, self.options.seed);
            let (_, run) = rollout.run(task, &candidate, states, limits)?;
            let performance = run.cost.map_or(FAILED, |plan_cost| Performance {
                effort: run.effort() as f64,
                plan_cost,
                ..Performance::default()
            });
            own.runs.push(((problem, task), performance));
            let done = own.runs.len();
            let lag = if done == 1 { f64::INFINITY } else { LAG };
            let bar = rival.map(|rival| rival.total(done));
            if bar.is_some_and(|(failed, price)| own.total(done) > (failed, lag * price)) {
                return Ok(None);
            }
        }
        let wins = rival.is_none_or(|rival| own.total(PROBLEMS) < rival.total(PROBLEMS));
        Ok(wins.then_some(own))
    }

    /// Ten runs can miss what a rank is there for. So the new lists of the path are evaluated from
    /// the last, until one is reliable.
    fn hand_in(&mut self, findings: &mut Findings) -> Result<(), Halt> {
        let new = &self.path[std::mem::replace(&mut self.handed_in, self.path.len())..];
        let rival = findings.rival;
        let has_a_chance = |own: &&Tried| {
            let (failed, price) = own.total(PROBLEMS);
            2 * failed < own.runs.len()
                && rival.is_none_or(|rival| Score::flawless(price / HOPELESS) < rival)
        };
        for Tried { list, .. } in new.iter().rev().filter(has_a_chance) {
            for width in self.width..=self.saved_width() {
                let candidate = ranks::candidate(list, self.setting, self.options, width);
                if let (Some(verified), _) = verify::assess(self.setting, candidate, self.options)?
                    && verify::hand_in(self.setting, verified, self.source, self.options, findings)?
                {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}

fn sample<'a>(setting: &Setting<'a>) -> Vec<(usize, &'a Task)> {
    let tasks = setting.tasks();
    let larger = &tasks[tasks.len() / 3..];
    let step = larger.len().div_ceil(PROBLEMS).max(1);
    larger.iter().rev().step_by(step).copied().collect()
}

impl Strategy for Descent<'_> {
    fn advance(&mut self, findings: &mut Findings) -> Result<bool, Halt> {
        if let Some(list) = self.untried.pop() {
            let rival = self.best.as_ref().or(self.path.last());
            self.best = self.race(list, rival)?.or(self.best.take());
        } else if let Some(mut best) = self.best.take() {
            // Of the problems that it fails, the smallest are the likeliest to be solved next.
            (best.runs).sort_by_key(|((_, task), run)| {
                (!(run.effort as u64), task.instance().objects.len())
            });
            let (ranks, (failed, price)) = (best.list.len(), best.total(PROBLEMS));
            tracing::debug!(ranks, failed, price, "moved to a list");
            self.stage = Move::Drop;
            self.untried = self.neighbours(&best.list);
            self.path.push(best);
        } else {
            self.stage = match self.stage {
                Move::Drop => Move::Simplify,
                Move::Simplify => Move::Grow,
                Move::Grow => {
                    self.hand_in(findings)?;
                    return Ok(false);
                }
            };
            let last = &self.path[self.path.len() - 1];
            self.untried = self.neighbours(&last.list);
            // Growing takes long, and a limit may end it.
            if matches!(self.stage, Move::Grow) && last.total(PROBLEMS).0 == 0 {
                self.hand_in(findings)?;
            }
        }
        Ok(true)
    }
}
