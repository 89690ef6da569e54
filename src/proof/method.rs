//! A method: a few actions and journeys over variables, which together reach an aim.

use std::rc::Rc;

use super::formula::{Block, Formula, Variable, and};
use super::graph::Tuple;
use super::logic::Logic;
use super::progress::{Aim, Rules};
use super::road::Road;
use super::step::{Step, possible};
use super::world::{World, bind};
use crate::task::Action;

/// The price of making one step of a method, in units of work.
pub(super) const STEP: u64 = 400;

#[derive(Clone, Debug)]
pub(super) enum Deed {
    /// The action of this schema.
    Act(usize),
    Travel(Rc<Road>),
}

impl Deed {
    pub fn step<'a>(&'a self, logic: &'a Logic) -> &'a Step {
        match self {
            Self::Act(schema) => &logic.actions[*schema],
            Self::Travel(road) => &road.travel,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Method {
    pub aim: Aim,
    pub deeds: Vec<Deed>,
    /// One for each deed, over the variables of the method.
    pub steps: Vec<Step>,
    /// The variables, and what is asked of them besides that the steps reach the aim.
    pub when: Block,
    /// Where the method applies.
    pub guard: Block,
}

impl Method {
    pub fn new(
        logic: &Logic,
        rules: &Rules<'_>,
        aim: Aim,
        deeds: &[(Deed, Vec<Variable>)],
        when: Block,
    ) -> Self {
        let steps = Vec::from_iter(deeds.iter().map(|own| own.0.step(logic).on(&own.1)));
        let guard = and([
            when.body(),
            possible(&steps),
            rules.reached(logic, aim, &steps),
        ]);
        Self {
            aim,
            deeds: deeds.iter().map(|own| own.0.clone()).collect(),
            steps,
            guard: Block::new(&when.variables, &logic.tidy(&guard)),
            when,
        }
    }

    pub fn travels(&self) -> bool {
        self.deeds.iter().any(|own| matches!(own, Deed::Travel(_)))
    }

    /// Values of its variables with which it applies.
    pub fn choice(&self, world: &World) -> Option<Tuple> {
        world.member(&self.guard, &mut Vec::new())
    }

    /// Takes its steps, and adds their actions to `plan`.
    pub fn take(&self, world: &mut World, choice: &[u32], mut plan: Option<&mut Vec<Action>>) {
        let mut binding = bind(&self.guard.variables, choice);
        for (deed, step) in self.deeds.iter().zip(&self.steps) {
            let objects = world.tuple(&step.parameters, &binding);
            match (deed, &mut plan) {
                (_, None) => {}
                (Deed::Travel(road), Some(plan)) => plan.extend(road.actions(world, &objects)),
                (Deed::Act(schema), Some(plan)) => plan.push(Action {
                    schema: *schema as u32,
                    objects: objects[..].into(),
                }),
            }
            world.apply(step, &mut binding);
        }
    }
}

/// A method that applies, and how. They are asked in turn from `first` on, since the one that served
/// last is likely to serve again, and one that does not apply may be slow to say so.
pub(super) fn first_choice(
    methods: &[Method],
    first: usize,
    world: &World,
) -> Option<(usize, Tuple)> {
    let mut order = (first..methods.len()).chain(0..first);
    order.find_map(|at| Some((at, methods[at].choice(world)?)))
}

/// The variables of some deeds, each once, and no condition on them.
pub(super) fn unconditional(deeds: &[(Deed, Vec<Variable>)]) -> Block {
    let variables = indexmap::IndexSet::<_>::from_iter(deeds.iter().flat_map(|own| &own.1));
    Block {
        variables: variables.into_iter().copied().collect(),
        parts: Vec::<Formula>::new(),
    }
}
