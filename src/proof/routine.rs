//! The proof that the methods alone, with no search, reach the goal.
//!
//! Each method meets a goal atom and loses none, so following them ends. Only the methods must keep
//! the premises, and in each state that keeps them and is no goal one applies. The methods are lifted
//! from plans in the examples. The first premise to try is read off them: each unmet goal has what
//! one of its methods needs. Two rules go beyond first-order logic, and hold because problems are finite:
//!
//! - **Counting.** What a method uses up is at least as plentiful as the goals that it serves.
//! - **Least elements.** If a relation has no cycle, some unmet goal has no other ahead of it.

use super::formula::{
    Block, Formula, Variable, all_equal, and, atom, exists, forall, implies, not, or,
};
use super::induction::{Case, Refutation, Transition, axioms};
use super::lemma::Lemma;
use super::lift::{Lifted, Order, method_for};
use super::logic::Logic;
use super::method::{Deed, Method, first_choice};
use super::pool::Tier;
use super::progress::Aim;
use super::setting::{Argument, Setting};
use super::solver::{Answer, Solver};
use super::work::{Gap, lacks};
use super::world::World;
use crate::task::{Model, Plan};

/// With more methods than this, the examples show no routine.
const MAX_METHODS: usize = 10;
/// In a state where no method applies, plans are sought for so many of the unmet goals.
const ERRANDS: usize = 3;
/// Of each example, so many states between methods are sampled.
const SAMPLES: usize = 6;

pub(super) fn prove(setting: &mut Setting<'_>) -> Result<Argument, Gap> {
    let reason = match attempt(setting, None) {
        Err(Gap::Lacks(reason)) => reason,
        result => return result,
    };
    for (order, is_acyclic) in orders(setting) {
        match attempt(setting, Some((order, is_acyclic))) {
            Err(Gap::Lacks(_)) => {}
            result => return result,
        }
    }
    lacks(reason)
}

/// Each order of goals by a static relation that has no cycle in any example, with the lemma for it.
fn orders(setting: &mut Setting<'_>) -> Vec<(Order, Lemma)> {
    let (logic, mut orders) = (&mut setting.logic, Vec::new());
    let is_binary = |&own: &usize| !logic.can_change(own) && logic.signature(own).len() == 2;
    for relation in Vec::from_iter(logic.basic_predicates().filter(is_binary)) {
        let kinds = logic.signature(relation)[0] & logic.signature(relation)[1];
        let places = logic.goal_predicates().flat_map(|predicate| {
            let places = logic.signature(logic.goal_of(predicate)).iter().enumerate();
            places
                .filter(|own| own.1 & kinds != 0)
                .map(move |own| (predicate, own.0))
        });
        let places = Vec::from_iter(places);
        if places.is_empty() {
            continue;
        }
        let [x, y] = [kinds; 2].map(Variable::new);
        let closure = logic.closure(Block::new(&[x, y], &atom(relation, &[x, y])).renamed());
        let is_acyclic = not(exists(
            &[x, y],
            and([atom(relation, &[x, y]), atom(closure, &[y, x])]),
        ));
        setting
            .examples
            .iter_mut()
            .for_each(|own| own.1.close(logic));
        if !setting
            .examples
            .iter()
            .all(|own| own.1.satisfies(&is_acyclic))
        {
            continue;
        }
        for (&(predicate, place), is_forward) in
            places.iter().flat_map(|own| [(own, true), (own, false)])
        {
            let (order, unmet) = (
                Order {
                    relation,
                    is_forward,
                    predicate,
                    place,
                },
                logic.unmet(predicate),
            );
            let terms = Vec::from_iter(unmet.variables.iter().map(|&own| own.into()));
            let first = exists(
                &unmet.variables,
                and([unmet.body(), order.is_first(logic, predicate, &terms)]),
            );
            let sentence = format!("`{}` has no cycle", logic.domain.predicates[relation].name);
            let lemma = Lemma {
                gives: implies(unmet.some(), first),
                ..Lemma::new(is_acyclic.clone())
            };
            orders.push((order, lemma.saying(sentence)));
        }
    }
    orders
}

