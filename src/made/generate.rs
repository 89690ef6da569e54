//! Solvable problems of a given size.

use std::sync::Arc;

use super::draft::{Draft, Fact};
use super::examples::Examples;
use super::family::{Dice, Family, Keep, Recipe};
use super::fill::Code;
use super::laws::{Law, Weighed};
use super::schema::{KindId, Part, Relation};
use crate::search::{self, Status, bfws_from};
use crate::sketch::Sketch;
use crate::support::{InputError, Limit, Limits, Source};
use crate::task::{Model, Plan, State, Task, replay_within};

/// The work for one problem, which is a few seconds. The attempts have equal shares in four rounds.
const WORK: u64 = 6_000_000;

/// The most attempts in one round, which matters where each is very cheap.
const ATTEMPTS: usize = 60;

/// The states that the planner may generate for each atom and object. A problem that needs more
/// is given up for another, since many of those have no plan.
const STATES_PER_ITEM: u64 = 400;

/// With more objects than this, the planner gets fewer states.
const LARGE: u64 = 150;

/// The states that a sketch may generate on a large problem, which take a few seconds.
const SKETCH_STATES: u64 = 4_000_000;

/// What compiling a task costs, besides its atoms.
const TASK_WORK: u64 = 300;

/// A made problem.
#[derive(Debug)]
pub(crate) struct Made {
    /// Its PDDL, under the name of a file.
    pub source: Source,
    pub task: Task,
    /// A replayed plan with its cost, unless the planner gave up.
    pub plan: Option<(Plan, f64)>,
    /// The doubtful laws that it breaks, by their index.
    pub breaks: Vec<usize>,
}

/// What the planner made of a problem.
pub(super) enum Planned {
    Plan(Plan, f64),
    NoPlan,
    GaveUp,
}

impl Family {
    /// The draft as a task, unless it has nothing to do.
    pub(super) fn compile(
        &self,
        draft: &Draft,
        name: &str,
        dice: &mut Dice<'_>,
    ) -> Option<(Source, Task)> {
        dice.work += TASK_WORK + 4 * draft.size() as u64;
        let source = Source::new(format!("{name}.pddl"), self.examples.write(draft, name));
        let task = Task::new_within(&self.schema().domain, &source, dice.limits).ok()?;
        (!task.is_goal(&task.initial_state())).then_some((source, task))
    }

    /// The task with another of its states for its start.
    pub fn restarted(&self, task: &Task, state: &State, limits: &Limits) -> Option<(Source, Task)> {
        let (schema, instance) = (&self.examples.schema, task.instance());
        let only = Examples::new(Arc::clone(schema), &[task]);
        let stays = |own: Relation| own.part != Part::Start || schema.is_static(own);
        let mut draft =
            (only.all[0].draft).retaining(schema, |_| true, |_, own| stays(own.relation));
        for &atom in state.atoms() {
            let (part, head) = (Part::Start, instance.predicate(atom));
            if !schema.domain.derived[head as usize] {
                let (relation, objects) =
                    (Relation { part, head }, instance.objects_of(atom).collect());
                draft.insert(Fact { relation, objects });
            }
        }
        let source = Source::new("counterexample.pddl", only.write(&draft, "counterexample"));
        let task = Task::new_within(&schema.domain, &source, limits).ok()?;
        Some((source, task))
    }

