//! The joins that find a schema's actions, with the steps at which a search can prune them.

use super::planner::{Draft, JoinPlanner, slots_in, variable};
use super::steps::{Column, Role, Slot, Step, Trigger};
use crate::pddl::syntax::{Application, Cost, Effect, Formula, Schema, Term, Variable};
use crate::task::query::{Signed, conjuncts};
use crate::task::{Instance, Model, Task};

/// What the join for an action needs to know of its effects.
pub(super) struct Outline<'f> {
    pub id: u32,
    pub variables: &'f [Variable],
    /// Variables of the precondition's `exists` that are bound along with the parameters.
    pub witnesses: Vec<Variable>,
    pub conjuncts: Vec<Signed<'f>>,
    /// The parameters on which the successor depends. One value is enough for the others.
    pub relevant: Vec<Slot>,
    /// The [`gives`] of all its effects, if they do not depend on the state.
    pub gives: Option<Vec<(&'f Application, bool)>>,
    /// The functions that its effects pay. Without a value for one, it is not applicable.
    pub priced: Vec<(&'f Effect, &'f Application)>,
}

fn slots_of<'a>(atoms: impl IntoIterator<Item = &'a Application>) -> Vec<Slot> {
    atoms
        .into_iter()
        .flat_map(|atom| &atom.terms)
        .filter_map(variable)
        .collect()
}

pub(crate) fn is_unconditional(effect: &Effect) -> bool {
    effect.variables.is_empty() && conjuncts((&effect.condition, true)).is_empty()
}

/// The literals that an effect makes true: its adds, and the deletes whose negation is an atom.
pub(super) fn gives<'a>(effect: &'a Effect, instance: &Instance) -> Vec<(&'a Application, bool)> {
    let has_negation = |atom: &&Application| instance.negated.contains(atom.head as usize);
    let deletes = effect.deletes.iter().filter(has_negation);
    let adds = effect.adds.iter().map(|atom| (atom, true));
    adds.chain(deletes.map(|atom| (atom, false))).collect()
}

/// Gives each quantified variable the next of the `slots`. The `names` are the new slots so far.
pub(super) fn rename(formula: &mut Formula, names: &mut [u32], slots: &mut usize) {
    let renamed = |term: &mut Term| {
        if let Term::Variable(slot) = term {
            *slot = names[*slot as usize];
        }
    };
    match formula {
        Formula::Atom(atom) => atom.terms.iter_mut().for_each(renamed),
        Formula::Equal(left, right) => [left, right].into_iter().for_each(renamed),
        Formula::Not(inner) => rename(inner, names, slots),
        Formula::And(parts) | Formula::Or(parts) => {
            parts.iter_mut().for_each(|part| rename(part, names, slots));
        }
        Formula::Exists(variables, body) | Formula::Forall(variables, body) => {
            for variable in variables {
                names[variable.slot as usize] = *slots as u32;
                variable.slot = *slots as u32;
                *slots += 1;
            }
            rename(body, names, slots);
        }
    }
}

/// The precondition with a slot of its own for each quantified variable, and the slots in all.
pub(in crate::task) fn precondition_apart(schema: &Schema) -> (Formula, usize) {
    let (mut precondition, mut slots) = (schema.precondition.clone(), schema.slots);
    rename(
        &mut precondition,
        &mut Vec::from_iter(0..slots as u32),
        &mut slots,
    );
    (precondition, slots)
}

/// The conjuncts, with each `exists` opened that ties variables together. Its atoms can then lead
/// from one to the next, where a test would have to try every pair.
pub(in crate::task) fn opened<'a>(
    signed: Signed<'a>,
    witnesses: &mut Vec<Variable>,
) -> Vec<Signed<'a>> {
    let open = |conjunct: Signed<'a>| match conjunct {
        (Formula::Exists(variables, body), sign @ true)
        | (Formula::Forall(variables, body), sign @ false)
            if conjunct.0.free_slots().len() > 1 =>
        {
            witnesses.extend_from_slice(variables);
            opened((body, sign), witnesses)
        }
        _ => vec![conjunct],
    };
    conjuncts(signed).into_iter().flat_map(open).collect()
}

/// The `precondition` is from [`precondition_apart`].
pub(super) fn outline<'a>(
    task: &Task,
    schema: &'a Schema,
    precondition: &'a Formula,
    id: u32,
) -> Outline<'a> {
    let mut witnesses = Vec::new();
    let effects = || schema.effects.iter();
    let mut relevant =
        slots_of(effects().flat_map(|effect| effect.adds.iter().chain(&effect.deletes)));
    relevant.extend(effects().flat_map(|effect| slots_in(&effect.condition)));
    let costs = effects().flat_map(|effect| std::iter::repeat(effect).zip(&effect.costs));
    let priced = costs.filter_map(|(effect, cost)| match cost {
        Cost::Function(function) if task.problem.has_costs => Some((effect, function)),
        _ => None,
    });
    let priced: Vec<_> = priced.collect();
    relevant.extend(slots_of(priced.iter().map(|cost| cost.1)));
    let mut may_derive = false;
    for axiom in task.domain.strata.iter().flatten() {
        axiom.body.visit_atoms(true, &mut |read, _| {
            let mut changed =
                effects().flat_map(|effect| effect.adds.iter().chain(&effect.deletes));
            may_derive |= changed.any(|atom| atom.head == read.head);
        });
    }
    let given = |effect: &'a Effect| gives(effect, task.instance());
    let gives_the_same =
        !may_derive && effects().all(|effect| is_unconditional(effect) || given(effect).is_empty());
    Outline {
        id,
        variables: &schema.parameters,
        conjuncts: opened((precondition, true), &mut witnesses),
        witnesses,
        relevant,
        gives: gives_the_same.then(|| effects().flat_map(given).collect()),
        priced,
    }
}