fn attempt(setting: &Setting<'_>, order: Option<(Order, Lemma)>) -> Result<Argument, Gap> {
    let logic = &setting.logic;
    let mut lifted = discover(setting, order.as_ref().map(|own| own.0))?;
    let methods = |all: &[Lifted]| Vec::from_iter(all.iter().map(|own| own.method.clone()));
    // The longer methods are the more general, so the shorter are the first to be spared.
    lifted.sort_by_key(|own| own.method.steps.len());
    let mut samples = between(setting, &methods(&lifted));
    for at in (0..lifted.len())
        .map(|at| lifted.len() - at)
        .collect::<Vec<_>>()
    {
        let mut fewer = lifted.clone();
        fewer.remove(fewer.len() - at);
        if let Some(states) = between(setting, &methods(&fewer)) {
            (lifted, samples) = (fewer, Some(states));
        }
    }
    setting.work.check()?;
    let Some(samples) = samples else {
        return lacks(
            "the methods that meet one goal each can lead to a state in which none applies",
        );
    };

    let least = order.map(|own| own.1);
    let given = read_off(logic, &lifted)
        .into_iter()
        .chain(least)
        .map(|own| (Tier::Given, own));
    let counts = lifted
        .iter()
        .flat_map(|own| counts(logic, own))
        .map(|own| (Tier::Counts, own));
    let methods = methods(&lifted);
    let cases = methods.iter().map(|own| Case {
        applies: own.guard.some(),
        flaw: None,
    });
    let transition = |(own, lifted): (&Method, &Lifted)| Transition {
        name: format!(
            "a method for `{}`",
            logic.domain.predicates[lifted.predicate].name
        ),
        guard: own.guard.clone(),
        steps: own.steps.clone(),
    };
    let transitions = Vec::from_iter(methods.iter().zip(&lifted).map(transition));
    let mut argument = setting.argue(
        methods.clone(),
        cases.collect(),
        &transitions,
        samples,
        given.chain(counts).collect(),
    )?;
    for at in 0..argument.methods.len() {
        if let Some((rule, refutation)) =
            fulfilled(setting, &argument.premises, &argument.methods[at].0)?
        {
            argument.methods[at].1 = Some(rule);
            argument.refutations.push(refutation);
        }
    }
    Ok(argument)
}

/// Follows the methods in each example, and lifts another wherever none applies.
fn discover(setting: &Setting<'_>, order: Option<Order>) -> Result<Vec<Lifted>, Gap> {
    let (logic, mut lifted, mut methods) = (&setting.logic, Vec::new(), Vec::new());
    let is_goal = logic.is_goal();
    for (task, start) in &setting.examples {
        let (mut world, mut actions) = (start.clone(), Vec::new());
        while !world.satisfies(&is_goal) {
            if let Some((at, choice)) = first_choice(&methods, 0, &world) {
                methods[at].take(&mut world, &choice, Some(&mut actions));
                continue;
            }
            setting.work.check()?;
            if methods.len() == MAX_METHODS {
                return lacks(format!(
                    "the examples need over {MAX_METHODS} methods that meet one goal each"
                ));
            }
            let state = task
                .states_along(&Plan::from_iter(actions.clone()))
                .pop()
                .unwrap_or(task.initial_state());
            let goals = logic.goal_predicates().flat_map(|predicate| {
                let unmet = logic.unmet(predicate);
                let terms = Vec::from_iter(unmet.variables.iter().map(|&own| own.into()));
                let is_first = order.map(|own| own.is_first(logic, predicate, &terms));
                let first = Block::new(
                    &unmet.variables,
                    &and(is_first.into_iter().chain([unmet.body()])),
                );
                (world.members(&first, &mut Vec::new(), ERRANDS).into_iter())
                    .map(move |own| (predicate, own))
            });
            let found =
                (goals.filter(|own| logic.can_change(own.0)).take(ERRANDS)).find_map(|goal| {
                    let found =
                        method_for(setting, task, (&state, &world), &goal, order).transpose();
                    found.filter(|own| {
                        own.as_ref()
                            .map_or(true, |own| own.method.choice(&world).is_some())
                    })
                });
            let Some(found) = found.transpose()? else {
                let state = setting.describe(&world, Some(task));
                return lacks(format!(
                    "no short method was found that meets a goal and loses none from {state}"
                ));
            };
            methods.push(found.method.clone());
            lifted.push(found);
        }
    }
    setting.work.check().map(|()| lifted)
}

