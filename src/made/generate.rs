//! Made problems as tasks, with or without a plan.

use super::draft::{Draft, Fact};
use super::draw::{Keep, Rigour, Style};
use super::examples::Examples;
use super::family::Family;
use super::fill::{Code, Dice};
use super::schema::{Part, Relation, Schema};
use crate::search::{self, Run, Status};
use crate::sketch::Sketch;
use crate::support::{InputError, Limits, Source};
use crate::task::{Model, Plan, State, Task, replay_within};

/// How often a random choice is tried before it is given up for a safer one.
const TRIES: usize = 4;

/// A problem with up to so many objects is quick to plan, and large enough to show what is scarce.
const SMALL: usize = 32;

/// The states that the planner may generate on a small problem. One that needs more is given up
/// for another, since many of those have no plan.
const QUICK_STATES: u64 = 40_000;

/// The most states for a problem that is likely to have a plan, which take a few seconds.
const STATES: u64 = 4_000_000;

/// With more objects, BFWS gets fewer of those states: one can cost the square of the objects.
const LARGE: u64 = 300;

/// What compiling a task costs, besides its atoms.
const TASK_WORK: u64 = 300;

/// What a call of the user's generator counts for: about the start of an interpreter.
const MAKER_WORK: u64 = 30_000;

/// A made problem.
#[derive(Debug)]
pub(crate) struct Made {
    /// Its PDDL, under the name of a file.
    pub source: Source,
    pub task: Task,
    /// A replayed plan with its cost, if one was sought and found.
    pub plan: Option<(Plan, f64)>,
    /// The laws that it breaks, by their index.
    pub breaks: Vec<usize>,
}

/// What BFWS made of a problem.
#[derive(Clone, Debug)]
pub enum Planned {
    Plan(Plan),
    /// It is proved that there is none.
    NoPlan,
    GaveUp,
}

impl From<Run> for Planned {
    fn from(run: Run) -> Self {
        match run.status {
            Status::Solved => Self::Plan(run.plan),
            Status::Stuck(_) => Self::NoPlan,
            Status::Limit(_) => Self::GaveUp,
        }
    }
}

impl Made {
    /// Looks for a plan with BFWS, which may generate so many `states`. Gives whether there is one.
    pub(super) fn solve(&mut self, states: u64, dice: &mut Dice<'_>) -> Option<bool> {
        let (task, options) = (&self.task, dice.search(states));
        let run = search::bfws_from(task, &task.initial_state(), None, &options);
        dice.work += 2 * run.generated + 2 * TASK_WORK + 8 * task.problem.init.len() as u64;
        match Planned::from(run) {
            Planned::Plan(plan) => {
                let cost = replay_within(task, &plan, dice.limits).ok()?.ok()?.cost;
                self.plan = Some((plan, cost));
                Some(true)
            }
            Planned::NoPlan => Some(false),
            Planned::GaveUp => None,
        }
    }

    /// The same for a problem that is likely to have one. BFWS has the first word and the last, and
    /// only between them is the `sketch` asked for.
    fn persist<'a>(
        &mut self,
        sketch: &dyn Fn() -> Option<&'a Sketch>,
        dice: &mut Dice<'_>,
    ) -> Option<bool> {
        let objects = self.task.problem.objects.len().max(1) as u64;
        let states = STATES * LARGE.pow(2) / LARGE.max(objects).pow(2);
        let states = states.min(QUICK_STATES * objects);
        self.solve(states / 16, dice).or_else(|| {
            let run = sketch().map(|own| search::siw_r(&self.task, own, &dice.search(4 * STATES)));
            self.plan = run.and_then(|run| run.ok().and_then(|own| Some((own.plan, own.cost?))));
            match self.plan {
                Some(_) => Some(true),
                None => self.solve(states, dice),
            }
        })
    }
}

impl Family {
    /// A problem of about `size` objects, with no plan yet. An ordinary one has a plan as a rule.
    /// None if nothing could be drawn. The work is spent on `limits`.
    ///
    /// # Errors
    ///
    /// At a limit, or if the user's generator fails.
    pub fn make(
        &self,
        style: Style,
        size: usize,
        seed: u64,
        limits: &Limits,
    ) -> Result<Option<Made>, InputError> {
        let dice = &mut Dice::new(seed, limits);
        let (name, mut made) = (self.name(size, seed), None);
        // The others take their chances, for the sake of problems that no example suggests.
        let is_sure = matches!(style, Style::Ordinary | Style::MostlyMet) || dice.rng.bool();
        for (index, way) in ways().enumerate() {
            if made.is_none() && (!is_sure || self.is_reliable(index, way, limits)?) {
                made = self.attempt(style, size, way, &name, dice)?;
            }
        }
        limits.spend(dice.work);
        Ok(made)
    }

