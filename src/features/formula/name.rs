//! Names that say all that a formula counts or tests. A formula that says more than fits has none.

use super::flat::{Flat, Part};
use super::sentence::plural;
use super::syntax::{Atom, Formula, Set, Term, Variable};
use crate::task::{Vocabulary, Wish};

/// A longer name is read no faster than the feature's sentence.
const MAX_LENGTH: usize = 36;

/// A predicate with at most this many letters, such as `at`, says nothing without its objects.
const PARTICLE: usize = 3;

impl Formula {
    /// Names that fit the formula, the best first. That of `(not F)` is that of `F` after `no-`.
    pub fn names(&self, vocabulary: Option<&Vocabulary>) -> Vec<String> {
        let mut names = match &self.renamed_apart() {
            Self::AtLeast(_) => vec!["enough".to_owned()],
            Self::UnmetGoals => vec!["unmet-goals".to_owned()],
            Self::Count(set) => of_count(set, vocabulary),
            Self::Holds(condition) => {
                of_test(&Flat::of(condition.negated().unwrap_or(condition), true))
            }
            Self::Distance { is_sum, sets } => {
                let stem = if *is_sum { "distance-sum" } else { "distance" };
                let target = match Flat::of(&sets[2].condition, true).parts[..] {
                    [Part::Atom(atom, true)] if atom.terms.len() == 1 => Some(word(atom)),
                    _ => None,
                };
                Vec::from_iter(
                    target
                        .map(|own| format!("{stem}-to-{own}"))
                        .into_iter()
                        .chain([stem.to_owned()]),
                )
            }
        };
        names.retain(|name| name.len() <= MAX_LENGTH);
        names.into_iter().map(|name| self.signed(&name)).collect()
    }

    /// A name that says nothing but its kind, to be followed by a number.
    pub fn neutral_name(&self) -> String {
        self.signed(match self {
            Self::Holds(_) | Self::AtLeast(_) => "test",
            Self::Count(_) | Self::UnmetGoals => "count",
            Self::Distance { .. } => "distance",
        })
    }

    fn signed(&self, name: &str) -> String {
        let is_negated = matches!(self, Self::Holds(own) if own.negated().is_some());
        format!("{}{name}", if is_negated { "no-" } else { "" })
    }
}

fn of_count(set: &Set, vocabulary: Option<&Vocabulary>) -> Vec<String> {
    if let Some(atom) = set.unmet_goals(vocabulary) {
        let unmet = format!("unmet-{}", literal(atom));
        let is_participle = atom.predicate.ends_with("ed") && atom.goal == Some(Wish::PLAIN);
        let short = is_participle.then(|| format!("un{}", atom.predicate));
        return short.into_iter().chain([unmet]).collect();
    }
    let flat = Flat::of(&set.condition, true);
    match (&set.variables[..], &flat.parts[..]) {
        ([subject], _) => {
            let kind = kind(subject).map(|own| plural(own).unwrap_or_else(|| own.to_owned()));
            about(subject, kind, &flat)
        }
        (all, &[Part::Atom(atom, true)])
            if flat.variables.is_empty() && is_over(atom, all.iter()) =>
        {
            vec![whole(atom, all.iter())]
        }
        (all, &[Part::Atom(one, true), Part::Atom(other, truth)])
            if flat.variables.is_empty() && is_over(one, all.iter()) && one.is_like(other) =>
        {
            let predicate = &one.predicate;
            Vec::from_iter(match (one.goal, other.goal, truth) {
                (None, Some(Wish::PLAIN), false) => Some(format!("non-goal-{predicate}")),
                (None, Some(Wish::PLAIN), true) | (Some(Wish::PLAIN), None, true) => {
                    Some(format!("met-{predicate}"))
                }
                _ => None,
            })
        }
        _ => Vec::new(),
    }
}

fn of_test(flat: &Flat) -> Vec<String> {
    let variables = || flat.variables.iter().copied();
    if let [Part::Atom(atom, true)] = flat.parts[..]
        && is_over(atom, variables())
    {
        return vec![whole(atom, variables())];
    }
    let names = variables().flat_map(|subject| {
        let kind = kind(subject).map_or("some".to_owned(), |own| format!("some-{own}"));
        about(subject, Some(kind), flat).pop()
    });
    names.take(1).collect()
}

fn kind(variable: &Variable) -> Option<&str> {
    match &variable.types[..] {
        [only] => Some(only),
        _ => None,
    }
}

/// Whether the atom has each of the variables once, and nothing else.
fn is_over<'a>(atom: &Atom, mut variables: impl ExactSizeIterator<Item = &'a Variable>) -> bool {
    atom.terms.len() == variables.len()
        && variables.all(|own| atom.terms.iter().any(|term| term.is(&own.name)))
}

