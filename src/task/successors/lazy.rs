//! Whole states one at a time, by the joins if the model is a PDDL task.

use fastrand::Rng;

use super::{Change, Join, Root, Visitor};
use crate::support::{Limit, Limits};
use crate::task::{Action, Atom, Model, Pacer, State, Task};

pub(crate) struct Successors<'a> {
    model: &'a dyn Model,
    task: Option<&'a Task>,
    /// The last state that was asked about, indexed.
    last: Option<(State, Root<'a>)>,
}

impl<'a> Successors<'a> {
    /// `task`, if given, is the model.
    pub fn new(model: &'a dyn Model, task: Option<&'a Task>) -> Self {
        Self {
            model,
            task,
            last: None,
        }
    }

    /// Visits the successors, some perhaps twice, until `visit` returns true.
    pub fn any(
        &mut self,
        state: &State,
        limits: &Limits,
        visit: &mut dyn FnMut(State) -> bool,
    ) -> Result<bool, Limit> {
        limits.check()?;
        let Some(task) = self.task else {
            return Ok(self.model.successors(state).into_iter().any(visit));
        };
        let pacer = Pacer::new(limits);
        let mut applier = Applier {
            state,
            within: None,
            pacer: &pacer,
            step: Change::default(),
            visit: &mut |next, _, _| visit(next),
        };
        let stopped = Join::at(self.root_at(task, state), &pacer).all_actions(&mut applier);
        pacer.result().map(|()| stopped)
    }

    /// One of the first `most` successors, at random. No other is built.
    pub fn draw(
        &mut self,
        state: &State,
        most: usize,
        rng: &mut Rng,
        limits: &Limits,
    ) -> Result<Option<State>, Limit> {
        limits.check()?;
        let Some(task) = self.task else {
            let all = self.model.successors(state).into_iter().take(most);
            let mut draw = Draw::new(most, rng);
            return Ok(all.filter(|_| draw.takes_next()).last());
        };
        let (pacer, mut draw) = (Pacer::new(limits), Draw::new(most, rng));
        let join = Join::at(self.root_at(task, state), &pacer);
        join.all_actions(&mut draw);
        let next = draw.schema.map(|schema| {
            let mut step = Change::default();
            join.step(schema, &mut draw.binding, &mut step);
            step.get().applied_to(state)
        });
        pacer.result().map(|()| next)
    }

    /// An action of the task that leads from one state to the other.
    pub(in crate::task) fn action_between(&mut self, from: &State, to: &State) -> Option<Action> {
        let (task, limits, mut found) = (self.task?, Limits::default(), None);
        let pacer = Pacer::new(&limits);
        let mut applier = Applier {
            state: from,
            within: Some(to),
            pacer: &pacer,
            step: Change::default(),
            visit: &mut |next, schema, binding| {
                let objects = binding[..task.generator().schemas[schema as usize].arity].into();
                found = (next == *to).then_some(Action { schema, objects });
                found.is_some()
            },
        };
        Join::at(self.root_at(task, from), &pacer).all_actions(&mut applier);
        found
    }

    pub(in crate::task) fn after(
        &mut self,
        task: &'a Task,
        state: &State,
        action: &Action,
    ) -> State {
        let (limits, mut step) = (Limits::default(), Change::default());
        let mut binding = task.generator().binding();
        binding[..action.objects.len()].copy_from_slice(&action.objects);
        let pacer = Pacer::new(&limits);
        Join::at(self.root_at(task, state), &pacer).step(action.schema, &mut binding, &mut step);
        step.get().applied_to(state)
    }

    fn root_at(&mut self, task: &'a Task, state: &State) -> &Root<'a> {
        let start = || {
            (
                state.clone(),
                Root::new(task.generator(), task.instance(), state),
            )
        };
        let (last, root) = self.last.get_or_insert_with(start);
        let mut step = Change::default();
        step.set_between(last, state);
        root.commit(step.get());
        last.clone_from(state);
        root
    }
}

impl Root<'_> {
    /// Moves by an action if it is applicable, and gives the difference that it makes.
    pub fn take(&mut self, action: &Action, pacer: &Pacer) -> Option<Change> {
        let (mut binding, mut step) = (self.generator.binding(), Change::default());
        binding[..action.objects.len()].copy_from_slice(&action.objects);
        let join = Join::at(self, pacer);
        if !join.is_applicable(action.schema, &mut binding) {
            return None;
        }
        join.step(action.schema, &mut binding, &mut step);
        pacer.result().ok()?;
        self.commit(step.get());
        Some(step)
    }
}

/// Keeps each of the actions so far with the same chance.
struct Draw<'a> {
    most: usize,
    rng: &'a mut Rng,
    count: usize,
    schema: Option<u32>,
    binding: Vec<u32>,
}

impl<'a> Draw<'a> {
    fn new(most: usize, rng: &'a mut Rng) -> Self {
        Self {
            most,
            rng,
            count: 0,
            schema: None,
            binding: Vec::new(),
        }
    }

    fn takes_next(&mut self) -> bool {
        self.count += 1;
        self.rng.usize(..self.count) == 0
    }
}

impl Visitor for Draw<'_> {
    fn visit(&mut self, _: &Join, schema: u32, binding: &mut [u32]) -> bool {
        if self.takes_next() {
            (self.schema, self.binding) = (Some(schema), binding.to_vec());
        }
        self.count == self.most
    }
}

struct Applier<'a> {
    state: &'a State,
    /// A state that must have all that the action adds.
    within: Option<&'a State>,
    pacer: &'a Pacer<'a>,
    step: Change,
    visit: &'a mut dyn FnMut(State, u32, &[u32]) -> bool,
}

impl Visitor for Applier<'_> {
    fn visit(&mut self, join: &Join, schema: u32, binding: &mut [u32]) -> bool {
        join.step(schema, binding, &mut self.step);
        self.pacer.result().is_err()
            || (self.visit)(self.step.get().applied_to(self.state), schema, binding)
    }

    fn wants(&self, gives: impl Iterator<Item = (Atom, bool)>) -> bool {
        let mut adds = gives.filter_map(|(atom, truth)| truth.then_some(atom));
        (self.within).is_none_or(|state| adds.all(|atom| state.contains(atom)))
    }
}