    /// An ordinary problem with about `size` objects. It has no plan only if the planners gave up.
    /// The user's generator gets the very size and seed.
    ///
    /// # Errors
    ///
    /// As [`Self::make`], and if no problem can be made that may have a plan.
    pub fn generate<'a>(
        &self,
        size: usize,
        seed: u64,
        sketch: &dyn Fn() -> Option<&'a Sketch>,
        limits: &Limits,
    ) -> Result<Made, InputError> {
        let (name, dice) = (self.name(size, seed), &mut Dice::new(seed, limits));
        if let Some(maker) = &self.maker {
            let mut made = self.read(maker(size, seed, limits)?, &name, limits)?;
            made.persist(sketch, dice);
            return Ok(made);
        }
        let ways = ways()
            .enumerate()
            .map(|(index, way)| (Some(index), way, size));
        // At the last, an example stands for a problem of any size.
        let nearest = size.clamp(self.models()[0].things().len(), self.largest());
        let last = (None, (Rigour::Strict, Keep::Copy), nearest);
        for (index, way, size) in ways.chain([last]) {
            let is_reliable = || index.map_or(Ok(true), |own| self.is_reliable(own, way, limits));
            // A small problem is soon planned, so even a way that seldom succeeds is tried.
            if size > SMALL && !is_reliable()? {
                continue;
            }
            for left in (0..TRIES).rev() {
                let Some(mut made) = self.attempt(Style::Ordinary, size, way, &name, dice)? else {
                    continue;
                };
                let solved = match (size <= SMALL).then(|| made.solve(QUICK_STATES, dice)) {
                    Some(None) if !is_reliable()? => break,
                    Some(None) if left > 0 => continue,
                    Some(None) | None => made.persist(sketch, dice),
                    Some(solved) => solved,
                };
                if solved != Some(false) {
                    return self.check(limits).map(|()| made);
                }
            }
        }
        self.check_laws(limits)?;
        let cause = format!(
            "no problem with about {size} objects could be made that has a goal to reach and a plan"
        );
        Err(InputError::new(&self.origin, cause).with_help("try another size, or more examples"))
    }

    fn name(&self, size: usize, seed: u64) -> String {
        format!("{}-{size}-{seed}", self.schema().domain.name)
    }

    fn check(&self, limits: &Limits) -> Result<(), InputError> {
        let stopped = |limit| InputError::stopped_while(&self.origin, limit, "a problem was made");
        limits.check().map_err(stopped)
    }

    /// Whether most small problems that are drawn in this way have a plan. The laws do not see that
    /// each worn part needs a spare, but a way that keeps enough of the examples has it.
    fn is_reliable(&self, index: usize, way: Way, limits: &Limits) -> Result<bool, InputError> {
        let is_only_way = self.maker.is_some() || self.examples.all.is_empty();
        let known = self.reliable[index].get().copied();
        if let Some(known) = known.or(is_only_way.then_some(true)) {
            return Ok(known);
        }
        let is_solved = |size, way, states, seed| -> Result<bool, InputError> {
            let dice = &mut Dice::new(seed, limits);
            let made = self.attempt(Style::Ordinary, size, way, "pilot", dice)?;
            let solved = made.and_then(|mut own| own.solve(states, dice));
            self.check(limits).map(|()| solved == Some(true))
        };
        // Where copies are easy, a problem that takes the planner much longer likely has no plan.
        let mut size = self
            .pilot_size
            .get()
            .map_or(SMALL.min(4 * self.largest()), |&own| own);
        let copy = (Rigour::Lenient, Keep::Copy);
        while self.pilot_size.get() != Some(&size)
            && size > self.models()[0].things().len()
            && !is_solved(size, copy, QUICK_STATES / 8, 0)?
        {
            size = size * 3 / 4;
        }
        let (size, mut outcomes) = (*self.pilot_size.get_or_init(|| size), [0; 2]);
        while outcomes[0] < TRIES / 2 && outcomes[1] <= TRIES / 2 {
            let seed = (outcomes[0] + outcomes[1]) as u64;
            outcomes[usize::from(is_solved(size, way, QUICK_STATES, seed)?)] += 1;
        }
        // Copies are as sure as anything is, even if the planner cannot show it.
        Ok(*self.reliable[index].get_or_init(|| outcomes[1] > outcomes[0] || way == copy))
    }

    /// One problem, unless a few tries give none, or it plainly has no plan.
    fn attempt(
        &self,
        style: Style,
        size: usize,
        way: Way,
        name: &str,
        dice: &mut Dice<'_>,
    ) -> Result<Option<Made>, InputError> {
        if self.maker.is_some() {
            return self.ask_maker(size, name, dice);
        }
        let limits = dice.limits;
        let draft = (0..TRIES).find_map(|_| {
            let recipe = self.recipe(style, size, way, true, &mut dice.rng);
            self.draw(&recipe, dice)
        });
        self.check(limits)?;
        let Some(draft) = draft else {
            return Ok(None);
        };
        // For a large one, this look would cost more than all the rest.
        let is_alive = |Made { task, .. }: &Made| {
            size > 2 * SMALL
                || search::relaxed_dead_end(task, &task.initial_state(), None, limits) != Ok(true)
        };
        Ok(self.usable(&draft, name, dice).filter(is_alive))
    }

    /// A problem of the user's generator, unless it has nothing to do. A generator whose size is
    /// not the number of objects, but say the side of a grid, is asked again for less.
    pub(super) fn ask_maker(
        &self,
        size: usize,
        name: &str,
        dice: &mut Dice<'_>,
    ) -> Result<Option<Made>, InputError> {
        let Some(maker) = &self.maker else {
            return Ok(None);
        };
        let ask = |asked: usize, dice: &mut Dice<'_>| {
            dice.work += MAKER_WORK;
            // Every language has integers that hold such a seed.
            let seed = dice.rng.u64(..1 << 31);
            self.read(maker(asked, seed, dice.limits)?, name, dice.limits)
        };
        let mut made = ask(size, dice)?;
        let objects = made.task.problem.objects.len();
        if objects > 2 * size {
            let less = size as f64 * (size as f64 / objects as f64).sqrt();
            made = ask(less.ceil() as usize, dice).unwrap_or(made);
        }
        Ok((!made.task.is_goal(&made.task.initial_state())).then_some(made))
    }

    /// Errors name the `source`, and the problem is called `name`.
    fn read(&self, source: Source, name: &str, limits: &Limits) -> Result<Made, InputError> {
        Ok(Made {
            task: Task::new_within(&self.schema().domain, &source, limits)?,
            source: Source::new(format!("{name}.pddl"), source.text()),
            plan: None,
            breaks: Vec::new(),
        })
    }

    /// The draft as a task, unless it has nothing to do.
    pub(super) fn compile(
        &self,
        draft: &Draft,
        name: &str,
        limits: &Limits,
    ) -> Result<Option<Made>, InputError> {
        let source = Source::new("a made problem", self.examples.write(draft, name));
        let mut made = self.read(source, name, limits)?;
        made.breaks = self.breaks(draft);
        Ok((!made.task.is_goal(&made.task.initial_state())).then_some(made))
    }

    /// The same, or none if it cannot be read, as when its atoms take too many bits.
    pub(super) fn usable(&self, draft: &Draft, name: &str, dice: &mut Dice<'_>) -> Option<Made> {
        dice.work += TASK_WORK + 4 * draft.size() as u64;
        self.compile(draft, name, dice.limits).ok()?
    }

    /// The task with another of its states for its start.
    pub fn restarted(&self, task: &Task, state: &State, limits: &Limits) -> Option<(Source, Task)> {
        let only = Examples::new(Schema::new(&task.domain, &[]), &[task]);
        let (schema, instance) = (&only.schema, task.instance());
        let stays = |own: Relation| own.part != Part::Start || schema.is_static(own);
        let mut draft =
            (only.all[0].draft).retaining(schema, |_| true, |_, own| stays(own.relation));
        for &atom in state.atoms() {
            let (head, objects) = (instance.predicate(atom), instance.objects_of(atom));
            if !schema.domain.derived[head as usize] {
                draft.insert(Fact::new(Part::Start, head, objects));
            }
        }
        let name = "counterexample";
        let made = self
            .read(Source::new(name, only.write(&draft, name)), name, limits)
            .ok()?;
        Some((made.source, made.task))
    }

    /// Fails if the firm laws contradict each other, as far as attempts at small problems show.
    pub fn check_laws(&self, limits: &Limits) -> Result<(), InputError> {
        let conflict = self.conflict(&mut Dice::new(0, limits));
        self.check(limits)?;
        if conflict.is_empty() {
            return Ok(());
        }
        let named = String::from_iter(
            conflict
                .iter()
                .map(|&own| format!("\n  {}", self.sentence(own))),
        );
        let help = format!("no problem could be made that keeps all of these:{named}");
        Err(InputError::new(&self.origin, "the laws seem to contradict each other").with_help(help))
    }

    /// Laws with which no problem of the size of the smallest example could be drawn, and without
    /// any one of which it could. None if it could with all that are firm.
    fn conflict(&self, dice: &mut Dice<'_>) -> Vec<usize> {
        let model = self.models()[0];
        let mut is_met = |laws: &[usize]| {
            let code = Code::new(laws.iter().map(|&own| &self.laws[own].law));
            // What a law no longer rules out must be there to be drawn.
            let quotas = super::census::agenda(self.schema(), &code.laws, &[], &Default::default());
            (0..TRIES * TRIES).any(|attempt| {
                let mut draft = model.retaining(self.schema(), |_| true, |_, _| attempt == 0);
                for &kind in &self.kinds {
                    (0..dice.rng.usize(..=attempt / TRIES))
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

type Way = (Rigour, Keep);

/// The ways to draw, best first: with all the laws, and with the most that is new.
fn ways() -> impl Iterator<Item = Way> {
    let levels = |rigour| Keep::LEVELS.map(|keep| (rigour, keep));
    let ways = [Rigour::Strict, Rigour::Lenient]
        .into_iter()
        .flat_map(levels);
    ways.chain([(Rigour::Crowded, Keep::Frame)])
}
