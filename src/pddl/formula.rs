//! Variables, terms, atoms and conditions.

use super::limits::MAX_VARIABLES;
use super::objects::Objects;
use super::sexp::{Items, Sexp};
use super::syntax::{Application, Domain, Formula, Signature, Term, Variable};
use super::types::{find, typed_list};
use crate::support::InputError;

/// The names that a part of one action, rule or goal may use.
pub(super) struct Scope<'a> {
    pub domain: &'a Domain,
    objects: &'a Objects<'a>,
    /// The innermost come last.
    visible: Vec<Variable>,
    /// The slots given out. None is given twice, so that quantifiers can be moved.
    pub slots: usize,
}

/// Reads a typed list of variables, and gives them the slots from `first` on.
pub(super) fn variables<'a>(
    items: Items<'a>,
    domain: &Domain,
    first: usize,
) -> Result<Vec<(Variable, Sexp<'a>)>, InputError> {
    let mut variables = Vec::new();
    for group in typed_list(items)? {
        let types = group.resolve(domain)?;
        for entry in group.entries {
            entry.poll()?;
            let name = (entry.word()).filter(|word| word.starts_with('?') && word.len() > 1);
            let name = name.ok_or_else(|| entry.expected("a variable such as `?x`"))?;
            let slot = first + variables.len();
            if slot == MAX_VARIABLES {
                let cause = format!("there are more variables than the limit of {MAX_VARIABLES}");
                return Err(entry.error(cause));
            }
            let variable = Variable {
                name: name.to_owned(),
                slot: slot as u32,
                types: types.clone(),
            };
            variables.push((variable, entry));
        }
    }
    Ok(variables)
}

/// Says that `name` takes `wanted` arguments.
pub(crate) fn wrong_arity(name: &str, wanted: usize, given: usize) -> String {
    let plural = if wanted == 1 { "" } else { "s" };
    format!("`{name}` takes {wanted} argument{plural}, but has {given} here")
}

/// Fails unless `item` gives `signature` as many arguments as it takes.
pub(super) fn check_arity(
    item: Sexp<'_>,
    signature: &Signature,
    given: usize,
) -> Result<(), InputError> {
    let Signature { name, parameters } = signature;
    if given == parameters.len() {
        return Ok(());
    }
    let names = parameters.iter().flat_map(|variable| [" ", &variable.name]);
    let help = format!("it is declared as `({name}{})`", names.collect::<String>());
    Err((item.error(wrong_arity(name, parameters.len(), given))).with_help(help))
}

/// Whether `word` builds conditions or effects, and so cannot name a predicate.
pub(crate) fn is_connective(word: &str) -> bool {
    matches!(
        word,
        "and" | "or" | "not" | "imply" | "exists" | "forall" | "when" | "="
    )
}

/// What a word means in the parts of PDDL that are not classical planning.
fn beyond_classical(word: &str) -> Option<&'static str> {
    Some(match word {
        "<" | "<=" | ">" | ">=" => "numeric conditions",
        "increase" | "decrease" | "assign" | "scale-up" | "scale-down" => "numeric effects",
        "preference" => "preferences",
        "at" | "over" => "timed conditions and timed initial literals",
        "always" | "sometime" | "within" | "at-most-once" | "sometime-after"
        | "sometime-before" | "always-within" => "trajectory constraints",
        "oneof" | "probabilistic" | "unknown" => "uncertain facts and effects",
        _ => return None,
    })
}

impl<'a> Scope<'a> {
    pub fn new(domain: &'a Domain, objects: &'a Objects<'a>) -> Self {
        Self {
            domain,
            objects,
            visible: Vec::new(),
            slots: 0,
        }
    }

    /// Brings the variables of a typed list into scope.
    pub fn bind(&mut self, items: Items<'_>) -> Result<Vec<Variable>, InputError> {
        let mut bound: Vec<Variable> = Vec::new();
        for (variable, at) in variables(items, self.domain, self.slots)? {
            if bound.iter().any(|other| other.name == variable.name) {
                return Err(at.error(format!("`{}` is declared twice here", variable.name)));
            }
            bound.push(variable);
        }
        self.slots += bound.len();
        self.visible.extend_from_slice(&bound);
        Ok(bound)
    }

    /// Takes the variables that were bound last out of scope.
    pub fn unbind(&mut self, variables: &[Variable]) {
        self.visible.truncate(self.visible.len() - variables.len());
    }

    fn term(&self, item: Sexp<'_>) -> Result<Term, InputError> {
        item.poll()?;
        let names = || self.visible.iter().map(|variable| variable.name.as_str());
        match item.word() {
            Some(name) if name.starts_with('?') => {
                match self.visible.iter().rfind(|v| v.name == name) {
                    Some(variable) => Ok(Term::Variable(variable.slot)),
                    None => {
                        let error = item.error(format!("the variable `{name}` is not declared"));
                        Err(error.suggest(name, names()))
                    }
                }
            }
            Some(name) => match names().find(|variable| &variable[1..] == name) {
                Some(variable) if self.objects.get(name).is_none() => {
                    let error = item.error(format!("the object `{name}` is not declared"));
                    Err(error.with_help(format!("did you mean `{variable}`?")))
                }
                _ => self.objects.find(item).map(Term::Object),
            },
            None if self.is_function(item) => Err(item.unsupported("functions as arguments")),
            None => Err(item.expected("an object or a variable")),
        }
    }

