//! A formula in words. What comes from the domain is set in backticks, and a variable is named
//! after its type.

use super::flat::{Flat, Part};
use super::syntax::{Atom, Condition, Formula, Path, Set, Term, Variable};
use super::typing;
use crate::task::{Vocabulary, Wish};

/// A longer list of variables is harder to read than the atoms that have them.
const MAX_NAMED: usize = 3;

impl Formula {
    /// What it measures.
    pub fn sentence(&self, vocabulary: Option<&Vocabulary>) -> String {
        match &self.renamed_apart() {
            Self::AtLeast(_) => format!("true when {}", self.statement(true, vocabulary)),
            Self::UnmetGoals => "the number of unmet goals".to_owned(),
            Self::Holds(condition) => format!("true when {}", clause(&Flat::of(condition, true))),
            Self::Count(set) => format!("the number of {}", counted(set, vocabulary)),
            Self::Distance { is_sum, sets } => {
                let [from, to] = [0, 2].map(|place| closed(described(&sets[place])));
                let steps = steps(&sets[1]);
                match (sets[0].variables.len(), is_sum) {
                    (1, false) => format!("the fewest steps from any {from} to any {to}, {steps}"),
                    (1, true) => format!(
                        "the sum, over each {to}, of the fewest steps to it from any {from}, {steps}"
                    ),
                    _ => format!(
                        "the {}, over each pair of {from}, of the fewest steps from its second \
                         object to that of a pair of {to} with the same first object, {steps}",
                        if *is_sum { "sum" } else { "least" }
                    ),
                }
            }
        }
    }

    /// The count of all other tuples, if this one is mostly negations. It moves the other way.
    pub fn complement(&self) -> Option<Self> {
        let Self::Count(set) = self else { return None };
        let is_negative = matches!(
            set.condition,
            Condition::Not(_) | Condition::Imply(_) | Condition::Forall(_)
        );
        is_negative.then(|| {
            Self::Count(Set {
                variables: set.variables.clone(),
                condition: Condition::Not(Box::new(set.condition.clone())),
            })
        })
    }

    /// That it is true or positive, or that it is false or zero.
    pub fn statement(&self, is_positive: bool, vocabulary: Option<&Vocabulary>) -> String {
        match (&self.renamed_apart(), is_positive) {
            (Self::Holds(condition), _) => clause(&Flat::of(condition, is_positive)),
            (Self::Count(set), true) => format!("there are {}", counted(set, vocabulary)),
            (Self::Count(set), false) => format!("there are no {}", counted(set, vocabulary)),
            (Self::AtLeast(sets), _) => {
                let [more, fewer] = [0, 1].map(|at| closed(counted(&sets[at], vocabulary)));
                match is_positive {
                    true => format!("there are at least as many {more} as {fewer}"),
                    false => format!("there are fewer {more} than {fewer}"),
                }
            }
            (Self::UnmetGoals, true) => "some goal is unmet".to_owned(),
            (Self::UnmetGoals, false) => "no goal is unmet".to_owned(),
            (Self::Distance { .. }, true) => format!("{} is not 0", self.sentence(vocabulary)),
            (Self::Distance { .. }, false) => format!("{} is 0", self.sentence(vocabulary)),
        }
    }
}

impl Set {
    /// The goal atom, if the set has all unmet literals of one kind and predicate, and nothing else.
    pub(super) fn unmet_goals(&self, vocabulary: Option<&Vocabulary>) -> Option<&Atom> {
        let [Part::Unmet(atom)] = Flat::of(&self.condition, true).parts[..] else {
            return None;
        };
        let is_whole = |own: &Variable| {
            let is_declared = |of: &Vocabulary| {
                let mut wanted = typing::wanted_types(atom, &own.name, of).into_iter();
                wanted.any(|wanted| own.types.contains(&of.types[wanted as usize].name))
            };
            atom.terms.iter().any(|term| term.is(&own.name))
                && (own.types.is_empty() || vocabulary.is_some_and(is_declared))
        };
        let has_no_more = !(self.condition.parts()).any(|own| !own.sets().is_empty());
        (has_no_more
            && atom.terms.len() == self.variables.len()
            && self.variables.iter().all(is_whole))
        .then_some(atom)
    }
}

