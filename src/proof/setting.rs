//! What both kinds of proof start from, and what they end with.

use std::rc::Rc;

use super::formula::Relation;
use super::induction::{Case, Failure, Induction, Refutation, Transition};
use super::lemma::Lemma;
use super::logic::Logic;
use super::method::Method;
use super::pool::{Pool, Tier};
use super::progress::Rules;
use super::road::Road;
use super::work::{Gap, Work, lacks};
use super::world::World;
use crate::task::Task;

/// A state in a message has at most so many atoms.
const SHOWN_ATOMS: usize = 40;

pub(super) struct Setting<'a> {
    pub logic: Logic,
    pub rules: Rules<'a>,
    pub roads: Vec<Rc<Road>>,
    /// The examples with their initial states, the smallest first.
    pub examples: Vec<(&'a Task, World)>,
    pub laws: Vec<Lemma>,
    pub work: Rc<Work>,
}

/// A proof, still in the logic.
pub(super) struct Argument {
    pub premises: Vec<Lemma>,
    /// Each with the rule that it is shown to fulfil.
    pub methods: Vec<(Method, Option<usize>)>,
    pub refutations: Vec<Refutation>,
}

impl Setting<'_> {
    /// Finds premises that hold in the `samples` and in all initial states, that the transitions
    /// keep, and under which one of the methods applies. There is a case for each method.
    pub fn argue(
        &self,
        methods: Vec<Method>,
        cases: Vec<Case>,
        transitions: &[Transition],
        mut samples: Vec<World>,
        offered: Vec<(Tier, Lemma)>,
    ) -> Result<Argument, Gap> {
        samples.extend(self.examples.iter().map(|own| own.1.clone()));
        let laws = self.laws.iter().map(|own| (Tier::Given, own.clone()));
        let mut pool = Pool::new(
            &self.logic,
            &self.roads,
            &samples,
            laws.chain(offered).collect(),
        );
        match Induction::new(&self.logic, &self.work, transitions, cases).prove(&mut pool) {
            Ok(settled) => {
                let used =
                    (methods.into_iter().enumerate()).filter(|own| settled.cases.contains(&own.0));
                Ok(Argument {
                    premises: settled.premises,
                    methods: used.map(|own| (own.1, None)).collect(),
                    refutations: settled.refutations,
                })
            }
            Err(Failure::Gap(gap)) => Err(gap),
            Err(Failure::Unsettled(name, None)) => {
                lacks(format!("the solver could not decide whether {name}"))
            }
            Err(Failure::Unsettled(name, Some(model))) => lacks(format!(
                "it is not shown that {name}, as no premise that the examples keep rules out {}",
                self.describe(&model, None),
            )),
        }
    }

    /// A state in words. The objects have their names in `task`, or else are numbered.
    pub fn describe(&self, world: &World, task: Option<&Task>) -> String {
        let logic = &self.logic;
        let name = |&object: &u32| {
            let named = task.map_or(&logic.domain.constants, |own| &own.problem.objects);
            match named.get(object as usize) {
                Some(own) => format!(" {}", own.name),
                None => {
                    let number = (0..=object).filter(|&own| world.kind(own) == world.kind(object));
                    format!(
                        " {}{}",
                        logic.taxonomy.noun(world.kind(object)),
                        number.count()
                    )
                }
            }
        };
        let listed = |relations: Vec<Relation>| {
            let mut atoms = Vec::from_iter(relations.iter().flat_map(|&relation| {
                let predicate = &logic.domain.predicates[relation % logic.predicates()].name;
                (world.tuples(relation)).map(move |own| {
                    format!("({predicate}{})", String::from_iter(own.iter().map(name)))
                })
            }));
            if atoms.len() > SHOWN_ATOMS {
                atoms.splice(SHOWN_ATOMS.., ["…".to_owned()]);
            }
            if atoms.is_empty() {
                "with no atom".to_owned()
            } else {
                atoms.join(" ")
            }
        };
        let state = logic
            .basic_predicates()
            .filter(|&own| task.is_none() || logic.can_change(own));
        let state = listed(state.collect());
        match task {
            Some(task) => format!("the state {state} of `{}`", task.problem.name),
            None => {
                let goal = listed(
                    logic
                        .goal_predicates()
                        .map(|own| logic.goal_of(own))
                        .collect(),
                );
                format!("the state {state} with the goal {goal}")
            }
        }
    }
}
