//! Several searches in rounds, in each of which every one has a turn of counted work.
//!
//! A turn depends only on the earlier turns of its own search, and the results are read in the order
//! of the turns. So a free thread takes the first turn that can begin, also one of a later round,
//! and the plan and the counts are the same on any number of threads.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use super::frontier::{Frontier, Progress};
use super::portfolio::Share;
use crate::search::effort::Effort;
use crate::support::Limit;
use crate::task::Plan;

/// A full share of the first rounds, about a millisecond.
const SHORTEST: u64 = 300_000;
/// Later a round is one part in so many of those before it.
const PARTS: u64 = 12;
/// A turn may begin at twice the time of the first that is unread, and this much later: enough to
/// keep a thread busy while another finds the landmarks.
const LEAD: u64 = 100_000_000;

/// The sum of the lengths of the rounds so far.
pub(super) type Time = u64;

/// The start of its round, the group of its search, and the search's place in that. The group's
/// own start has place 0.
type Turn = (Time, usize, usize);

/// Makes searches that join together.
pub(super) type Group<'a> = Box<dyn FnOnce() -> Vec<(Frontier<'a>, Share)> + Send + 'a>;

/// The plan, or `None` if there is none.
type End = Result<Option<Plan>, Limit>;

enum Job<'a> {
    Start(Group<'a>),
    /// With the work that it has been given so far.
    Search(Box<Frontier<'a>>, Share, u64),
}

/// What a turn came to.
struct Report<'e> {
    progress: Result<Progress, Limit>,
    effort: Effort<'e>,
    bytes: usize,
}

pub(super) struct Rounds<'a, 'e> {
    /// Each job that is not running, under its next turn.
    waiting: BTreeMap<Turn, Job<'a>>,
    running: BTreeSet<Turn>,
    unread: BTreeMap<Turn, Report<'e>>,
    /// What each search holds, as of its last turn that was read.
    bytes: BTreeMap<(usize, usize), usize>,
    effort: Effort<'e>,
    /// From then on the task counts as hard, and the shares apply.
    hard: Time,
    end: Option<End>,
}

fn length(round: Time) -> u64 {
    SHORTEST.max(round / PARTS)
}

impl<'a, 'e> Rounds<'a, 'e> {
    /// The `later` groups join in the first round that starts after `hard`.
    pub fn new(first: Group<'a>, later: Vec<Group<'a>>, hard: Time, effort: &Effort<'e>) -> Self {
        let mut round = 0;
        while round < hard {
            round += length(round);
        }
        let later = later
            .into_iter()
            .zip(1..)
            .map(|(own, id)| ((round, id, 0), own));
        let groups = later.chain([((0, 0, 0), first)]);
        Self {
            waiting: groups.map(|(turn, own)| (turn, Job::Start(own))).collect(),
            running: BTreeSet::new(),
            unread: BTreeMap::new(),
            bytes: BTreeMap::new(),
            effort: effort.clone(),
            hard: round,
            end: None,
        }
    }

    /// Runs to the end, and counts the states in `effort`. With a flag that stops the searches, it
    /// uses all threads of the rayon pool.
    pub fn run(mut self, effort: &mut Effort<'e>, stop: Option<&AtomicBool>) -> End {
        // Most tasks are over before it would pay to wake another thread.
        let is_alone = |round| stop.is_none() || length(round) == SHORTEST;
        while self.first().is_some_and(|turn| is_alone(turn.0))
            && let Some((turn, job, part)) = self.take()
        {
            let (jobs, report) = job.run(turn, self.hard, part);
            self.hand_in(turn, jobs, report);
        }
        if let Some(stop) = stop.filter(|_| self.end.is_none()) {
            let shared = Mutex::new(self);
            rayon::in_place_scope(|scope| dispatch(&shared, stop, scope));
            self = shared.into_inner().expect("no thread has panicked");
        }
        *effort = self.effort;
        self.end.expect("a complete search goes on until the end")
    }