/// The members of a set, in the plural.
fn counted(set: &Set, vocabulary: Option<&Vocabulary>) -> String {
    let nouns = match (set.unmet_goals(vocabulary), &set.variables[..]) {
        (Some(atom), _) if atom.goal == Some(Wish::PLAIN) => {
            return format!("unmet {} goals", code(&atom.predicate));
        }
        (Some(atom), _) => return format!("unmet {}s {}", goal_noun(atom), fact(atom)),
        (None, [only]) => match (
            &only.types[..],
            only.types.first().and_then(|own| plural(own)),
        ) {
            ([], _) => format!("objects {}", code(&only.name)),
            ([_], Some(plural)) => plural,
            _ => format!("objects {} of type {}", code(&only.name), types(only)),
        },
        (None, all @ [_, _]) => format!("pairs of {}", nouns(all, "and")),
        (None, all) => format!("tuples of {}", nouns(all, "and")),
    };
    nouns + &qualified(set)
}

/// The plural of a type's name, if that looks like an English noun.
pub(super) fn plural(noun: &str) -> Option<String> {
    let is_word = noun.chars().all(|c| c.is_ascii_lowercase() || c == '-');
    let stem = noun.strip_suffix('y');
    is_word.then(
        || match stem.filter(|own| !own.ends_with(['a', 'e', 'o', 'u'])) {
            Some(stem) => format!("{stem}ies"),
            None if ["ss", "x", "ch", "sh"]
                .iter()
                .any(|own| noun.ends_with(own)) =>
            {
                format!("{noun}es")
            }
            None if noun.ends_with("child") => format!("{noun}ren"),
            None if noun.ends_with('s') => noun.to_owned(),
            None => format!("{noun}s"),
        },
    )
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
pub(crate) fn listed(mut items: Vec<String>, word: &str) -> String {
    let last = items.pop().unwrap_or_default();
    match items.is_empty() {
        true => last,
        false => format!("{} {word} {last}", items.join(", ")),
    }
}

/// In parentheses if words that follow could be taken for part of it.
pub(crate) fn closed(phrase: String) -> String {
    let joins = [" where ", " and ", " or ", "whenever ", " by ", ", "];
    match joins.iter().any(|own| phrase.contains(own)) {
        true => format!("({phrase})"),
        false => phrase,
    }
}

fn types(variable: &Variable) -> String {
    Vec::from_iter(variable.types.iter().map(|own| code(own))).join(" or ")
}

fn nouns<'a>(variables: impl IntoIterator<Item = &'a Variable>, word: &str) -> String {
    let noun = |own: &Variable| match own.types.len() {
        0 | 1 => code(&own.name),
        _ => format!("{} of type {}", code(&own.name), types(own)),
    };
    listed(variables.into_iter().map(noun).collect(), word)
}

/// What follows the members of a set.
fn qualified(set: &Set) -> String {
    match set.condition.conjuncts() {
        [] => String::new(),
        _ => format!(" where {}", clause(&Flat::of(&set.condition, true))),
    }
}

fn described(set: &Set) -> String {
    nouns(&set.variables, "and") + &qualified(set)
}

fn steps(set: &Set) -> String {
    let [from, to] = [0, 1].map(|place| nouns([&set.variables[place]], ""));
    let is_in_order = |atom: &Atom| {
        let terms = atom.terms.iter().zip(&set.variables);
        atom.goal.is_none()
            && atom.terms.len() == 2
            && terms.clone().all(|(term, own)| term.is(&own.name))
    };
    match &set.condition {
        Condition::Atom(atom) if is_in_order(atom) => format!("along {}", fact(atom)),
        condition => {
            let condition = closed(clause(&Flat::of(condition, true)));
            format!("with a step from {from} to {to} where {condition}")
        }
    }
}

