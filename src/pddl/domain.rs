//! Reads a domain.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::definition::Definition;
use super::effect::{effects, is_total_cost};
use super::formula::{Scope, check_arity, is_connective, variables};
use super::objects::Objects;
use super::sexp::{Sexp, Tree};
use super::slips::new_name;
use super::strata::stratify;
use super::syntax::{Axiom, Domain, Formula, Names, Schema, Signature};
use super::types::{find, hierarchy, sorted, typed_list};
use crate::support::{InputError, Limits, Source};

const SECTIONS: [&str; 6] = [
    ":types",
    ":constants",
    ":predicates",
    ":functions",
    ":action",
    ":derived",
];

const ACTION_PARTS: [&str; 3] = [":parameters", ":precondition", ":effect"];

impl Domain {
    /// Reads and checks a domain in classical PDDL.
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        Self::parse_within(source, &Limits::default())
    }

    /// Like [`Domain::parse`], and gives up at a limit: see [`InputError::limit`].
    pub(crate) fn parse_within(source: &Source, limits: &Limits) -> Result<Self, InputError> {
        let tree = Tree::parse(source, limits)?;
        let definition = Definition::find(&tree, "domain", &SECTIONS)?;
        let types = hierarchy(definition.bodies(":types"))?;
        let mut domain = Self {
            name: definition.name.to_owned(),
            type_names: types.iter().map(|own| own.name.clone()).zip(0..).collect(),
            types,
            constants: Vec::new(),
            predicates: Vec::new(),
            predicate_names: Names::default(),
            derived: Vec::new(),
            functions: Vec::new(),
            function_names: Names::default(),
            schemas: Vec::new(),
            strata: Vec::new(),
            undeclared: Vec::new(),
            warnings: Vec::new(),
            prepared: OnceLock::new(),
        };
        let mut constants = Objects::of_domain();
        for section in definition.bodies(":constants") {
            constants.declare(section, &domain)?;
        }
        let predicates = definition.bodies(":predicates").flatten();
        (domain.predicates, domain.predicate_names) = domain.signatures(predicates)?;
        (domain.functions, domain.function_names) = domain.signatures(functions(&definition)?)?;

        let mut rules = Vec::new();
        domain.derived = vec![false; domain.predicates.len()];
        for section in definition.sections(":derived") {
            let (axiom, head) = axiom(Scope::new(&domain, &constants), section)?;
            domain.derived[axiom.predicate as usize] = true;
            rules.push((axiom, head));
        }
        domain.strata = stratify(rules, &domain.predicates, &domain.derived)?;

        let mut names = FxHashSet::default();
        for section in definition.sections(":action") {
            let (schema, at) = schema(Scope::new(&domain, &constants), section)?;
            if !names.insert(schema.name.clone()) {
                let cause = format!("there is already an action `{}`", schema.name);
                return Err((at.error(cause)).with_help("a plan could not tell the two apart"));
            }
            domain.schemas.push(schema);
        }
        constants.into_constants(&mut domain);
        domain.warnings = tree.warnings();
        Ok(domain)
    }

    /// The name that the domain gives itself, in lower case.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What `prepare` makes of this domain. The first result is kept for all its problems.
    pub(crate) fn prepared<T: Any + Send + Sync>(&self, prepare: fn(&Self) -> T) -> Arc<T> {
        let kept = self.prepared.get_or_init(|| Arc::new(prepare(self)));
        (Arc::clone(kept).downcast()).unwrap_or_else(|_| Arc::new(prepare(self)))
    }

    /// Reads declarations of predicates or functions. One may be repeated.
    fn signatures<'a>(
        &self,
        items: impl IntoIterator<Item = Sexp<'a>>,
    ) -> Result<(Vec<Signature>, Names), InputError> {
        let (mut signatures, mut names) = (Vec::<Signature>::new(), Names::default());
        for item in items {
            let (_, at, parameters) = item.split("a declaration such as `(on ?x ?y)`")?;
            let name = at.name("a name")?;
            if is_connective(name) {
                return Err(at.error(format!("`{name}` is a word of PDDL and cannot be declared")));
            }
            let parameters = variables(parameters, self, 0)?.into_iter();
            let parameters: Vec<_> = parameters.map(|(variable, _)| variable).collect();
            let index = *(names.entry(name.to_owned())).or_insert(signatures.len() as u32);
            match signatures.get_mut(index as usize) {
                Some(earlier) => {
                    check_arity(item, earlier, parameters.len())?;
                    for (earlier, again) in earlier.parameters.iter_mut().zip(parameters) {
                        earlier.types = sorted(earlier.types.iter().copied().chain(again.types));
                    }
                }
                None => signatures.push(Signature {
                    name: name.to_owned(),
                    parameters,
                }),
            }
        }
        Ok((signatures, names))
    }
}

