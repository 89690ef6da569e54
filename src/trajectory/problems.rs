//! Problems for a domain that was learned: from a log, from a state, or with other types.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::actions::{HEADER, lines};
use super::kinds::{ANY, Kinds, ROOT, choose, narrow};
use super::{Ground, LearnedAction, Log, Signature, Trajectory};
use crate::pddl::{Domain, Outline};
use crate::support::{InputError, Limits, Source};
use crate::task::{Model, Task};

/// The predicates that the logs seem to be about: those that actions achieve and none needs, or
/// else the one with the most atoms that are true at an end and were not at its start.
pub(crate) fn likely_goal(logs: &[Log], actions: &[LearnedAction]) -> Vec<String> {
    let mut gains = IndexMap::<&str, usize>::new();
    for Log { trajectory, .. } in logs {
        let first = FxHashSet::from_iter(trajectory.first_state());
        for atom in trajectory.last_state().filter(|atom| !first.contains(atom)) {
            *gains.entry(atom.head()).or_default() += 1;
        }
        // An agent stops when it has reached its goal, so the last step breaks a tie.
        for &atom in &trajectory.record.steps[trajectory.steps()].adds {
            (gains.entry(trajectory.atom(atom).head())).and_modify(|gain| *gain += 1);
        }
    }
    let needed = FxHashSet::from_iter(actions.iter().flat_map(|own| &own.needs).map(|own| &**own));
    let mut goal = Vec::from_iter(gains.keys().filter(|own| !needed.contains(*own)));
    if goal.is_empty() {
        goal.extend(gains.iter().rev().max_by_key(|own| own.1).map(|own| own.0));
    }
    goal.into_iter().map(|&own| own.to_owned()).collect()
}

/// Fails unless each of the `goal` predicates has an atom in the last state of some log.
pub(crate) fn check_goal(logs: &[Log], goal: &[String]) -> Result<(), InputError> {
    let atoms = logs.iter().flat_map(|log| log.trajectory.last_state());
    let known = IndexSet::<_>::from_iter(atoms.map(Ground::head));
    let Some(name) = goal.iter().find(|name| !known.contains(name.as_str())) else {
        return Ok(());
    };
    let error = InputError::new(
        name,
        "no trajectory ends with an atom of this goal predicate",
    );
    let help = format!(
        "they end with: {}",
        Vec::from_iter(known.iter().copied()).join(", ")
    );
    Err(error.suggest(name, known).or_help(&help))
}

/// The problem of getting from the first state of the log `index` to the atoms of the `goal`
/// predicates in its last state.
pub(crate) fn problem_of_log(
    signature: &Signature,
    logs: &[Log],
    index: usize,
    goal: &[String],
) -> Source {
    let trajectory = &logs[index].trajectory;
    let wanted = trajectory
        .last_state()
        .filter(|atom| goal.iter().any(|own| own == atom.head()));
    let text = write(
        &signature.name,
        &signature.objects[index],
        trajectory.first_state(),
        wanted,
    );
    Source::new(trajectory.source.name(), text)
}

/// The problem of getting from the first state of a trajectory to the atoms of its last. Its objects
/// have the types that their places in those atoms allow.
pub(crate) fn problem_of(domain: &Domain, trajectory: &Trajectory) -> Result<Source, InputError> {
    let (init, goal) = (trajectory.first_state(), trajectory.last_state());
    let atoms = || trajectory.first_state().chain(trajectory.last_state());
    let objects = atoms().flat_map(Ground::objects);
    let objects = IndexMap::from_iter(objects.map(|name| (name.clone(), ANY.to_owned())));
    let name = trajectory.source.name();
    let objects = typed(domain, name, objects, atoms().map(Ground::words))?;
    Ok(Source::new(name, write(&domain.name, &objects, init, goal)))
}

/// A problem as `domain` can read it. If the domain's types are kinds that were inferred, then no
/// problem knows them, so its objects get theirs by the places that they fill. Lines keep their numbers.
pub(crate) fn with_kinds(
    domain: &Domain,
    source: Source,
    limits: &Limits,
) -> Result<Source, InputError> {
    if domain.types.iter().all(|own| own.name != ROOT) {
        return Ok(source);
    }
    let outline = Outline::parse(&source, limits)?;
    let atoms = outline.init.iter().chain(&outline.goal).map(Vec::as_slice);
    let objects = typed(domain, source.name(), outline.objects, atoms)?;
    let mut section = Some(format!("(:objects {})", declared(&objects).join(" ")));
    let (mut text, mut copied) = (String::new(), 0);
    for span in outline.declarations {
        text += &source.text()[copied..span.start];
        text.extend(section.take());
        copied = span.end;
        text.extend(source.text()[span].matches('\n'));
    }
    Ok(Source::new(source.name(), text + &source.text()[copied..]))
}