    /// A problem with about `size` objects. It keeps all laws if it can, and else the firm ones. It
    /// has no plan only if the planner gave up on every attempt. A `sketch` plans before BFWS does.
    pub fn generate(
        &self,
        size: usize,
        seed: u64,
        sketch: Option<&Sketch>,
        limits: &Limits,
    ) -> Result<Made, InputError> {
        let mut dice = Dice::new(seed, limits);
        let name = format!("{}-{size}-{seed}", self.schema().domain.name);
        // A relaxed plan can cost the square of the objects, and the planner seldom gets through.
        let most = WORK / 4 * LARGE.pow(2) / LARGE.max(size as u64).pow(2);
        let (mut unproved, mut was_drawn) = (None, false);
        // The least weight of a doubtful law that is kept, and how much of the model is.
        let fresh = [Keep::Frame, Keep::Frame, Keep::Statics];
        let copied = [Keep::Statics, Keep::Start, Keep::All];
        let rounds = [
            (0.0, fresh),
            (0.0, copied),
            (2.0, fresh),
            (f64::INFINITY, [Keep::Frame, Keep::Start, Keep::All]),
        ];
        for (least, keeps) in rounds {
            let is_kept =
                |own: &&Weighed| !own.doubtful || own.law.is_vocabulary() || own.weight >= least;
            let code = Code::new(self.laws.iter().filter(is_kept).map(|own| &own.law));
            let end = dice.work + WORK / rounds.len() as u64;
            for (attempt, keep) in keeps.into_iter().cycle().take(ATTEMPTS).enumerate() {
                limits.check().map_err(|limit| self.stopped(limit))?;
                if dice.work >= end {
                    break;
                }
                let model = self.model_for(size, attempt, &mut dice);
                let counts = self.scaled(
                    model,
                    size,
                    least == 0.0 || attempt % 2 == 0,
                    attempt < ATTEMPTS / 4,
                );
                let recipe = Recipe {
                    model,
                    counts,
                    keep,
                    redrawn: None,
                    varies: attempt >= ATTEMPTS / 2,
                    code: &code,
                };
                let Some(draft) = self.draw(&recipe, &mut dice) else {
                    continue;
                };
                was_drawn = true;
                let Some((source, task)) = self.compile(&draft, &name, &mut dice) else {
                    continue;
                };
                let states = (STATES_PER_ITEM * draft.size() as u64).min(most);
                let planned = sketch.and_then(|own| follow(own, &task, &mut dice));
                let plan = match planned.unwrap_or_else(|| plan(&task, states, &mut dice)) {
                    Planned::Plan(plan, cost) => Some((plan, cost)),
                    Planned::GaveUp if unproved.is_none() => None,
                    _ => continue,
                };
                let made = Made {
                    source,
                    task,
                    plan,
                    breaks: self.breaks(&draft),
                };
                // One that takes a whole round's work is too large for the planner, not too hard.
                if made.plan.is_some() || states == most || dice.work >= SKETCH_STATES + end {
                    return Ok(made);
                }
                unproved = Some(made);
            }
        }
        limits.check().map_err(|limit| self.stopped(limit))?;
        if !was_drawn {
            self.check_laws(limits)?;
        }
        let lack = if was_drawn {
            "has a goal to reach and a plan"
        } else {
            "keeps the laws"
        };
        unproved.ok_or_else(|| {
            let cause = format!("no problem with about {size} objects could be made that {lack}");
            InputError::new(&self.origin, cause).with_help("try another size, or more examples")
        })
    }

    fn stopped(&self, limit: Limit) -> InputError {
        InputError::stopped_while(&self.origin, limit, "a problem was made")
    }

    /// `count` sizes that grow by a constant factor, from the smallest example's to `times` the
    /// largest's.
    pub fn sizes(&self, count: usize, times: usize) -> Vec<usize> {
        let (least, most) = (
            self.models()[0].things().len().max(1),
            self.largest().max(1) * times,
        );
        let factor = most as f64 / least as f64;
        let size = |step: usize| least as f64 * factor.powf(step as f64 / count as f64);
        (1..=count)
            .map(|step| size(step).round() as usize)
            .collect()
    }

    /// One of the examples that are nearest in size. Each attempt looks further.
    fn model_for(&self, size: usize, attempt: usize, dice: &mut Dice<'_>) -> &Draft {
        let mut models = self.models();
        models.sort_by_key(|own| own.things().len().abs_diff(size));
        let choice = (2 + models.len() / 8 + attempt / 4).min(models.len());
        models[dice.rng.usize(..choice)]
    }

    /// The counts of the model times one factor, so that what is at least as many stays so. The
    /// frame stays whole unless it is too large, and is repeated if it `may_repeat`. The other kinds
    /// outgrow it only if that `fills_up` the size.
    pub(super) fn scaled(
        &self,
        model: &Draft,
        size: usize,
        may_repeat: bool,
        fills_up: bool,
    ) -> Vec<usize> {
        let mut counts = model.counts();
        let total = |counts: &[usize], kinds: &[KindId]| {
            kinds.iter().map(|&own| counts[own]).sum::<usize>()
        };
        let growing = self
            .kinds
            .iter()
            .filter(|&&own| !self.is_fixed(own) || self.frame.kinds.contains(&own));
        let (framed, free): (Vec<_>, Vec<_>) =
            growing.partition(|own| self.frame.kinds.contains(own));
        let (in_frame, outside) = (total(&counts, &framed), total(&counts, &free));
        let room = size.saturating_sub(model.things().len() - in_frame - outside) as f64;
        let factor = room / (in_frame + outside).max(1) as f64;
        let copies = match factor {
            _ if room < 0.75 * in_frame as f64 => factor,
            _ if may_repeat && self.frame.can_be_copied(&self.all_laws()) => {
                factor.round().max(1.0)
            }
            _ => 1.0,
        };
        let rest = (room - copies * in_frame as f64) / outside.max(1) as f64;
        let rest = if fills_up || in_frame == 0 {
            rest
        } else {
            rest.min(copies)
        };
        for (kinds, factor) in [(framed, copies), (free, rest)] {
            for kind in kinds
                .into_iter()
                .filter(|&own| !model.members(own).is_empty())
            {
                counts[kind] = ((counts[kind] as f64 * factor).round() as usize).max(1);
            }
        }
        (self.kinds.iter().filter(|&&own| self.is_alone(own))).for_each(|&own| counts[own] = 1);
        counts
    }