impl JoinPlanner<'_> {
    /// The join for all applicable actions of a schema.
    pub fn actions(&mut self, outline: &Outline) -> Vec<Step> {
        let draft = self.outlined(outline);
        self.action_steps(draft, outline)
    }

    /// A join for each fluent literal of the precondition, with its predicate and truth value.
    /// There are none if an action can come to add something new without one of them changing.
    pub fn triggers(&mut self, outline: &Outline) -> Option<Vec<(u32, bool, Trigger)>> {
        outline.gives.as_ref()?;
        if !outline.priced.iter().all(|cost| is_unconditional(cost.0)) {
            return None;
        }
        let draft = self.outlined(outline);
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
        let draft = self.outlined(outline);
        let join = |&(slot, range): &(Slot, usize)| {
            let mut draft = draft.clone();
            draft.open.retain(|&open| open != slot);
            let column = Column {
                position: 0,
                slot,
                role: Role::BindsWithin(range),
            };
            self.trigger(draft, outline, vec![column])
        };
        draft.ranges[..outline.variables.len()]
            .iter()
            .map(join)
            .collect()
    }

    /// The join that takes the objects of an added atom as given, but for those of a `forall`.
    pub fn by_effect(&mut self, outline: &Outline, atom: &Application) -> Trigger {
        let mut draft = self.outlined(outline);
        let columns = self.columns(atom, &mut draft);
        let mut trigger = self.trigger(draft, outline, columns);
        let is_given = |term| variable(term).is_none_or(|slot| slot < outline.variables.len());
        (trigger.columns).retain(|column| is_given(&atom.terms[column.position]));
        trigger
    }

    pub fn trigger(&mut self, draft: Draft, outline: &Outline, columns: Vec<Column>) -> Trigger {
        let steps = self.action_steps(draft, outline);
        Trigger {
            schema: outline.id,
            arity: columns.len(),
            columns,
            steps,
        }
    }

    pub fn outlined<'f>(&mut self, outline: &Outline<'f>) -> Draft<'f> {
        self.draft(
            &[outline.variables, &outline.witnesses].concat(),
            outline.conjuncts.clone(),
        )
    }

    /// The test of an action whose parameters are all given.
    pub fn precondition(&mut self, outline: &Outline) -> Vec<Step> {
        let mut steps = self.query(&outline.witnesses, outline.conjuncts.clone());
        if !outline.witnesses.is_empty() {
            steps = vec![Step::Any(vec![steps], true)];
        }
        self.test_prices(outline, &mut steps);
        steps
    }

    fn test_prices(&mut self, outline: &Outline, steps: &mut Vec<Step>) {
        for &(effect, function) in &outline.priced {
            steps.push(if is_unconditional(effect) {
                self.has_value(function, true)
            } else {
                let mut fires = self.query(&effect.variables, conjuncts((&effect.condition, true)));
                fires.push(self.has_value(function, false));
                Step::Any(vec![fires], false)
            });
        }
    }

    fn action_steps(&mut self, mut draft: Draft, outline: &Outline) -> Vec<Step> {
        let (mut steps, mut bound) = (Vec::new(), Vec::<Slot>::new());
        let mut gives = outline.gives.as_deref();
        // Where the last choice is, if it is static, and the slots that it reads.
        let mut static_choice: Option<(usize, Vec<Slot>)> = None;
        loop {
            let before = bound.clone();
            for &(slot, range) in &draft.ranges {
                if !draft.open.contains(&slot) && !before.contains(&slot) {
                    let is_parameter = |slot: &Slot| {
                        outline
                            .witnesses
                            .iter()
                            .all(|own| own.slot as Slot != *slot)
                    };
                    if is_parameter(&slot) && self.may_have_twins(range) {
                        let earlier = bound.iter().copied().filter(is_parameter).collect();
                        steps.push(Step::Representative { slot, earlier });
                    }
                    bound.push(slot);
                }
            }
            let read = self.take_ready(&mut draft, true, &mut steps);
            let slots = |gives: &[(&Application, bool)]| slots_of(gives.iter().map(|own| own.0));
            if let Some(gives) = gives.take_if(|gives| draft.has_bound(&slots(gives))) {
                if let Some((at, chosen)) = static_choice.take() {
                    let is_known = |own: &(&Application, bool)| {
                        !own.1 && slots(&[*own]).iter().all(|slot| before.contains(slot))
                    };
                    let (known, rest): (Vec<_>, Vec<_>) = gives.iter().copied().partition(is_known);
                    let used = [chosen, read, slots(&rest)].concat();
                    let key: Vec<Slot> = before
                        .iter()
                        .copied()
                        .filter(|slot| used.contains(slot))
                        .collect();
                    if key.len() < before.len() && key.len() <= 3 && outline.witnesses.is_empty() {
                        self.memos += 1;
                        steps.insert(
                            at,
                            Step::Memo {
                                id: self.memos,
                                key,
                                deletes: known.iter().map(|own| self.pattern(own.0)).collect(),
                            },
                        );
                    }
                }
                steps.push(Step::Fresh(
                    gives
                        .iter()
                        .map(|own| (self.pattern(own.0), own.1))
                        .collect(),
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
        self.test_prices(outline, &mut steps);
        steps.push(Step::Emit(outline.id));
        steps
    }
}