/// A learned domain's actions do not watch for atoms that its types rule out. So where other domains
/// warn of such an atom, one whose `text` promises valid plans refuses it.
pub(crate) fn check_types(text: &str, task: &Task) -> Result<(), InputError> {
    if !text.contains(HEADER) {
        return Ok(());
    }
    for fact in &task.problem.init {
        let predicate = &task.domain.predicates[fact.predicate as usize];
        for (&object, place) in fact.objects.iter().zip(&predicate.parameters) {
            let object = &task.problem.objects[object as usize];
            if !object.is_of(&place.types) {
                let (name, wanted) = (&predicate.name, task.domain.type_name(&place.types));
                let cause = format!(
                    "`{name}` holds of `{}`, but the logs show it only of the type `{wanted}`, so a plan might not be valid",
                    object.name
                );
                return Err((InputError::new(task.instance().name(), cause)).with_help(
                    "learn the actions again with this problem among those of --train",
                ));
            }
        }
    }
    Ok(())
}

/// The `objects` that are not constants, each with a type of the domain. Those that have the same
/// type of another domain stay together if they can.
fn typed<'a>(
    domain: &Domain,
    file: &str,
    mut objects: IndexMap<String, String>,
    atoms: impl Iterator<Item = &'a [String]>,
) -> Result<IndexMap<String, String>, InputError> {
    let constants = FxHashSet::from_iter(domain.constants.iter().map(|own| &own.name));
    objects.retain(|name, _| !constants.contains(name));
    let places = kinds_at_places(domain);
    let (mut possible, mut shared) = (
        vec![None; objects.len()],
        IndexMap::<_, Option<Kinds>>::new(),
    );
    for words in atoms {
        let fitting = places.get(&*words[0]).into_iter().flatten();
        for (name, fitting) in words[1..].iter().zip(fitting) {
            if let Some((index, _, own)) = objects.get_full(name) {
                narrow(&mut possible[index], fitting);
                narrow(shared.entry(own).or_default(), fitting);
            } else if !constants.contains(name) && !name.starts_with('?') {
                return Err(InputError::new(file, format!("the object `{name}` is not declared"))
                    .with_help("if every problem has it, learn the actions again with it as --constant"));
            }
        }
    }
    let possible = Vec::from_iter(objects.iter().zip(possible).map(|((name, own), alone)| {
        let together = shared.get(own).cloned().flatten();
        let kinds = match domain.types.iter().any(|known| known.name == *own) {
            true if own == ANY => alone,
            true => Some(Kinds::from([own.clone()])),
            false => together.filter(|kinds| !kinds.is_empty()).or(alone),
        };
        (name.as_str(), kinds)
    }));
    let typed = possible.iter().zip(choose(&possible));
    let typed = typed.map(|((name, kinds), chosen)| match (chosen, kinds) {
        (None, Some(kinds)) => Err(unclear(file, name, kinds)),
        (chosen, _) => Ok(((*name).to_owned(), chosen.unwrap_or(ANY.to_owned()))),
    });
    typed.collect()
}

fn unclear(file: &str, name: &str, kinds: &Kinds) -> InputError {
    let cause = match Vec::from_iter(kinds.iter().map(String::as_str)).join("`, `") {
        kinds if kinds.is_empty() => format!("no type of the domain fits all atoms of `{name}`"),
        kinds => format!("the atoms of `{name}` do not tell which of `{kinds}` it is"),
    };
    InputError::new(file, cause).with_help("declare it with a type of the domain in a problem file")
}

/// For each predicate, the types without subtypes that each place takes.
fn kinds_at_places(domain: &Domain) -> IndexMap<&str, Vec<Kinds>> {
    let above = domain.types.iter().zip(0..).flat_map(|(own, index)| {
        (own.ancestors.iter()).filter(move |&&ancestor| ancestor != index)
    });
    let above = FxHashSet::from_iter(above.copied());
    let fitting = |types: &[u32]| {
        let kinds = domain.types.iter().zip(0..).filter(|(own, index)| {
            !above.contains(index) && own.ancestors.iter().any(|own| types.contains(own))
        });
        kinds.map(|(own, _)| own.name.clone()).collect()
    };
    let predicates = domain.predicates.iter();
    (predicates.map(|own| {
        (
            &*own.name,
            own.parameters
                .iter()
                .map(|own| fitting(&own.types))
                .collect(),
        )
    }))
    .collect()
}

fn declared(objects: &IndexMap<String, String>) -> Vec<String> {
    (objects
        .iter()
        .map(|(name, kind)| format!("{name} - {kind}")))
    .collect()
}

fn write<'a>(
    domain: &str,
    objects: &IndexMap<String, String>,
    init: impl Iterator<Item = &'a Ground>,
    goal: impl Iterator<Item = &'a Ground>,
) -> String {
    let (init, goal) = (init.map(Ground::to_string), goal.map(Ground::to_string));
    let (objects, init, goal) = (lines(4, declared(objects)), lines(4, init), lines(4, goal));
    format!(
        "(define (problem observed) (:domain {domain})\n  (:objects{objects})\n  (:init{init})\n  (:goal (and{goal})))\n"
    )
}
