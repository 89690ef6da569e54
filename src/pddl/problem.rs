//! Reads a problem.

use indexmap::IndexMap;

use super::definition::Definition;
use super::effect::{amount, is_total_cost};
use super::formula::Scope;
use super::objects::Objects;
use super::sexp::{Sexp, Tree};
use super::syntax::{Application, Domain, Fact, Formula, Problem};
use crate::support::{InputError, Limits, Source};

/// `:length` is a hint to the planners of 1998, and is skipped.
pub(super) const SECTIONS: [&str; 6] = [
    ":domain", ":objects", ":init", ":goal", ":metric", ":length",
];

impl Problem {
    /// Reads a problem and checks it against `domain`.
    pub fn parse(source: &Source, domain: &Domain) -> Result<Self, InputError> {
        Self::parse_within(source, domain, &Limits::default())
    }

    /// Like [`Problem::parse`], and gives up at a limit.
    pub(crate) fn parse_within(
        source: &Source,
        domain: &Domain,
        limits: &Limits,
    ) -> Result<Self, InputError> {
        let tree = Tree::parse(source, limits)?;
        let definition = Definition::find(&tree, "problem", &SECTIONS)?;
        let mut mismatch = None;
        if let Some(section) = definition.only(":domain")? {
            let [at] = section.operands("(:domain NAME)")?;
            let name = at.name("the name of the domain")?;
            let cause = || {
                format!(
                    "the problem is for the domain `{name}`, not `{}`",
                    domain.name
                )
            };
            mismatch = (name != domain.name).then(|| at.error(cause()));
        }
        let mut problem = read(&definition, domain).map_err(|error| match &mismatch {
            Some(mismatch) => error.or_help(mismatch.cause()),
            None => error,
        })?;
        problem.warnings.extend(mismatch.map(|it| it.headline()));
        problem.warnings.extend(tree.warnings());
        Ok(problem)
    }

    /// The name that the problem gives itself, in lower case.
    pub fn name(&self) -> &str {
        &self.name
    }
}

fn read<'a>(definition: &Definition<'a>, domain: &'a Domain) -> Result<Problem, InputError> {
    let objects = Objects::of_problem(definition.bodies(":objects"), domain)?;
    let mut scope = Scope::new(domain, &objects);
    let mut init = Init::default();
    for item in definition.bodies(":init").flatten() {
        init.read(item, &scope)?;
    }
    init.facts.sort_unstable();
    init.facts.dedup();
    let is_true = |fact| init.facts.binary_search(fact).is_ok();
    if let Some((_, at)) = init.denied.iter().find(|(fact, _)| is_true(fact)) {
        return Err(at.error("the initial state has this atom both true and false"));
    }

    let goal = match definition.only(":goal")? {
        Some(section) => {
            let [goal] = section.operands("(:goal (and CONDITION…))")?;
            scope.formula(goal)?
        }
        None => {
            let cause = "the problem has no goal, so every state is a goal state";
            definition.header.warn(cause);
            Formula::And(Vec::new())
        }
    };
    let metric = definition.only(":metric")?;
    Ok(Problem {
        name: definition.name.to_owned(),
        init: init.facts,
        values: init.values,
        goal,
        goal_slots: scope.slots,
        has_costs: metric.map_or(Ok(false), minimises_cost)?,
        warnings: domain.warnings.clone(),
        objects: objects.list,
    })
}

/// The `total-time` of a sequential plan is its length, which is what no metric means too.
fn minimises_cost(section: Sexp<'_>) -> Result<bool, InputError> {
    let [direction, quantity] = section.operands("(:metric minimize (total-cost))")?;
    match (direction.word(), quantity.word().or(quantity.keyword())) {
        (Some("minimize"), _) if is_total_cost(quantity) => Ok(true),
        (Some("minimize"), Some("total-time")) => Ok(false),
        _ => Err(section.unsupported("metrics other than `minimize (total-cost)`")),
    }
}

/// What the `:init` sections say.
#[derive(Default)]
struct Init<'a> {
    facts: Vec<Fact>,
    /// The atoms that are said to be false, as they are anyway.
    denied: Vec<(Fact, Sexp<'a>)>,
    values: IndexMap<(u32, Vec<u32>), f64>,
}

impl<'a> Init<'a> {
    fn read(&mut self, item: Sexp<'a>, scope: &Scope<'_>) -> Result<(), InputError> {
        match item.keyword() {
            None if item.is_empty() => {}
            Some("and") => {
                let (_, _, mut parts) = item.split("atoms")?;
                parts.try_for_each(|part| self.read(part, scope))?;
            }
            Some("not") => {
                let [atom] = item.operands("(not ATOM)")?;
                self.denied.push((ground(scope.atom(atom)?), item));
            }
            Some("=") => self.read_value(item, scope)?,
            _ => {
                let fact = ground(scope.atom(item)?);
                let signature = &scope.domain.predicates[fact.predicate as usize];
                let name = &signature.name;
                if scope.domain.derived[fact.predicate as usize] {
                    let cause = format!("`{name}` is derived, so `:init` cannot set it");
                    return Err(item.error(cause));
                }
                self.facts.push(fact);
            }
        }
        Ok(())
    }

    fn read_value(&mut self, item: Sexp<'_>, scope: &Scope<'_>) -> Result<(), InputError> {
        let [function, number] = item.operands("(= (FUNCTION OBJECT…) NUMBER)")?;
        let value = amount(number)?;
        // The cost of a plan is that of its actions, wherever the counter starts.
        if is_total_cost(function) {
            return Ok(());
        }
        let Fact { predicate, objects } = ground(scope.function(function)?);
        match self.values.insert((predicate, objects), value) {
            Some(earlier) if earlier != value => {
                Err(item.error(format!("this function already has the value {earlier}")))
            }
            _ => Ok(()),
        }
    }
}

/// No variable is in scope in `:init`, so the empty binding will do.
fn ground(atom: Application) -> Fact {
    Fact {
        predicate: atom.head,
        objects: atom.terms.iter().map(|term| term.object(&[])).collect(),
    }
}