    /// Fails if the firm laws contradict each other, as far as attempts at small problems show.
    pub fn check_laws(&self, limits: &Limits) -> Result<(), InputError> {
        let (conflict, sentences) = (self.conflict(&mut Dice::new(0, limits)), self.sentences());
        limits.check().map_err(|limit| self.stopped(limit))?;
        if conflict.is_empty() {
            return Ok(());
        }
        let named = String::from_iter(
            conflict
                .iter()
                .map(|&own| format!("\n  {}", sentences[own].0)),
        );
        Err(
            InputError::new(&self.origin, "the laws seem to contradict each other").with_help(
                format!("no problem could be made that keeps all of these:{named}"),
            ),
        )
    }

    /// Laws with which no problem of the size of the smallest example could be drawn, and without
    /// any one of which it could. None if it could with all that are firm.
    fn conflict(&self, dice: &mut Dice<'_>) -> Vec<usize> {
        let model = self.models()[0];
        let mut is_met = |laws: &[usize]| {
            let laws: Vec<&Law> = laws.iter().map(|&own| &self.laws[own].law).collect();
            let code = Code::new(laws.iter().copied());
            // What a law no longer rules out must be there to be drawn.
            let quotas = super::census::agenda(self.schema(), &laws, &[], &Default::default());
            (0..ATTEMPTS / 4).any(|attempt| {
                let mut draft = model.retaining(self.schema(), |_| true, |_, _| attempt == 0);
                for &kind in &self.kinds {
                    (0..dice.rng.usize(..=attempt / 4))
                        .for_each(|_| _ = draft.add_object(kind, None));
                }
                self.fill(draft, &code, &quotas, dice).is_some()
            })
        };
        let mut laws = Vec::from_iter(0..self.laws.len());
        laws.retain(|&own| !self.laws[own].doubtful || self.laws[own].law.is_vocabulary());
        if is_met(&laws) {
            return Vec::new();
        }
        for law in laws.clone() {
            let without = Vec::from_iter(laws.iter().copied().filter(|&own| own != law));
            if !is_met(&without) {
                laws = without;
            }
        }
        laws
    }
}

/// Plans with a sketch. None if that sticks.
fn follow(sketch: &Sketch, task: &Task, dice: &mut Dice<'_>) -> Option<Planned> {
    let options = search::Options {
        limits: dice.limits.clone(),
        max_generated: Some(SKETCH_STATES),
        ..search::Options::default()
    };
    let run = search::siw_r(task, sketch, &options).ok()?;
    dice.work += 2 * run.generated;
    match (run.status, run.cost) {
        (_, Some(cost)) => Some(Planned::Plan(run.plan, cost)),
        (Status::Stuck(_), _) => None,
        _ => Some(Planned::GaveUp),
    }
}

/// Plans with BFWS, which may generate so many `states`.
pub(super) fn plan(task: &Task, states: u64, dice: &mut Dice<'_>) -> Planned {
    let options = search::Options {
        limits: dice.limits.clone(),
        max_generated: Some(states),
        ..search::Options::default()
    };
    let run = bfws_from(task, &task.initial_state(), None, &options);
    dice.work += 2 * run.generated + 2 * TASK_WORK + 8 * task.problem.init.len() as u64;
    match run.status {
        Status::Solved => match replay_within(task, &run.plan, dice.limits) {
            Ok(Ok(replayed)) => Planned::Plan(run.plan, replayed.cost),
            _ => Planned::GaveUp,
        },
        Status::Stuck(_) => Planned::NoPlan,
        Status::Limit(_) => Planned::GaveUp,
    }
}
