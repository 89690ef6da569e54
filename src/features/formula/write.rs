//! Writes a formula as it is read: on one line, or indented to fit a page.

use std::fmt;

use super::read::{ANY_ARGUMENTS, AT_LEAST, GOAL, GOAL_OPTION, RESERVED, UNMET_GOALS};
use super::syntax::{Atom, Condition, Formula, Set, Term, Variable};
use crate::features::scanner::{quote, spell};

/// A list. Its head stays on the first line, and each item may get a line of its own.
struct Form {
    head: String,
    items: Vec<Item>,
}

enum Item {
    Text(String),
    Form(Form),
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.indented(usize::MAX))
    }
}

impl Formula {
    /// The formula in lines of about `width` characters at most.
    pub fn indented(&self, width: usize) -> String {
        let form = match self {
            Self::Holds(condition) => condition.form(),
            Self::Count(set) => binding("count", std::slice::from_ref(set)),
            Self::Distance { is_sum: true, sets } => binding("sum-distance", &sets[..]),
            Self::Distance { sets, .. } => binding("distance", &sets[..]),
            Self::AtLeast(sets) => Form {
                head: AT_LEAST.to_owned(),
                items: Vec::from_iter(sets.chunks(1).map(|own| Item::Form(binding("count", own)))),
            },
            Self::UnmetGoals => leaf(format!("count {UNMET_GOALS}")),
        };
        form.text(0, width)
    }

    /// The same for a formula that starts `indent` characters into its line.
    pub fn hanging(&self, indent: usize, width: usize) -> String {
        let text = self.indented(width.saturating_sub(indent).max(width / 2));
        text.replace('\n', &format!("\n{}", " ".repeat(indent)))
    }
}

impl Form {
    fn text(&self, indent: usize, width: usize) -> String {
        let joined = |gap: &str, inner: usize, width: usize| {
            let items = self.items.iter().map(|item| match item {
                Item::Text(text) => format!("{gap}{text}"),
                Item::Form(form) => format!("{gap}{}", form.text(inner, width)),
            });
            format!("({}{})", self.head, items.collect::<String>())
        };
        let line = joined(" ", 0, usize::MAX);
        if line.chars().count() <= width.saturating_sub(indent) {
            return line;
        }
        let below = |inner| joined(&format!("\n{}", " ".repeat(inner)), inner, width);
        // The first operand of a connective stays beside it, and the others line up with that.
        match RESERVED.contains(&self.head.as_str()) {
            true => {
                let inner = indent + self.head.len() + 2;
                below(inner).replacen(&format!("\n{}", " ".repeat(inner)), " ", 1)
            }
            false => below(indent + 2),
        }
    }
}

fn leaf(head: String) -> Form {
    let items = Vec::new();
    Form { head, items }
}

fn binding(keyword: &str, sets: &[Set]) -> Form {
    let item = |set: &Set| {
        [
            Item::Text(list(&set.variables)),
            Item::Form(set.condition.form()),
        ]
    };
    let mut items: Vec<Item> = sets.iter().flat_map(item).collect();
    let mut head = keyword.to_owned();
    if let [set] = sets {
        head = format!("{keyword} {}", list(&set.variables));
        items.remove(0);
    }
    Form { head, items }
}

impl Condition {
    fn form(&self) -> Form {
        let connective = |keyword: &str| Form {
            head: keyword.to_owned(),
            items: Vec::from_iter(self.operands().iter().map(|own| Item::Form(own.form()))),
        };
        match self {
            Self::Atom(atom) => leaf(match atom.goal {
                None => atom.words(),
                Some(wish) if wish.is_option => format!("{GOAL_OPTION} {}", atom.literal()),
                Some(_) => format!("{GOAL} {}", atom.literal()),
            }),
            Self::Equal([one, other]) => leaf(format!("= {one} {other}")),
            Self::Not(_) => connective("not"),
            Self::And(_) => connective("and"),
            Self::Or(_) => connective("or"),
            Self::Imply(_) => connective("imply"),
            Self::Exists(_) => binding("exists", self.sets()),
            Self::Forall(_) => binding("forall", self.sets()),
            Self::Path(path, sets, [from, to]) => {
                let mut form = binding(path.keyword(), sets);
                form.items.push(Item::Text(format!("{from} {to}")));
                form
            }
        }
    }
}

impl Atom {
    /// The atom, or its negation if the goal asks for that.
    pub(super) fn literal(&self) -> String {
        match self.goal.is_some_and(|wish| !wish.truth) {
            true => format!("(not ({}))", self.words()),
            false => format!("({})", self.words()),
        }
    }

    /// The predicate and its terms, without parentheses.
    pub(super) fn words(&self) -> String {
        let mut words = vec![name(&self.predicate)];
        words.extend(self.terms.iter().map(Term::to_string));
        words.extend(self.is_open.then(|| ANY_ARGUMENTS.to_owned()));
        words.join(" ")
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Variable(variable) => f.write_str(variable),
            Self::Constant(constant) => f.write_str(&name(constant)),
        }
    }
}

/// In quotes if it would be read as something else.
fn name(name: &str) -> String {
    let is_odd = name.starts_with(['?', ':', '.', '{'])
        || RESERVED.iter().any(|own| own.eq_ignore_ascii_case(name));
    if is_odd {
        quote(name)
    } else {
        spell(name).into()
    }
}

fn list(variables: &[Variable]) -> String {
    let groups = Vec::from_iter(variables.chunk_by(|a, b| a.types == b.types));
    let mut words = Vec::new();
    for (place, group) in groups.iter().enumerate() {
        words.extend(group.iter().map(|own| own.name.clone()));
        let types = Vec::from_iter(group[0].types.iter().map(|own| name(own)));
        match &types[..] {
            [] if place + 1 == groups.len() => {}
            [] => words.push("- object".to_owned()),
            [only] => words.push(format!("- {only}")),
            _ => words.push(format!("- (either {})", types.join(" "))),
        }
    }
    format!("({})", words.join(" "))
}
