//! A formula in words. What comes from the domain is set in backticks.

use super::syntax::{Atom, Condition, Formula, Path, Set, Term, Variable};
use super::typing;
use crate::task::{Vocabulary, Wish};

impl Formula {
    pub fn sentence(&self, vocabulary: Option<&Vocabulary>) -> String {
        match self {
            Self::UnmetGoals => "the number of goal conditions that are not met".to_owned(),
            Self::Holds(condition) => format!("true when {}", clause(condition)),
            Self::Count(set) => match set.unmet_goals() {
                Some(atom)
                    if !set
                        .variables
                        .iter()
                        .any(|own| narrows(own, atom, vocabulary)) =>
                {
                    format!("the number of unmet {} goals", code(&atom.predicate))
                }
                Some(atom) => format!(
                    "the number of unmet goals {}, for any {}",
                    fact(atom),
                    nouns(&set.variables, "")
                ),
                None if set.variables.len() == 1 => {
                    format!("the number of {}", described(set, "s"))
                }
                None => {
                    let tuples = if set.variables.len() == 2 {
                        "pairs"
                    } else {
                        "tuples"
                    };
                    format!("the number of {tuples} of {}", described(set, ""))
                }
            },
            Self::Distance { is_sum, sets } => {
                let [from, to] = [0, 2].map(|place| closed(described(&sets[place], "")));
                let steps = steps(&sets[1]);
                match (sets[0].variables.len(), is_sum) {
                    (1, false) => {
                        format!("the fewest steps from any {from} to any {to}, by {steps}")
                    }
                    (1, true) => format!(
                        "the sum, over each {to}, of the fewest steps to it from any {from}, by {steps}"
                    ),
                    _ => format!(
                        "the {}, over each pair of {from}, of the fewest steps from its second \
                         object to that of a pair of {to} with the same first object, by {steps}",
                        if *is_sum { "sum" } else { "least" }
                    ),
                }
            }
        }
    }
}

impl Set {
    /// The goal atom, if the set has all unmet goals of a predicate and nothing else.
    fn unmet_goals(&self) -> Option<&Atom> {
        let [goal @ Condition::Atom(atom), other] = self.condition.conjuncts() else {
            return None;
        };
        let is_counted = |own: &Variable| atom.terms.iter().any(|term| term.is(&own.name));
        let is_whole =
            atom.terms.len() == self.variables.len() && self.variables.iter().all(is_counted);
        (goal.is_goal_unmet_by(other) && is_whole && atom.goal == Some(Wish::PLAIN)).then_some(atom)
    }
}

/// Whether the variable's type may rule out some of the predicate's atoms.
fn narrows(variable: &Variable, atom: &Atom, vocabulary: Option<&Vocabulary>) -> bool {
    let is_declared = |of: &Vocabulary| {
        let mut wanted = typing::wanted_types(atom, &variable.name, of).into_iter();
        wanted.any(|own| variable.types.contains(&of.types[own as usize].name))
    };
    !variable.types.is_empty() && !vocabulary.is_some_and(is_declared)
}

fn code(text: &str) -> String {
    format!(
        "`{}`",
        text.replace('`', "'").replace(char::is_control, " ")
    )
}

fn term(term: &Term) -> String {
    code(&term.to_string())
}

fn fact(atom: &Atom) -> String {
    code(&atom.literal())
}

fn goal_noun(atom: &Atom) -> &'static str {
    match atom.goal.is_some_and(|wish| wish.is_option) {
        true => "goal option",
        false => "goal",
    }
}

/// `a, b and c`.
fn listed(mut items: Vec<String>, word: &str) -> String {
    let last = items.pop().unwrap_or_default();
    match items.is_empty() {
        true => last,
        false => format!("{} {word} {last}", items.join(", ")),
    }
}

/// In parentheses if words that follow could be taken for part of it.
fn closed(phrase: String) -> String {
    let joins = [
        " such that ",
        " and ",
        " or ",
        " then ",
        "for every ",
        " by ",
    ];
    match joins.iter().any(|own| phrase.contains(own)) {
        true => format!("({phrase})"),
        false => phrase,
    }
}

/// "truck `?t` and place `?p`". The ending makes the nouns plural.
fn nouns(variables: &[Variable], ending: &str) -> String {
    let noun = |own: &Variable| {
        let is_word = |name: &&String| name.chars().all(|c| c.is_ascii_lowercase() || c == '-');
        let noun = match &own.types[..] {
            [] => "object".to_owned(),
            // English plurals are left to the words that are sure to take an `s`.
            [name]
                if is_word(&name)
                    && (ending.is_empty() || !name.ends_with(['s', 'x', 'y', 'h'])) =>
            {
                name.clone()
            }
            names => Vec::from_iter(names.iter().map(|own| code(own))).join(" or ") + " object",
        };
        format!("{noun}{ending} {}", code(&own.name))
    };
    listed(variables.iter().map(noun).collect(), "and")
}

