//! Uses a theorem on one problem: checks its premises, and follows its methods.

use std::rc::Rc;

use super::fingerprint::fingerprint;
use super::formula::Variable;
use super::language::Reader;
use super::lemma::Claim;
use super::logic::{Logic, goal_atoms};
use super::method::{Deed, Method, first_choice};
use super::progress::{Aim, Rules};
use super::road::Road;
use super::work::{Gap, Work, lacks};
use super::world::World;
use crate::features::formula::syntax::Formula;
use crate::search::Run;
use crate::sketch::{self, Sketch, Theorem, rules_terminate};
use crate::support::{InputError, Limits};
use crate::task::{Model, State, Task};

fn error(task: &Task, gap: Gap) -> InputError {
    let name = task.instance().name();
    match gap {
        Gap::Lacks(cause) => InputError::new(
            name,
            format!("the sketch's theorem cannot be used: {cause}"),
        ),
        Gap::Limit(limit) => InputError::stopped(name, limit),
        Gap::Work => unreachable!("the work has no bound"),
    }
}

/// What a closed formula claims.
pub(super) fn claim(logic: &mut Logic, formula: Option<&Formula>) -> Result<Claim, Gap> {
    let mut reader = Reader::new(logic);
    match formula {
        Some(Formula::Holds(condition)) => reader.condition(condition).map(Claim::Holds),
        Some(Formula::AtLeast(sets)) => {
            Ok(Claim::AtLeast(reader.set(&sets[0])?, reader.set(&sets[1])?))
        }
        _ => lacks("a premise is no closed formula"),
    }
}

/// The sentences of the premises that a problem breaks. With none, the theorem covers it.
pub(crate) fn broken_premises(
    theorem: &Theorem,
    task: &Task,
    limits: &Limits,
) -> Result<Vec<String>, InputError> {
    if fingerprint(&task.domain) != theorem.domain {
        return Ok(vec![
            "the domain is the one that the theorem was proved for".to_owned(),
        ]);
    } else if let Err(sentence) = goal_atoms(task) {
        return Ok(vec![sentence.to_owned()]);
    }
    let check = || {
        let mut logic = Logic::of(task)?;
        let claims =
            (theorem.premises.iter()).map(|own| claim(&mut logic, own.formula.formula.as_deref()));
        let claims = claims.collect::<Result<Vec<_>, _>>()?;
        let world = World::of(&logic, task, &Rc::new(Work::new(u64::MAX, limits)));
        let broken = theorem
            .premises
            .iter()
            .zip(claims)
            .filter(|own| !own.1.holds(&world));
        let broken = Vec::from_iter(broken.map(|own| own.0.sentence.clone()));
        world.work.check().map(|()| broken)
    };
    check().or_else(|gap| match gap {
        Gap::Lacks(cause) => Ok(vec![format!("the premises can be checked, but {cause}")]),
        gap => Err(error(task, gap)),
    })
}

/// Takes a method that applies, until the goal is met or none does. Also gives the number of
/// methods that it took. The plan is not replayed, and a stuck state lacks its derived atoms.
pub(crate) fn follow(
    sketch: &Sketch,
    theorem: &Theorem,
    task: &Task,
    limits: &Limits,
) -> Result<(Run, usize), InputError> {
    if goal_atoms(task).is_err() {
        return Ok((Run::given(Vec::new(), Ok(Some(task.initial_state()))), 0));
    }
    let (logic, methods) = compile(sketch, theorem, task).map_err(|gap| error(task, gap))?;
    let mut world = World::of(&logic, task, &Rc::new(Work::new(u64::MAX, limits)));
    let (is_goal, mut actions, mut taken, mut last) = (logic.is_goal(), Vec::new(), 0, 0);
    let end = loop {
        let is_solved = world.satisfies(&is_goal);
        let choice = (!is_solved)
            .then(|| first_choice(&methods, last, &world))
            .flatten();
        match (world.work.check(), choice) {
            (Err(Gap::Limit(limit)), _) => break Err(limit),
            (_, Some((at, choice))) => {
                methods[at].take(&mut world, &choice, Some(&mut actions));
                last = at;
            }
            (_, None) => break Ok((!is_solved).then(|| state(&world, task))),
        }
        taken += 1;
    };
    Ok((Run::given(actions, end), taken))
}

fn state(world: &World, task: &Task) -> State {
    let instance = task.instance();
    let fluents = (0..instance.vocabulary.predicates as u32)
        .filter(|&own| instance.vocabulary.is_fluent(own));
    let atoms = |predicate| {
        (world.tuples(predicate as usize))
            .map(move |own| instance.pack(predicate, own.iter().copied()))
    };
    fluents.flat_map(atoms).collect()
}

fn compile(sketch: &Sketch, theorem: &Theorem, task: &Task) -> Result<(Logic, Vec<Method>), Gap> {
    if theorem.width.is_some()
        && !rules_terminate(&sketch.rules, &sketch.boolean(), sketch.termination)
    {
        return lacks("the rules do not terminate");
    }
    let mut logic = Logic::of(task)?;
    let rules = Rules::new(&mut logic, sketch);
    let mut methods = Vec::new();
    for method in &theorem.methods {
        if method.rule.is_some_and(|own| own >= rules.count()) {
            return lacks("a method is for a rule that the sketch lacks");
        }
        let set = &method.when;
        let when = Reader::new(&mut logic).set(set)?;
        let variable = |name: &String| {
            let mut all = set.variables.iter().zip(&when.variables);
            all.rfind(|own| own.0.name == *name).map(|own| *own.1)
        };
        let arguments = |step: &sketch::MethodStep| {
            Vec::<Variable>::from_iter(step.arguments.iter().filter_map(variable))
        };
        let deeds =
            (method.steps.iter()).map(|step| Ok((deed(&mut logic, step)?, arguments(step))));
        let deeds = deeds.collect::<Result<Vec<_>, Gap>>()?;
        let aim = match (theorem.width, method.rule) {
            (None, _) => Aim::FewerGoals,
            (_, None) => Aim::Goal,
            (_, Some(rule)) => Aim::Rule(rule),
        };
        methods.push(Method::new(&logic, &rules, aim, &deeds, when));
    }
    Ok((logic, methods))
}

fn deed(logic: &mut Logic, step: &sketch::MethodStep) -> Result<Deed, Gap> {
    let schema = |name: &String| match logic
        .domain
        .schemas
        .iter()
        .position(|own| own.name == *name)
    {
        Some(schema) => Ok(schema),
        None => lacks(format!("the domain has no action `{name}`")),
    };
    let schemas = step
        .actions
        .iter()
        .map(schema)
        .collect::<Result<Vec<_>, _>>()?;
    let deed = match step.is_travel {
        true => Road::of(logic, &schemas).map(Deed::Travel),
        false => Some(Deed::Act(schemas[0])),
    };
    match deed.filter(|own| own.step(logic).parameters.len() == step.arguments.len()) {
        Some(deed) => Ok(deed),
        None => lacks(format!("the step `{step}` does not fit the domain")),
    }
}