    fn is_function(&self, item: Sexp<'_>) -> bool {
        item.keyword().is_some_and(|name| {
            matches!(name, "total-cost" | "+" | "-" | "*" | "/")
                || self.domain.function_names.contains_key(name)
        })
    }

    /// Whether `item` is a number or has one as its value.
    fn is_numeric(&self, item: Sexp<'_>) -> bool {
        let is_number = |word: &str| word.parse::<f64>().is_ok_and(f64::is_finite);
        match item.word() {
            Some(word) => self.objects.get(word).is_none() && is_number(word),
            None => true,
        }
    }

    /// Reads `(PREDICATE TERM…)`.
    pub fn atom(&self, item: Sexp<'_>) -> Result<Application, InputError> {
        let (name, at, terms) = item.split("an atom such as `(on ?x ?y)`")?;
        // A domain may have a predicate `at` or `assign`, but its arguments are never lists.
        if let Some(what) = beyond_classical(name)
            && (terms.clone().any(|term| term.word().is_none()) || name.starts_with(['<', '>']))
        {
            return Err(at.unsupported(&format!("{what} (`{name}`)")));
        }
        if is_connective(name) {
            return Err(at.error(format!("`{name}` cannot stand here: expected an atom")));
        }
        let head = find(&self.domain.predicate_names, "predicate", name, at)?;
        self.application(item, head, &self.domain.predicates, terms)
    }

    /// Reads `(FUNCTION TERM…)`.
    pub fn function(&self, item: Sexp<'_>) -> Result<Application, InputError> {
        let (name, at, terms) = item.split("a number or a function")?;
        if matches!(name, "+" | "-" | "*" | "/" | "total-cost") {
            return Err(at.unsupported(&format!("numeric expressions (`{name}`)")));
        }
        let head = find(&self.domain.function_names, "function", name, at)?;
        self.application(item, head, &self.domain.functions, terms)
    }

    fn application(
        &self,
        item: Sexp<'_>,
        head: u32,
        signatures: &[Signature],
        terms: Items<'_>,
    ) -> Result<Application, InputError> {
        let (signature, places) = (&signatures[head as usize], terms.clone());
        let terms: Vec<Term> = terms
            .map(|term| self.term(term))
            .collect::<Result<_, _>>()?;
        check_arity(item, signature, terms.len())?;
        for ((&term, at), parameter) in terms.iter().zip(places).zip(&signature.parameters) {
            if at.takes_warnings() && !self.may_be_of(term, &parameter.types) {
                at.warn(format!(
                    "`{}` is not of the type `{}` that `{}` declares",
                    at.word().unwrap_or_default(),
                    self.domain.type_name(&parameter.types),
                    signature.name
                ));
            }
        }
        Ok(Application { head, terms })
    }

    /// A variable of a wider type passes, as the rest of a precondition often narrows it.
    fn may_be_of(&self, term: Term, types: &[u32]) -> bool {
        match term {
            Term::Object(object) => {
                let object = self.objects.list.get(object as usize);
                object.is_none_or(|object| object.is_of(types))
            }
            Term::Variable(slot) => {
                let variable = self.visible.iter().rfind(|variable| variable.slot == slot);
                variable.is_none_or(|variable| self.domain.types_overlap(&variable.types, types))
            }
        }
    }

    /// Reads a condition. An `and` directly inside an `and` is merged with it.
    pub fn formula(&mut self, item: Sexp<'_>) -> Result<Formula, InputError> {
        if item.is_empty() {
            return Ok(Formula::And(Vec::new()));
        }
        let (keyword, _, operands) = item.split("a condition such as `(and …)`")?;
        Ok(match keyword {
            "and" => {
                let mut parts = Vec::new();
                for operand in operands {
                    match self.formula(operand)? {
                        Formula::And(inner) => parts.extend(inner),
                        part => parts.push(part),
                    }
                }
                Formula::And(parts)
            }
            "or" => {
                Formula::Or((operands.map(|part| self.formula(part))).collect::<Result<_, _>>()?)
            }
            "not" => {
                let [inner] = item.operands("(not CONDITION)")?;
                Formula::Not(Box::new(self.formula(inner)?))
            }
            "imply" => {
                let [premise, conclusion] = item.operands("(imply CONDITION CONDITION)")?;
                let premise = Formula::Not(Box::new(self.formula(premise)?));
                Formula::Or(vec![premise, self.formula(conclusion)?])
            }
            "exists" | "forall" => self.quantified(item, keyword)?,
            "=" => self.equality(item)?,
            _ => Formula::Atom(self.atom(item)?),
        })
    }

    fn quantified(&mut self, item: Sexp<'_>, keyword: &str) -> Result<Formula, InputError> {
        let [list, body] = item.operands(&format!("({keyword} (?x…) CONDITION)"))?;
        let variables = self.bind(list.list("a list of variables")?)?;
        let body = Box::new(self.formula(body)?);
        self.unbind(&variables);
        Ok(match keyword {
            "exists" => Formula::Exists(variables, body),
            _ => Formula::Forall(variables, body),
        })
    }

    fn equality(&self, item: Sexp<'_>) -> Result<Formula, InputError> {
        let [left, right] = item.operands("(= TERM TERM)")?;
        if self.is_numeric(left) || self.is_numeric(right) {
            return Err(item.unsupported("numeric conditions (`=`)"));
        }
        Ok(Formula::Equal(self.term(left)?, self.term(right)?))
    }
}
