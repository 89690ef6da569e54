//! The learned domain as PDDL.

use super::effects::Effects;
use super::precondition::{Case, Condition, Equalities};
use super::sightings::Sightings;
use super::{FEW_STEPS, LearnedAction};
use crate::trajectory::Signature;
use crate::trajectory::kinds::{ANY, Kinds, ROOT, fresh};
use crate::trajectory::signature::{Places, is_any};

const LINE: usize = 100;

pub(in crate::trajectory) const HEADER: &str = "\
; Learned from logs of states and actions. If the logged world is STRIPS and its actions name their
; objects, each plan of this domain is valid there. That world may have more plans.
";

pub(super) fn action(
    signature: &Signature,
    sightings: &Sightings<'_>,
    effects: &Effects,
    conditions: &[Condition],
) -> LearnedAction {
    let kinds = &sightings.terms[..sightings.arity];
    let names = variables(kinds);
    let atom = |own: usize| sightings.written(own, &names);
    let equal = |pairs: &Equalities| {
        let term = |term: usize| sightings.term(term, &names);
        joined(
            "and",
            pairs
                .iter()
                .map(|&(a, b)| format!("(= {} {})", term(a), term(b))),
        )
    };
    let candidates = 0..sightings.candidates.len();
    let added = candidates.clone().filter(|&own| effects.adds[own]);
    let deleted = candidates.filter(|&own| effects.deletes[own]);
    let mut action = LearnedAction {
        name: sightings.name.to_owned(),
        parameters: typed(signature, &names, kinds),
        steps: sightings.steps,
        requires: Vec::new(),
        guards: Vec::new(),
        effects: added
            .map(atom)
            .chain(deleted.map(|own| not(&atom(own))))
            .collect(),
        doubtful: Vec::new(),
        needs: Vec::new(),
    };
    for Condition { case, unless } in conditions {
        let avoided = match case {
            Case::Any => None,
            Case::Atom(own, false) => Some(atom(*own)),
            Case::Atom(own, true) => Some(not(&atom(*own))),
            Case::Equal(pairs) => Some(not(&equal(pairs))),
        };
        let text = joined("or", avoided.into_iter().chain(unless.iter().map(equal)));
        let is_changed =
            matches!(*case, Case::Atom(own, _) if effects.adds[own] || effects.deletes[own]);
        if sightings.steps <= FEW_STEPS && !is_changed {
            action.doubtful.push(text.clone());
        }
        if let (Case::Atom(own, false), true) = (case, unless.is_empty()) {
            action.needs.push(sightings.predicate(*own).to_owned());
            action.requires.push(text);
        } else {
            action.guards.push(text);
        }
    }
    action
}

fn not(formula: &str) -> String {
    format!("(not {formula})")
}

/// One part stands alone.
fn joined(connective: &str, parts: impl Iterator<Item = String>) -> String {
    match &Vec::from_iter(parts)[..] {
        [] => format!("({connective})"),
        [part] => part.clone(),
        parts => format!("({connective} {})", parts.join(" ")),
    }
}

/// A variable is named after its kind, with a number if another one has that kind too.
fn variables(places: &[Kinds]) -> Vec<String> {
    let stem = |kinds: &Kinds| match kinds.first() {
        Some(kind) if kinds.len() == 1 && kind != ANY => format!("?{kind}"),
        _ => "?x".to_owned(),
    };
    let stems = Vec::from_iter(places.iter().map(stem));
    let mut names = Vec::new();
    for (place, stem) in stems.iter().enumerate() {
        let count = |stems: &[String]| stems.iter().filter(|&other| other == stem).count();
        let name = match count(&stems) {
            1 => stem.clone(),
            _ => format!("{stem}{}", count(&stems[..=place])),
        };
        names.push(fresh(&name, |name| names.iter().any(|other| other == name)));
    }
    names
}

/// Each of the `names` with the type of its place.
fn typed(signature: &Signature, names: &[String], places: &[Kinds]) -> Vec<String> {
    let typed = |(name, kinds): (&String, &Kinds)| {
        let own = match signature.supertypes.get(kinds) {
            _ if signature.kinds.is_empty() => return name.clone(),
            _ if is_any(kinds) => ANY.to_owned(),
            Some(supertype) => supertype.clone(),
            None => joined("either", kinds.iter().cloned()),
        };
        format!("{name} - {own}")
    };
    names.iter().zip(places).map(typed).collect()
}

