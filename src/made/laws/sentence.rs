//! A law in English.

use super::law::{Law, Shape};
use crate::made::draft::View;
use crate::made::schema::{KindId, Part, Relation, Schema};

/// The variable at each of a view's places.
pub(super) fn variable(index: usize) -> String {
    match ["?x", "?y", "?z"].get(index) {
        Some(name) => (*name).to_owned(),
        None => format!("?x{}", index + 1),
    }
}

/// `a`, `a or b`, `a, b or c`.
fn list(items: impl IntoIterator<Item = String>, word: &str) -> String {
    match &Vec::from_iter(items)[..] {
        [] => "nothing".to_owned(),
        [only] => only.clone(),
        [most @ .., last] => format!("{} {word} {last}", most.join(", ")),
    }
}

fn one_of(schema: &Schema, kind: KindId) -> String {
    let name = &schema.kinds[kind].name;
    match name.strip_prefix('=') {
        Some(constant) => format!("`{constant}`"),
        None if name.starts_with(['a', 'e', 'i', 'o']) => format!("an {name}"),
        None => format!("a {name}"),
    }
}

fn prefix(part: Part) -> &'static str {
    match part {
        Part::Start => "",
        Part::Value => "value ",
        Part::Goal | Part::Formula => "goal ",
        Part::GoalNot => "negated goal ",
    }
}

fn name(schema: &Schema, relation: Relation) -> String {
    format!(
        "{}`{}`",
        prefix(relation.part),
        schema.signature(relation).name
    )
}

/// `(at ?x location)`: a variable at each of the view's places, and elsewhere the kind or `_`.
fn atom_with(schema: &Schema, view: &View, variables: &[usize]) -> String {
    let word = |(place, kind): (usize, &Option<KindId>)| match (
        view.places.iter().position(|&own| own == place),
        kind,
    ) {
        (Some(index), _) => variable(variables.get(index).copied().unwrap_or(index)),
        (None, Some(kind)) => schema.kinds[*kind].name.trim_start_matches('=').to_owned(),
        (None, None) => "_".to_owned(),
    };
    let words = Vec::from_iter(view.kinds.iter().enumerate().map(word));
    prefix(view.relation.part).to_owned() + &schema.atom(view.relation, &words)
}

/// The sentence of `law`, which is one of `laws`.
pub(in crate::made) fn sentence(schema: &Schema, law: &Law, laws: &[&Law]) -> String {
    let atom = |view: &View| atom_with(schema, view, &[]);
    let noun = |view: &View, index: usize| {
        let kind = view.kinds[view.places[index]];
        let name = kind.map_or("object", |own| {
            schema.kinds[own].name.trim_start_matches('=')
        });
        format!("{name} {}", variable(index))
    };
    let nouns = |view: &View| list((0..view.places.len()).map(|own| noun(view, own)), "and");
    let text = match law {
        Law::Kinds(kinds) if kinds.is_empty() => "There is no object".to_owned(),
        Law::Kinds(kinds) => {
            let kinds = kinds.iter().filter(|&&own| !schema.is_constant(own));
            let constant = (!schema.domain.constants.is_empty()).then(|| "a constant".to_owned());
            let kinds = kinds.map(|&own| one_of(schema, own)).chain(constant);
            format!("Every object is {}", list(kinds, "or"))
        }
        Law::One(kind) => format!("There is exactly one {}", schema.kinds[*kind].name),
        Law::Uses(part, heads) => {
            let name = |&head: &u32| {
                format!(
                    "`{}`",
                    schema.signature(Relation { part: *part, head }).name
                )
            };
            let names = list(heads.iter().map(name), "and");
            match (part, heads.is_empty()) {
                (Part::Start, true) => "No atom is true at the start".to_owned(),
                (Part::Start, _) => format!("The start has atoms only of {names}"),
                (Part::Value, true) => "No function has a value".to_owned(),
                (Part::Value, _) => format!("There are values only of {names}"),
                (Part::Goal, true) => "The goal lists no atom".to_owned(),
                (Part::Goal | Part::Formula, _) => format!("The goal asks only for {names}"),
                (Part::GoalNot, true) => "The goal asks for no atom to be false".to_owned(),
                (Part::GoalNot, _) => format!("The goal negates only {names}"),
            }
        }
        Law::Sorts(relation, sorts) if sorts.is_empty() => {
            format!("There is no {}", name(schema, *relation))
        }
        Law::Sorts(relation, sorts) => {
            let of = |sort: &Vec<_>| list(sort.iter().map(|&own| one_of(schema, own)), "and");
            let sorts = Vec::from_iter(sorts.iter().map(of));
            format!(
                "Every {} is of {}",
                name(schema, *relation),
                sorts.join(", or of ")
            )
        }
        Law::Some(view) if view.kinds.is_empty() => {
            format!("There is the {}", atom(view).replacen('(', "atom (", 1))
        }
        Law::Some(view) => format!("There is some {}", atom(view)),
        Law::Unique(view) if view.places.is_empty() => {
            format!("There is at most one {}", atom(view))
        }
        Law::Unique(view) => format!("Each {} has at most one {}", nouns(view), atom(view)),
        Law::Single(view) => format!("Every {} has the same {}", atom(view), nouns(view)),
        Law::Each(kind, literals) => {
            let side = |sign| {
                literals
                    .iter()
                    .filter(move |own| own.1 == sign)
                    .map(|own| atom(&own.0))
            };
            let subject = format!("{} ?x", schema.kinds[*kind].name.trim_start_matches('='));
            let is_key = |view: &View| laws.contains(&&Law::Unique(view.clone()));
            match (&literals[..], side(true).count(), side(false).count()) {
                ([(view, true)], ..) if is_key(view) => {
                    format!("Each {subject} has exactly one {}", atom(view))
                }
                (_, 0, 2) => format!("No {subject} has both {}", list(side(false), "and")),
                (_, 0, _) => format!("No {subject} has {}", list(side(false), "and")),
                (_, _, 0) => format!("Each {subject} has {}", list(side(true), "or")),
                _ => format!(
                    "Each {subject} with {} has {}",
                    list(side(false), "and"),
                    list(side(true), "or")
                ),
            }
        }
        Law::Shape(shape, view) => {
            let (link, subject) = (atom(view), noun(view, 0).replace(" ?x", ""));
            match shape {
                Shape::Irreflexive => format!("{link} links no {subject} to itself"),
                Shape::Reflexive => format!("{link} links each ?x to itself too"),
                Shape::Acyclic => format!("{link} has no cycle"),
                Shape::Total => {
                    format!("{link} links each {subject} with every other, one way or the other")
                }
                Shape::Connected => format!("{link} is connected: it leaves no {subject} apart"),
                Shape::Complete => format!(
                    "{link} holds for every {} that take part in it",
                    nouns(view)
                ),
            }
        }
        Law::Within(one, other)
            if one.kinds.len() == 2 && one.at(&[1, 0]) == *other && one != other =>
        {
            format!("{} is symmetric", name(schema, one.relation))
        }
        Law::Within(one, other) => format!("With each {} there is {}", atom(one), atom(other)),
        Law::Apart(one, other) => format!("With {} there is never {}", atom(one), atom(other)),
        Law::Share(link, shared) => format!(
            "With {}, there is {} exactly if there is {}",
            atom(link),
            atom_with(schema, shared, &[0, 2]),
            atom_with(schema, shared, &[1, 2])
        ),
    };
    let mut letters = text.chars();
    let first = letters.next().map(|own| own.to_ascii_uppercase());
    first.into_iter().chain(letters).chain(['.']).collect()
}
