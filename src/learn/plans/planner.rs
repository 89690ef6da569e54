//! The learner's own plans: for one more goal, and for a whole problem.

use fastrand::Rng;

use crate::learn::steering::{GOALS_TRIED, MAP_CROSSINGS, PLAN_STATES, WHOLE_STATES};
use crate::learn::work;
pub use crate::made::Planned;
use crate::search;
use crate::support::{Limit, Limits};
use crate::task::{Atom, Model, Plan, State, Task, replay_within};

pub struct Chain {
    pub pieces: Vec<(State, Plan)>,
    pub end: State,
    pub has_halted: bool,
}

/// Searches in one problem. Their budgets count states, so their answers are repeatable.
#[derive(Clone, Copy)]
pub struct Planner<'a> {
    pub task: &'a Task,
    pub limits: &'a Limits,
}

impl Planner<'_> {
    /// So many states, or in a very large problem enough to cross its map a few times.
    fn budget(self, states: u64) -> u64 {
        states.max(MAP_CROSSINGS * work::setup(self.task.instance()))
    }

    /// BFWS to these literals, or else to the goal, without the needless steps.
    fn search(
        self,
        from: &State,
        goal: Option<&[(Atom, bool)]>,
        states: u64,
        seed: u64,
    ) -> Result<Planned, Limit> {
        let options = search::Options {
            seed,
            limits: self.limits.clone(),
            max_generated: Some(self.budget(states)),
            ..search::Options::default()
        };
        let run = search::bfws_from(self.task, from, goal, &options);
        self.limits
            .spend(work::best_first(self.task.instance(), run.generated));
        let mut planned = Planned::from(run);
        if let Planned::Plan(plan) = &mut planned {
            *plan = search::drop_needless(self.task, from, goal, plan, self.limits);
        }
        self.limits.check().map(|()| planned)
    }

    /// A plan to the goal, within this many generated states.
    pub fn whole(self, from: &State, states: u64) -> Result<Planned, Limit> {
        self.search(from, None, states, 0)
    }

    /// Whether the goal is out of reach even if nothing is ever deleted.
    pub fn is_plainly_dead(self, state: &State) -> Result<bool, Limit> {
        self.limits.spend(work::best_first(self.task.instance(), 0));
        search::relaxed_dead_end(self.task, state, None, self.limits)
    }

    /// Plans that each meet one more goal and keep those that are met, for up to `count` goals, the
    /// shortest first.
    pub fn one_more_goal(
        self,
        from: &State,
        count: usize,
        rng: &mut Rng,
    ) -> Result<Vec<Plan>, Limit> {
        let goals = self.task.instance().goals.iter();
        let (mut met, mut unmet): (Vec<_>, Vec<_>) =
            goals.partition(|&&(atom, wanted)| from.contains(atom) == wanted);
        rng.shuffle(&mut unmet);
        let (mut plans, mut failures) = (Vec::new(), 0);
        for goal in unmet {
            met.push(goal);
            match self.search(from, Some(&met), PLAN_STATES, rng.u64(..))? {
                Planned::Plan(plan) => plans.push(plan),
                Planned::NoPlan => return Ok(Vec::new()),
                Planned::GaveUp => failures += 1,
            }
            met.pop();
            if plans.len() == count || failures == GOALS_TRIED {
                break;
            }
        }
        plans.sort_by_key(|plan| plan.actions().len());
        Ok(plans)
    }

    /// Plans for one goal after another, up to `count`, each with the state that it starts in.
    /// Also says whether they came to a halt before that or the goal, as in a dead end.
    pub fn goal_by_goal(self, from: &State, count: usize, rng: &mut Rng) -> Result<Chain, Limit> {
        let mut chain = Chain {
            pieces: Vec::new(),
            end: from.clone(),
            has_halted: false,
        };
        while !self.task.is_goal(&chain.end) && chain.pieces.len() < count {
            let Some(plan) = self.one_more_goal(&chain.end, 1, rng)?.pop() else {
                chain.has_halted = true;
                break;
            };
            let end = (plan.actions().iter())
                .fold(chain.end.clone(), |at, step| self.task.apply(&at, step));
            chain
                .pieces
                .push((std::mem::replace(&mut chain.end, end), plan));
        }
        Ok(chain)
    }

    /// A replayed plan for the problem, and its cost: goal by goal where that works, and else all at once.
    pub fn solve(self, seed: u64) -> Result<Option<(Plan, f64)>, Limit> {
        let (start, mut rng) = (self.task.initial_state(), Rng::with_seed(seed));
        let goals = self.task.instance().goals.len();
        let chain = self.goal_by_goal(&start, goals, &mut rng)?;
        if !self.task.is_goal(&chain.end) {
            return self.replayed(self.whole(&start, WHOLE_STATES)?);
        }
        let actions = chain.pieces.iter().flat_map(|piece| piece.1.actions());
        self.replayed(Planned::Plan(actions.cloned().collect()))
    }

    /// The plan with its cost, if there is one and it replays.
    pub fn replayed(self, plan: Planned) -> Result<Option<(Plan, f64)>, Limit> {
        Ok(match plan {
            Planned::Plan(plan) => replay_within(self.task, &plan, self.limits)?
                .ok()
                .map(|replayed| (plan, replayed.cost)),
            Planned::NoPlan | Planned::GaveUp => None,
        })
    }
}