/// A variable that is in one atom only is named beside it, and the others around the whole.
fn clause(flat: &Flat) -> String {
    let mut shared = flat.variables.clone();
    let (mut facts, mut others) = (Vec::new(), Vec::new());
    for (place, part) in flat.parts.iter().enumerate() {
        let is_own = |variable: &mut &Variable| {
            let users = flat
                .parts
                .iter()
                .enumerate()
                .filter(|own| own.1.mentions(&variable.name));
            flat.variables.len() <= MAX_NAMED
                && part.is_literal()
                && users.map(|own| own.0).eq([place])
        };
        let own = Vec::from_iter(shared.extract_if(.., is_own));
        match part {
            _ if !own.is_empty() => others.push(format!(
                "{} for some {}",
                statement(part),
                nouns(own, "and")
            )),
            Part::Atom(atom, true) if atom.goal.is_none() => facts.push(fact(atom)),
            _ => others.push(statement(part)),
        }
    }
    let (all, variables) = (
        conjunction(facts, others),
        nouns(shared.iter().copied(), "and"),
    );
    let is_plain = flat.parts.iter().all(Part::is_literal);
    match shared.len() {
        0 => all,
        _ if flat.parts.is_empty() => format!("there is some {variables}"),
        _ if !is_plain => format!("for some {variables}, {all}"),
        count if count > MAX_NAMED && shared.iter().all(|own| own.types.len() <= 1) => {
            format!("{all}, for some choice of objects")
        }
        _ => format!("{all}, for some {variables}"),
    }
}

/// The true atoms come first and share their verb, and what is long comes last.
fn conjunction(facts: Vec<String>, mut others: Vec<String>) -> String {
    others.sort_by_key(|own| closed(own.clone()) != *own);
    let verb = if facts.len() == 1 { "holds" } else { "hold" };
    let facts = (!facts.is_empty()).then(|| format!("{} {verb}", listed(facts, "and")));
    // Nothing follows the last clause, so it can stay open.
    let last = others.pop();
    let all = Vec::from_iter(
        facts
            .into_iter()
            .chain(others.into_iter().map(closed))
            .chain(last),
    );
    match all.len() {
        0 => "anything holds".to_owned(),
        _ if all.iter().all(|own| closed(own.clone()) == *own) => listed(all, "and"),
        _ => all.join(", and "),
    }
}

/// The parts, all of whose variables have been named.
fn all_of(parts: &[Part]) -> String {
    let (variables, parts) = (Vec::new(), parts.to_vec());
    clause(&Flat { variables, parts })
}

fn statement(part: &Part) -> String {
    match part {
        Part::Atom(atom, truth) => match (atom.goal, truth) {
            (None, true) => format!("{} holds", fact(atom)),
            (None, false) => format!("{} is false", fact(atom)),
            (Some(_), true) => format!("{} is a {}", fact(atom), goal_noun(atom)),
            (Some(_), false) => format!("{} is not a {}", fact(atom), goal_noun(atom)),
        },
        Part::Unmet(atom) => format!("{} is an unmet {}", fact(atom), goal_noun(atom)),
        Part::Other(condition, truth) => relation(condition, *truth),
        Part::Either(ways) if ways.is_empty() => "the impossible holds".to_owned(),
        Part::Either(ways) => {
            let ways = ways.iter().map(|way| closed(clause(way)));
            format!("either {}", Vec::from_iter(ways).join(" or "))
        }
        Part::Never(flat) => never(flat),
    }
}

fn never(flat: &Flat) -> String {
    let variables = nouns(flat.variables.iter().copied(), "and");
    let (premises, conclusion) = match &flat.parts[..] {
        _ if variables.is_empty() => {
            return format!("it is false that {}", closed(all_of(&flat.parts)));
        }
        [] => return format!("there is no {variables}"),
        [premises @ .., Part::Atom(atom, false)] => (premises, statement(&Part::Atom(atom, true))),
        [premises @ .., Part::Never(inner)] => (premises, clause(inner)),
        [only] if only.is_literal() => return format!("{} for no {variables}", statement(only)),
        parts => return format!("there is no {variables} where {}", all_of(parts)),
    };
    match premises {
        [] => format!("for every {variables}, {conclusion}"),
        _ => format!(
            "for every {variables} where {}, {conclusion}",
            closed(all_of(premises))
        ),
    }
}

fn relation(condition: &Condition, truth: bool) -> String {
    let [from, to] = [0, 1].map(|place| term(&condition.terms()[place]));
    let not = if truth { "" } else { " not" };
    let Condition::Path(path, sets, _) = condition else {
        return format!("{from} is{not} {to}");
    };
    let steps = steps(&sets[0]);
    match path {
        Path::OneOrMore => format!("{to} is{not} one or more steps on from {from}, {steps}"),
        Path::ZeroOrMore => format!("{to} is{not} zero or more steps on from {from}, {steps}"),
        Path::Toward => {
            let target = closed(described(&sets[1]));
            format!("{to} is{not} next from {from} on a shortest way to any {target}, {steps}")
        }
    }
}