fn described(set: &Set, ending: &str) -> String {
    let nouns = nouns(&set.variables, ending);
    match set.condition.conjuncts() {
        [] => nouns,
        _ => format!("{nouns} such that {}", clause(&set.condition)),
    }
}

fn steps(set: &Set) -> String {
    let [from, to] = [0, 1].map(|place| &set.variables[place..=place]);
    let [from, to] = [from, to].map(|own| nouns(own, ""));
    format!(
        "steps from {from} to {to} where {}",
        closed(clause(&set.condition))
    )
}

fn clause(condition: &Condition) -> String {
    match condition {
        Condition::Atom(atom) if atom.goal.is_some() => {
            format!("{} is a {}", fact(atom), goal_noun(atom))
        }
        Condition::Atom(atom) => format!("{} holds", fact(atom)),
        Condition::Equal([one, other]) => format!("{} is {}", term(one), term(other)),
        Condition::Not(inner) => denial(inner),
        Condition::And(parts) if parts.is_empty() => "anything holds".to_owned(),
        Condition::Or(parts) if parts.is_empty() => "the impossible holds".to_owned(),
        Condition::And(parts) => conjunction(parts),
        Condition::Or(parts) => listed(parts.iter().map(|own| closed(clause(own))).collect(), "or"),
        Condition::Imply(parts) => format!("if {} then {}", clause(&parts[0]), clause(&parts[1])),
        Condition::Exists(set) | Condition::Forall(set) if set.variables.is_empty() => {
            clause(&set.condition)
        }
        Condition::Exists(set) => format!("there is some {}", described(set, "")),
        Condition::Forall(set) => {
            format!(
                "for every {}, {}",
                nouns(&set.variables, ""),
                clause(&set.condition)
            )
        }
        Condition::Path(path, sets, [from, to]) => {
            let (from, to, steps) = (term(from), term(to), steps(&sets[0]));
            match path {
                Path::OneOrMore => format!("{from} reaches {to} by one or more {steps}"),
                Path::ZeroOrMore => format!("{from} is {to} or reaches it by {steps}"),
                Path::Toward => {
                    let target = closed(described(&sets[1], ""));
                    format!(
                        "{to} is next from {from} on a shortest way to any {target}, by {steps}"
                    )
                }
            }
        }
    }
}

fn denial(condition: &Condition) -> String {
    match condition {
        Condition::Atom(atom) if atom.goal.is_some() => {
            format!("{} is not a {}", fact(atom), goal_noun(atom))
        }
        Condition::Atom(atom) => format!("{} is false", fact(atom)),
        Condition::Equal([one, other]) => format!("{} is not {}", term(one), term(other)),
        Condition::Not(inner) => clause(inner),
        Condition::Exists(set) if !set.variables.is_empty() => {
            format!("there is no {}", described(set, ""))
        }
        _ => format!("it is false that {}", closed(clause(condition))),
    }
}

/// The true atoms come first and share their verb, and a goal that is false is an unmet goal.
fn conjunction(parts: &[Condition]) -> String {
    let (mut facts, mut short, mut long) = (Vec::new(), Vec::new(), Vec::new());
    for part in parts {
        match part {
            _ if parts.iter().any(|goal| goal.is_goal_unmet_by(part)) => {}
            Condition::Atom(atom) if parts.iter().any(|other| part.is_goal_unmet_by(other)) => {
                short.push(format!("{} is an unmet {}", fact(atom), goal_noun(atom)));
            }
            Condition::Atom(atom) if atom.goal.is_none() => facts.push(fact(atom)),
            _ => match clause(part) {
                own if closed(own.clone()) == own => short.push(own),
                own => long.push((own, matches!(part, Condition::Or(_)))),
            },
        }
    }
    let verb = if facts.len() == 1 { "holds" } else { "hold" };
    let facts = (!facts.is_empty()).then(|| format!("{} {verb}", listed(facts, "and")));
    // Nothing follows the last clause, so it can stay open.
    let last = long.pop_if(|own| !own.1).map(|own| own.0);
    let long = long.into_iter().map(|own| closed(own.0));
    Vec::from_iter(facts.into_iter().chain(short).chain(long).chain(last)).join(", and ")
}
