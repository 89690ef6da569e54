//! The joins that find a schema's actions, with the steps at which a search can prune them.

use super::planner::{Draft, Planner, slots_in, variable};
use super::steps::{Column, Slot, Step, Trigger};
use crate::pddl::syntax::{Application, Effect, Formula, Schema};
use crate::task::Task;
use crate::task::query::conjuncts;

/// What the join for an action needs to know of its effects.
pub(super) struct Outline<'f> {
    pub id: u32,
    pub schema: &'f Schema,
    /// The parameters on which the successor depends. One value is enough for the others.
    pub relevant: Vec<Slot>,
    /// All that the action makes true, if that does not depend on the state.
    pub adds: Option<Vec<&'f Application>>,
}

fn slots_of<'a>(atoms: impl IntoIterator<Item = &'a Application>) -> Vec<Slot> {
    atoms
        .into_iter()
        .flat_map(|atom| &atom.terms)
        .filter_map(variable)
        .collect()
}

pub(super) fn is_unconditional(effect: &Effect) -> bool {
    effect.variables.is_empty() && conjuncts((&effect.condition, true)).is_empty()
}

pub(super) fn outline<'a>(task: &Task, schema: &'a Schema, id: u32) -> Outline<'a> {
    let effects = || schema.effects.iter();
    let mut relevant =
        slots_of(effects().flat_map(|effect| effect.adds.iter().chain(&effect.deletes)));
    relevant.extend(effects().flat_map(|effect| slots_in(&effect.condition)));
    // With axioms any action may make a derived atom true.
    let adds_the_same = task.domain.strata.is_empty()
        && effects().all(|effect| effect.adds.is_empty() || is_unconditional(effect));
    let adds = adds_the_same.then(|| effects().flat_map(|effect| &effect.adds).collect());
    Outline {
        id,
        schema,
        relevant,
        adds,
    }
}

impl Planner<'_> {
    /// The join for all applicable actions of a schema.
    pub fn actions(&mut self, outline: &Outline) -> Vec<Step> {
        let draft = self.precondition(outline.schema);
        self.action_steps(draft, outline)
    }

    /// A join for each fluent literal of the precondition, with its predicate and truth value.
    /// There are none if an action can come to add something new without one of them changing.
    pub fn triggers(&mut self, outline: &Outline) -> Option<Vec<(u32, bool, Trigger)>> {
        outline.adds.as_ref()?;
        let draft = self.precondition(outline.schema);
        let mut triggers = Vec::new();
        for (index, &(formula, sign)) in draft.waiting.iter().enumerate() {
            match formula {
                _ if self.is_static(formula) => {}
                Formula::Atom(atom) => {
                    let mut draft = draft.clone();
                    draft.waiting.remove(index);
                    let columns = self.columns(atom, &mut draft);
                    triggers.push((atom.head, sign, self.trigger(draft, outline, columns)));
                }
                _ => return None,
            }
        }
        Some(triggers)
    }

    /// A join for each parameter, which takes its object as given.
    pub fn by_object(&mut self, outline: &Outline) -> Vec<Trigger> {
        let draft = self.precondition(outline.schema);
        let join = |&(slot, range): &(Slot, usize)| {
            let mut draft = draft.clone();
            draft.open.retain(|&open| open != slot);
            let column = Column {
                position: 0,
                slot,
                binds: Some(range),
            };
            self.trigger(draft, outline, vec![column])
        };
        draft.ranges.iter().map(join).collect()
    }

    fn trigger(&mut self, draft: Draft, outline: &Outline, columns: Vec<Column>) -> Trigger {
        let steps = self.action_steps(draft, outline);
        Trigger {
            schema: outline.id,
            columns,
            steps,
        }
    }

    fn precondition<'f>(&mut self, schema: &'f Schema) -> Draft<'f> {
        self.draft(&schema.parameters, conjuncts((&schema.precondition, true)))
    }

    fn action_steps(&mut self, mut draft: Draft, outline: &Outline) -> Vec<Step> {
        let (mut steps, mut bound) = (Vec::new(), Vec::<Slot>::new());
        let mut adds = outline.adds.as_deref();
        // Where the last choice is, if it is static, and the slots that it reads.
        let mut static_choice: Option<(usize, Vec<Slot>)> = None;
        loop {
            let before = bound.clone();
            for &(slot, _) in &draft.ranges {
                if !draft.open.contains(&slot) && !before.contains(&slot) {
                    steps.push(Step::Representative {
                        slot,
                        earlier: bound.clone(),
                    });
                    bound.push(slot);
                }
            }
            let read = self.take_ready(&mut draft, true, &mut steps);
            if let Some(adds) =
                adds.take_if(|adds| draft.has_bound(&slots_of(adds.iter().copied())))
            {
                if let Some((at, chosen)) = static_choice.take() {
                    let used = [chosen, read, slots_of(adds.iter().copied())].concat();
                    let key: Vec<Slot> = before
                        .iter()
                        .copied()
                        .filter(|slot| used.contains(slot))
                        .collect();
                    if key.len() < before.len() && key.len() <= 3 {
                        self.memos += 1;
                        steps.insert(
                            at,
                            Step::Memo {
                                id: self.memos,
                                key,
                            },
                        );
                    }
                }
                steps.push(Step::Fresh(
                    adds.iter().map(|atom| self.pattern(atom)).collect(),
                ));
            }
            self.take_ready(&mut draft, false, &mut steps);
            if draft.has_bound(&outline.relevant) {
                break;
            }
            let step = self.choose(&mut draft);
            static_choice = match &step {
                Step::Objects { .. } => Some((steps.len(), Vec::new())),
                Step::Static { key, .. } => Some((steps.len(), key.clone())),
                _ => None,
            };
            steps.push(step);
        }
        if !draft.open.is_empty() {
            steps.push(Step::Any(vec![self.finish(draft)], true));
        }
        steps.push(Step::Emit(outline.id));
        steps
    }
}
