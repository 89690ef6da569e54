//! What a problem says by itself, when there is no domain to check it against.

use std::ops::Range;

use indexmap::IndexMap;

use super::definition::Definition;
use super::effect::is_total_cost;
use super::formula::is_connective;
use super::problem::SECTIONS;
use super::sexp::{Sexp, Tree};
use super::slips::new_name;
use super::types::typed_list;
use crate::support::{InputError, Limits, Source};

/// A predicate or function, and then its arguments.
type Words = Vec<String>;

/// The names that a problem uses. It is checked in full once it is read with a domain.
#[derive(Debug, Default)]
pub(crate) struct Outline {
    pub domain: Option<String>,
    /// The type of each object.
    pub objects: IndexMap<String, String>,
    pub init: Vec<Words>,
    /// The atoms in the goal, which may have variables.
    pub goal: Vec<Words>,
    /// The terms that have a value, other than `total-cost`.
    pub functions: Vec<Words>,
    pub has_metric: bool,
    /// Where the `:domain` and `:objects` sections stand, in the order of the text.
    pub declarations: Vec<Range<usize>>,
}

impl Outline {
    pub fn parse(source: &Source, limits: &Limits) -> Result<Self, InputError> {
        let tree = Tree::parse(source, limits)?;
        let definition = Definition::find(&tree, "problem", &SECTIONS)?;
        let name = definition.bodies(":domain").flatten().find_map(Sexp::word);
        let declarations = (definition.sections(":domain")).chain(definition.sections(":objects"));
        let mut outline = Self {
            domain: name.map(str::to_owned),
            has_metric: definition.only(":metric")?.is_some(),
            declarations: declarations.map(Sexp::span).collect(),
            ..Self::default()
        };
        outline.declarations.sort_by_key(|span| span.start);
        for section in definition.bodies(":objects") {
            for group in typed_list(section)? {
                let own = group.types.first().map_or("object", |(name, _)| name);
                for entry in group.entries {
                    let name = new_name(entry, "the name of an object")?;
                    let earlier = outline.objects.insert(name.to_owned(), own.to_owned());
                    if group.types.len() > 1 || earlier.is_some_and(|earlier| earlier != own) {
                        return Err(
                            entry.error("without a domain, an object can have one type only")
                        );
                    }
                }
            }
        }
        for item in definition.bodies(":init").flatten() {
            outline.read_init(item)?;
        }
        for item in definition.bodies(":goal").flatten() {
            read_goal(item, &mut outline.goal)?;
        }
        Ok(outline)
    }

    fn read_init(&mut self, item: Sexp<'_>) -> Result<(), InputError> {
        let mut parts = item.list("an atom such as `(on a b)`")?.skip(1);
        match item.keyword() {
            Some("and") => parts.try_for_each(|part| self.read_init(part))?,
            Some("not") => {}
            Some("=") => {
                let [function, _] = item.operands("(= (FUNCTION OBJECT…) NUMBER)")?;
                if !is_total_cost(function) {
                    self.functions.push(words(function)?);
                }
            }
            _ if item.is_empty() => {}
            _ => self.init.push(words(item)?),
        }
        Ok(())
    }
}

fn read_goal(item: Sexp<'_>, atoms: &mut Vec<Words>) -> Result<(), InputError> {
    let mut parts = item.list("a condition such as `(and …)`")?.skip(1);
    match item.keyword() {
        None | Some("=") => {}
        Some("exists" | "forall") => parts.skip(1).try_for_each(|part| read_goal(part, atoms))?,
        Some(word) if is_connective(word) => parts.try_for_each(|part| read_goal(part, atoms))?,
        Some(_) => atoms.push(words(item)?),
    }
    Ok(())
}

fn words(item: Sexp<'_>) -> Result<Words, InputError> {
    let (_, head, arguments) = item.split("an atom such as `(on a b)`")?;
    let word = |word: Sexp<'_>| match word.word() {
        Some(variable) if variable.starts_with('?') => Ok(variable.to_owned()),
        _ => new_name(word, "a name").map(str::to_owned),
    };
    std::iter::once(head).chain(arguments).map(word).collect()
}