    /// The first turn that is not over.
    fn first(&self) -> Option<Turn> {
        let waiting = self.waiting.keys().next();
        waiting
            .into_iter()
            .chain(self.running.first())
            .min()
            .copied()
    }

    /// The next turn, if one may begin, with a count of its own.
    fn take(&mut self) -> Option<(Turn, Job<'a>, Effort<'e>)> {
        let (first, next) = (self.first()?, *self.waiting.keys().next()?);
        if self.end.is_some() || next.0 > 2 * first.0 + LEAD {
            return None;
        }
        self.running.insert(next);
        Some((next, self.waiting.remove(&next)?, self.effort.part()))
    }

    fn hand_in(&mut self, turn: Turn, jobs: Vec<(Turn, Job<'a>)>, report: Report<'e>) {
        self.running.remove(&turn);
        self.waiting.extend(jobs);
        self.unread.insert(turn, report);
        let first = self.first();
        while self.end.is_none()
            && let Some(next) = self.unread.first_entry()
            && first.is_none_or(|first| *next.key() < first)
        {
            let (turn, report) = next.remove_entry();
            self.end = self.read(turn, report).transpose();
        }
    }

    /// The answer, if this turn gives it.
    fn read(&mut self, turn: Turn, report: Report<'e>) -> Result<Option<Option<Plan>>, Limit> {
        let wants_more = matches!(report.progress, Err(Limit::States(_)));
        self.effort.add(&report.effort, wants_more)?;
        self.bytes.insert((turn.1, turn.2), report.bytes);
        match report.progress? {
            Progress::Found(plan) => Ok(Some(Some(plan))),
            Progress::Exhausted => Ok(Some(None)),
            Progress::Open | Progress::GivenUp => {
                self.effort.limits.check()?;
                self.effort.hold(self.bytes.values().sum()).map(|()| None)
            }
        }
    }
}

/// Gives a turn to each free thread, which does the same after it.
fn dispatch<'s>(rounds: &'s Mutex<Rounds>, stop: &'s AtomicBool, scope: &rayon::Scope<'s>) {
    let lock = || rounds.lock().expect("no thread has panicked");
    let mut own = lock();
    stop.fetch_or(own.end.is_some(), Ordering::Relaxed);
    while own.running.len() < rayon::current_num_threads()
        && let Some((turn, job, part)) = own.take()
    {
        let hard = own.hard;
        scope.spawn(move |scope| {
            let (jobs, report) = job.run(turn, hard, part);
            lock().hand_in(turn, jobs, report);
            dispatch(rounds, stop, scope);
        });
    }
}

impl<'a> Job<'a> {
    /// Gives the jobs that follow from it too. A search that has come to an end leaves.
    fn run<'e>(
        self,
        (round, group, place): Turn,
        hard: Time,
        mut effort: Effort<'e>,
    ) -> (Vec<(Turn, Self)>, Report<'e>) {
        let (mut jobs, mut progress, mut bytes) = (Vec::new(), Ok(Progress::Open), 0);
        match self {
            Self::Start(start) => {
                for ((frontier, share), place) in start().into_iter().zip(1..) {
                    jobs.push((
                        (round, group, place),
                        Self::Search(frontier.into(), share, 0),
                    ));
                }
            }
            Self::Search(mut frontier, share, mut quota) => {
                if round >= hard {
                    frontier.space.prune();
                }
                let part = if round >= hard { share } else { Share::Full };
                quota += length(round) * part as u64 / Share::Full as u64;
                progress = frontier.run(quota, &mut effort);
                if matches!(progress, Ok(Progress::Open)) {
                    bytes = frontier.bytes();
                    let next = (round + length(round), group, place);
                    jobs.push((next, Self::Search(frontier, share, quota)));
                }
            }
        }
        let report = Report {
            progress,
            effort,
            bytes,
        };
        (jobs, report)
    }
}