/// States that the methods lead to, if they solve all examples.
fn between(setting: &Setting<'_>, methods: &[Method]) -> Option<Vec<World>> {
    let (mut samples, is_goal) = (Vec::new(), setting.logic.is_goal());
    for (_, start) in &setting.examples {
        let (mut world, mut taken) = (start.clone(), 0);
        while !world.satisfies(&is_goal) {
            let (at, choice) = first_choice(methods, 0, &world)?;
            methods[at].take(&mut world, &choice, None);
            taken += 1;
            samples.extend((taken < SAMPLES).then(|| world.clone()));
        }
        samples.push(world);
    }
    Some(samples)
}

/// That each unmet goal has what one of its methods needs, in as many parts as that falls into.
fn read_off(logic: &Logic, lifted: &[Lifted]) -> Vec<Lemma> {
    let of_predicate = |predicate| {
        let unmet = logic.unmet(predicate);
        let needs = or(lifted
            .iter()
            .filter(|own| own.predicate == predicate)
            .map(|own| {
                let body = and([all_equal(&own.goal, &unmet.variables), own.needs.clone()]);
                Block::new(&own.method.when.variables, &body)
                    .renamed()
                    .some()
            }));
        let lemma = |need: &Formula| {
            Lemma::new(forall(
                &unmet.variables,
                implies(unmet.body(), need.clone()),
            ))
        };
        Vec::from_iter(logic.tidy(&needs).conjuncts().iter().map(lemma))
    };
    logic.goal_predicates().flat_map(of_predicate).collect()
}

/// That there are at least as many atoms of each predicate that the method uses up as unmet goals.
fn counts(logic: &Logic, lifted: &Lifted) -> Vec<Lemma> {
    let used = lifted
        .needs
        .required()
        .filter(|own| logic.can_change(own.0));
    let lemma = |(relation, terms): (usize, &[super::formula::Term])| {
        let variables = Vec::from_iter(terms.iter().map(|own| Variable::new(own.kinds())));
        let [supply, demand] =
            [relation, lifted.predicate].map(|own| &logic.domain.predicates[own].name);
        let sentence =
            format!("there are at least as many `{supply}` atoms as unmet `{demand}` goals");
        let supply = Block::new(&variables, &atom(relation, &variables));
        Lemma::at_least(supply, logic.unmet(lifted.predicate)).saying(sentence)
    };
    used.map(lemma).collect()
}

/// A rule of the sketch that accepts the method wherever it applies, if the solver shows one to.
fn fulfilled(
    setting: &Setting<'_>,
    premises: &[Lemma],
    method: &Method,
) -> Result<Option<(usize, Refutation)>, Gap> {
    let Setting {
        logic, rules, work, ..
    } = setting;
    let is_exact =
        !(method.deeds.iter()).any(|own| matches!(own, Deed::Travel(road) if road.leaves_traces()));
    for rule in (0..rules.count()).filter(|_| is_exact) {
        let accepts = rules.reached(logic, Aim::Rule(rule), &method.steps);
        let fails = logic.tidy(&exists(
            &method.guard.variables,
            and([method.guard.body(), not(accepts)]),
        ));
        let mut formulas = axioms(logic, |used| fails.uses(|own| own == used));
        formulas.extend(premises.iter().map(|own| own.gives.clone()).chain([fails]));
        let answer = work.within(work.left() / 2, || {
            Solver::new(logic, work).check(&Vec::from_iter(&formulas))
        });
        if let Ok(Answer::Refuted(_)) = answer {
            let name = format!("rule {} accepts a method", rule + 1);
            return Ok(Some((rule, Refutation { name, formulas })));
        }
    }
    work.check().map(|()| None)
}