/// The predicate, between the types of its two objects if it is too short to stand alone.
fn whole<'a>(atom: &Atom, variables: impl Iterator<Item = &'a Variable> + Clone) -> String {
    let kinds =
        (atom.terms.iter()).map(|term| kind(variables.clone().find(|own| term.is(&own.name))?));
    match Vec::from_iter(kinds)[..] {
        [Some(first), Some(second)] if atom.predicate.len() <= PARTICLE => {
            format!("{first}-{}-{second}", word(atom))
        }
        _ => word(atom),
    }
}

fn literal(atom: &Atom) -> String {
    let not = if atom.goal.is_some_and(|wish| !wish.truth) {
        "not-"
    } else {
        ""
    };
    let option = if atom.goal.is_some_and(|wish| wish.is_option) {
        "-option"
    } else {
        ""
    };
    format!("{not}{}{option}", atom.predicate)
}

fn word(atom: &Atom) -> String {
    format!(
        "{}{}",
        if atom.goal.is_some() { "goal-" } else { "" },
        literal(atom)
    )
}

/// Names for the objects that have some properties, each of which is one atom about them alone.
/// The last name starts with the `noun` for those objects.
fn about(subject: &Variable, noun: Option<String>, flat: &Flat) -> Vec<String> {
    let mut others = flat.variables.clone();
    others.retain(|own| own.name != subject.name);
    let properties = flat.parts.iter().map(|part| match part {
        Part::Never(inner) => match inner.parts[..] {
            [Part::Atom(atom, true)] => {
                property(subject, atom, Some(false), &mut inner.variables.clone())
            }
            _ => None,
        },
        // An atom that is false of some other object is no property that a word tells.
        Part::Atom(atom, false) => property(subject, atom, Some(false), &mut Vec::new()),
        Part::Atom(atom, true) => property(subject, atom, Some(true), &mut others),
        Part::Unmet(atom) => property(subject, atom, None, &mut others),
        Part::Other(..) | Part::Either(_) => None,
    });
    let Some(properties) = properties
        .collect::<Option<Vec<String>>>()
        .filter(|own| !own.is_empty())
    else {
        return Vec::new();
    };
    let all = properties.join("-and-");
    let is_one_word = matches!(flat.parts[..], [Part::Atom(atom, _)] if atom.terms.len() == 1 && atom.predicate.len() > PARTICLE);
    match noun {
        Some(noun) if is_one_word => vec![all.clone(), format!("{noun}-{all}")],
        Some(noun) => vec![format!("{noun}-{all}")],
        None if all.starts_with("with") => vec![format!("objects-{all}")],
        None => vec![all],
    }
}

/// What an atom with this truth value, or an unmet goal, says of the subject. Its other variables
/// are taken from the `others`, so that no second property can share them.
fn property(
    subject: &Variable,
    atom: &Atom,
    truth: Option<bool>,
    others: &mut Vec<&Variable>,
) -> Option<String> {
    let place = atom.terms.iter().position(|term| term.is(&subject.name))?;
    let mut partners = Vec::new();
    for (_, term) in atom.terms.iter().enumerate().filter(|own| own.0 != place) {
        partners.extend(match term {
            Term::Constant(name) => Some(name.as_str()),
            Term::Variable(_) => {
                kind(others.remove(others.iter().position(|own| term.is(&own.name))?))
            }
        });
    }
    let has_constant = atom
        .terms
        .iter()
        .any(|term| matches!(term, Term::Constant(_)));
    let mut word = word(atom);
    partners.retain(|own| !word.contains(own));
    let Some(truth) = truth else {
        return (!has_constant).then(|| format!("with-unmet-{}", literal(atom)));
    };
    if place > 0 && partners.is_empty() && word.len() <= PARTICLE {
        return None;
    } else if place > 0 {
        // `(chair-at ?chair ?place)` says what is at the place.
        partners.retain(|_| has_constant || !atom.predicate.contains('-'));
        partners.push(&word);
        return Some(format!(
            "{}-{}",
            if truth { "with" } else { "without" },
            partners.join("-")
        ));
    }
    // `(sample-at ?sample ?place)` says that the sample is at a place.
    if let Some(rest) = kind(subject)
        .and_then(|own| word.strip_prefix(&format!("{own}-")))
        .filter(|_| !partners.is_empty())
    {
        word = rest.to_owned();
    }
    let not = match truth {
        true => "",
        false if word.ends_with("ed") && !word.contains('-') && partners.is_empty() => "un",
        false => "not-",
    };
    partners.insert(0, &word);
    Some(format!("{not}{}", partners.join("-")))
}