/// The declarations of the functions other than `total-cost`.
fn functions<'a>(definition: &Definition<'a>) -> Result<Vec<Sexp<'a>>, InputError> {
    let mut declarations = Vec::new();
    for section in definition.bodies(":functions") {
        for group in typed_list(section)? {
            if let Some((_, at)) = group.types.iter().find(|(name, _)| *name != "number") {
                return Err(at.unsupported("object fluents (functions that give no `number`)"));
            }
            declarations.extend(group.entries);
        }
    }
    declarations.retain(|&item| !is_total_cost(item));
    Ok(declarations)
}

fn axiom<'a>(mut scope: Scope<'_>, section: Sexp<'a>) -> Result<(Axiom, Sexp<'a>), InputError> {
    let [head, body] = section.operands("(:derived (PREDICATE ?x…) CONDITION)")?;
    let (name, at, parameters) = head.split("a predicate with its variables")?;
    let predicate = find(&scope.domain.predicate_names, "predicate", name, at)?;
    let parameters = scope.bind(parameters)?;
    check_arity(
        head,
        &scope.domain.predicates[predicate as usize],
        parameters.len(),
    )?;
    let body = scope.formula(body)?;
    let axiom = Axiom {
        predicate,
        parameters,
        slots: scope.slots,
        body,
    };
    Ok((axiom, head))
}

fn schema<'a>(mut scope: Scope<'_>, section: Sexp<'a>) -> Result<(Schema, Sexp<'a>), InputError> {
    let (_, keyword, items) = section.split("an action")?;
    let mut items = items.peekable();
    let at = (items.next()).ok_or_else(|| keyword.error("the action has no name"))?;
    let name = new_name(at, "the name of the action")?.to_owned();
    let is_key = |item: &Sexp<'_>| item.word().is_some_and(|word| word.starts_with(':'));
    let mut parts = [None; ACTION_PARTS.len()];
    while let Some(key) = items.next() {
        let word = key.word().unwrap_or("");
        let Some(index) = ACTION_PARTS.iter().position(|&part| part == word) else {
            let error = key.expected("`:parameters`, `:precondition` or `:effect`");
            return Err(match word {
                ":vars" => error.with_help("make the variables of `:vars` parameters"),
                "" => {
                    error.with_help("several conditions or effects need an `(and …)` around them")
                }
                _ => error.suggest(word, ACTION_PARTS),
            });
        };
        if parts[index].is_some() {
            return Err(key.error(format!("the action already has its `{word}`")));
        }
        parts[index] = items.next_if(|item| !is_key(item));
    }
    let [parameters, precondition, effect] = parts;
    let parameters = match parameters {
        Some(list) => scope.bind(list.list("a list of variables")?)?,
        None => Vec::new(),
    };
    let precondition = match precondition {
        Some(item) => scope.formula(item)?,
        None => Formula::And(Vec::new()),
    };
    let effects = match effect {
        Some(item) => effects(&mut scope, item)?,
        None => Vec::new(),
    };
    let schema = Schema {
        name,
        parameters,
        slots: scope.slots,
        precondition,
        effects,
    };
    Ok((schema, at))
}
