//! Names for a feature, made from the predicates of its formula.

use super::syntax::{Atom, Condition, Formula};
use crate::task::Vocabulary;

/// A name has at most this many predicates, so that a rule stays short.
const MAX_WORDS: usize = 3;

/// An atom as a formula speaks of it.
struct Mention<'a> {
    atom: &'a Atom,
    truth: bool,
    is_unmet: bool,
}

impl Formula {
    /// Names that fit the formula, the shortest first. That of `(not F)` is that of `F` after `no-`.
    ///
    /// A formula about several predicates is never named after one alone, which a reader would take
    /// for that predicate. What can change comes first.
    pub fn names(&self, vocabulary: Option<&Vocabulary>) -> Vec<String> {
        let (prefix, condition) = match self {
            Self::UnmetGoals => return vec!["unmet-goals".to_owned()],
            Self::Distance { sets, .. } => ("distance-", &sets[2].condition),
            Self::Count(set) => ("", &set.condition),
            Self::Holds(condition) => condition
                .negated()
                .map_or(("", condition), |own| ("no-", own)),
        };
        let mut mentions = Vec::new();
        collect(condition, true, &mut mentions);
        // Nearly every feature is about unmet goals, so the other words say more.
        mentions.sort_by_key(|own| own.atom.goal.is_some());
        let changes = |own: &Mention| {
            let is_fluent = |of: &Vocabulary| {
                let symbol = of.symbols.get_index_of(&own.atom.predicate);
                symbol.is_some_and(|symbol| of.is_fluent(symbol as u32))
            };
            !own.atom.goal.is_some() && vocabulary.is_some_and(is_fluent)
        };
        if let Some(first) = mentions.iter().position(changes) {
            mentions[..=first].rotate_right(1);
        }
        let words = words(&mentions);
        if matches!(self, Self::Distance { .. }) {
            let names = words.iter().map(|word| format!("{prefix}{word}"));
            return Vec::from_iter(std::iter::once("distance".to_owned()).chain(names));
        }
        let counts = words.len().clamp(1, 2)..=words.len().min(MAX_WORDS);
        let names = counts.map(|count| format!("{prefix}{}", words[..count].join("-")));
        // `unsaved` fits both the unmet goals and what is not saved at all, so the goals have a spare.
        let spare = match (&mentions[..], vocabulary) {
            ([only], Some(_)) if only.is_unmet => {
                Some(format!("{prefix}unmet-{}", only.atom.predicate))
            }
            _ => None,
        };
        Vec::from_iter(names.chain(spare))
    }

    /// The type of what it counts, if those are single objects of one type.
    pub fn counted_type(&self) -> Option<&str> {
        let Self::Count(set) = self else {
            return None;
        };
        match &set.variables[..] {
            [only] if only.types.len() == 1 => Some(&only.types[0]),
            _ => None,
        }
    }
}

fn collect<'a>(condition: &'a Condition, truth: bool, mentions: &mut Vec<Mention<'a>>) {
    let parts = condition.conjuncts();
    for part in parts {
        match part {
            _ if parts.iter().any(|goal| goal.is_goal_unmet_by(part)) => {}
            Condition::Atom(atom) => mentions.push(Mention {
                atom,
                truth,
                is_unmet: parts.iter().any(|other| part.is_goal_unmet_by(other)),
            }),
            Condition::Not(inner) => collect(inner, !truth, mentions),
            _ => {
                let bodies = part.sets().iter().map(|set| &set.condition);
                (part.operands().iter().chain(bodies))
                    .for_each(|own| collect(own, truth, mentions));
            }
        }
    }
}

/// A word for each predicate, and for each whose goals are mentioned.
fn words(mentions: &[Mention]) -> Vec<String> {
    let (mut words, mut is_denied) = (Vec::new(), false);
    for (place, own) in mentions.iter().enumerate() {
        let (name, in_goal) = (&own.atom.predicate, own.atom.goal.is_some());
        let is_same =
            |other: &Mention| other.atom.predicate == *name && other.atom.goal.is_some() == in_goal;
        if mentions[..place].iter().any(is_same) {
            continue;
        }
        // Only the first denial is spelled out: it covers what follows.
        let denies = !own.truth && !in_goal && !std::mem::replace(&mut is_denied, true);
        words.push(match (own.is_unmet || denies, in_goal) {
            (true, _) if name.ends_with("ed") => format!("un{name}"),
            (true, true) => format!("unmet-{name}"),
            (true, false) => format!("not-{name}"),
            (false, true) => format!("goal-{name}"),
            (false, false) => name.clone(),
        });
    }
    words
}
