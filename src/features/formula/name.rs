//! Names for a feature, made from the predicates of its formula.

use super::syntax::{Condition, Formula};

/// A name has at most this many predicates, so that a rule stays short.
const MAX_WORDS: usize = 3;

impl Formula {
    /// Names that fit the formula, the shortest first. That of `(not F)` is that of `F` after `no-`.
    pub fn names(&self) -> Vec<String> {
        let mut words = Vec::new();
        let prefix = match self {
            Self::UnmetGoals => return vec!["unmet-goals".to_owned()],
            Self::Distance { sets, .. } => {
                collect(&sets[2].condition, true, &mut words);
                let names = words.iter().map(|word| format!("distance-{word}"));
                return std::iter::once("distance".to_owned())
                    .chain(names)
                    .collect();
            }
            Self::Count(set) => {
                collect(&set.condition, true, &mut words);
                ""
            }
            Self::Holds(condition) => {
                collect(condition.negated().unwrap_or(condition), true, &mut words);
                condition.negated().map_or("", |_| "no-")
            }
        };
        // Nearly every feature is about unmet goals, so the other words say more.
        if words.len() > 1 {
            words.sort_by_key(|word| word.starts_with("unmet-") || word.starts_with("goal-"));
        }
        let is_vague =
            |count: usize| count == 1 && words.len() > 1 && words[0].len() < "not-at-".len();
        let counts = (1..=words.len().min(MAX_WORDS)).filter(|&count| !is_vague(count));
        let name = |count| format!("{prefix}{}", words[..count].join("-"));
        counts.map(name).collect()
    }
}

/// Adds a word for each predicate that has none yet.
fn collect(condition: &Condition, truth: bool, words: &mut Vec<String>) {
    let parts = condition.conjuncts();
    for part in parts {
        match part {
            _ if parts.iter().any(|goal| goal.is_goal_unmet_by(part)) => {}
            Condition::Atom(atom) => {
                let name = &atom.predicate;
                let is_unmet = parts.iter().any(|other| part.is_goal_unmet_by(other));
                let word = match (is_unmet, atom.in_goal, truth) {
                    (true, ..) if name.ends_with("ed") => format!("un{name}"),
                    (true, ..) => format!("unmet-{name}"),
                    (_, true, _) => format!("goal-{name}"),
                    (_, _, false) if name.ends_with("ed") && words.is_empty() => {
                        format!("un{name}")
                    }
                    // Only the first denial is spelled out: it covers what follows.
                    (_, _, false) if !words.iter().any(|own| own.starts_with("not-")) => {
                        format!("not-{name}")
                    }
                    _ => name.clone(),
                };
                if !words.contains(&word) && !words.contains(&format!("not-{word}")) {
                    words.push(word);
                }
            }
            Condition::Not(inner) => collect(inner, !truth, words),
            _ => {
                let bodies = part.sets().iter().map(|set| &set.condition);
                (part.operands().iter().chain(bodies)).for_each(|own| collect(own, truth, words));
            }
        }
    }
}