/// The `parts` on as few lines as they fit, each line after a line break.
pub(crate) fn lines(indent: usize, parts: impl IntoIterator<Item: AsRef<str>>) -> String {
    let (mut text, mut column) = (String::new(), LINE);
    for part in parts {
        let part = part.as_ref();
        if column + 1 + part.len() > LINE {
            column = indent - 1;
            text += &format!("\n{:column$}", "");
        }
        text += &format!(" {part}");
        column += 1 + part.len();
    }
    text
}

/// A section with a line for each entry. There is none without entries.
fn section(keyword: &str, entries: impl IntoIterator<Item = String>) -> String {
    match String::from_iter(entries.into_iter().map(|entry| format!("\n    {entry}"))) {
        entries if entries.is_empty() => entries,
        entries => format!("\n  ({keyword}{entries})"),
    }
}

fn types(signature: &Signature) -> Vec<String> {
    let is_inferred = signature.inferred.len() == signature.kinds.len();
    let top = if is_inferred { ROOT } else { ANY };
    let below = |types: Vec<&String>, above: &str| {
        let types = String::from_iter(types.iter().flat_map(|own| [own, " "]));
        (!types.is_empty()).then(|| format!("{types}- {above}"))
    };
    let is_alone = |kind: &&String| !signature.supertypes.keys().any(|own| own.contains(*kind));
    let highest = signature
        .kinds
        .iter()
        .filter(is_alone)
        .chain(signature.supertypes.values());
    let mut lines = Vec::from_iter(below(highest.collect(), top));
    if is_inferred && !lines.is_empty() {
        lines.insert(0, format!("{ROOT} - {ANY}"));
    }
    let groups = signature.supertypes.iter();
    lines.extend(groups.filter_map(|(kinds, name)| below(kinds.iter().collect(), name)));
    lines
}

fn declarations(signature: &Signature, all: &Places) -> Vec<String> {
    let declaration = |(name, places): (&String, &Vec<Kinds>)| {
        let variables = typed(signature, &variables(places), places);
        format!("({})", [vec![name.clone()], variables].concat().join(" "))
    };
    all.iter().map(declaration).collect()
}

fn requirements(signature: &Signature, actions: &[LearnedAction]) -> String {
    let guards = || actions.iter().flat_map(|action| &action.guards);
    let has = |part: &str| guards().any(|guard| guard.contains(part));
    let all = [
        (":strips", true),
        (":typing", !signature.kinds.is_empty()),
        (":negative-preconditions", has("(not ")),
        (":equality", has("(= ")),
        (
            ":disjunctive-preconditions",
            has("(or ") || has("(or)") || has("(not (and "),
        ),
        (":action-costs", signature.has_metric),
    ];
    let needed = all
        .into_iter()
        .filter_map(|(name, is_needed)| is_needed.then_some(name));
    Vec::from_iter(needed).join(" ")
}

pub(super) fn domain(signature: &Signature, actions: &[LearnedAction]) -> String {
    let (constants, kinds): (Vec<_>, Vec<_>) = (signature.constants.iter())
        .map(|(name, kind)| (name.clone(), Kinds::from([kind.clone()])))
        .unzip();
    let cost = signature.has_metric.then(|| "(total-cost)".to_owned());
    let functions = declarations(signature, &signature.functions);
    let mut text = format!("{HEADER}(define (domain {})", signature.name);
    text += &format!("\n  (:requirements {})", requirements(signature, actions));
    text += &section(":types", types(signature));
    text += &section(":constants", typed(signature, &constants, &kinds));
    text += &section(
        ":predicates",
        declarations(signature, &signature.predicates),
    );
    text += &section(":functions", cost.into_iter().chain(functions));
    for action in actions {
        let LearnedAction { name, steps, .. } = action;
        let plural = if *steps == 1 { "" } else { "s" };
        text += &format!("\n\n  ; Seen in {steps} step{plural}");
        if !action.doubtful.is_empty() {
            text += ", so some of its conditions may hold by chance";
        }
        let parameters = lines(17, &action.parameters);
        text += &format!(
            ".\n  (:action {name}\n    :parameters ({})",
            parameters.trim_start()
        );
        text += &format!("\n    :precondition (and{}", lines(6, &action.requires));
        if !action.guards.is_empty() {
            text += "\n      ; No step shows what it does in other cases.";
        }
        // The logs have no costs, so each step counts as one.
        let cost = signature.has_metric.then_some("(increase (total-cost) 1)");
        let effects = lines(6, action.effects.iter().map(String::as_str).chain(cost));
        text += &format!("{})\n    :effect (and{effects}))", lines(6, &action.guards));
    }
    text + ")\n"
}
