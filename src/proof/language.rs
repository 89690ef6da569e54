//! From the formulas of the feature language into the logic, and back.

use super::formula::{
    Block, Formula, Kinds, Relation, Term, Variable, and, atom, each_kind, equal, exists, forall,
    implies, is, not, or, truth,
};
use super::kinds::Label;
use super::logic::{Logic, MAX_VARIABLES};
use super::work::{Gap, lacks};
use crate::features::dag::Unbound;
use crate::features::formula::syntax::{self, Condition, Path, Set};
use crate::features::formula::typing;
use crate::task::{SymbolKind, Wish};

/// Translates conditions of the feature language.
pub(super) struct Reader<'a> {
    logic: &'a mut Logic,
    scope: Vec<(String, Variable)>,
}

fn bound<T>(found: Result<T, Unbound>) -> Result<T, Gap> {
    found.or_else(|unbound| lacks(unbound.cause))
}

impl<'a> Reader<'a> {
    pub fn new(logic: &'a mut Logic) -> Self {
        Self {
            logic,
            scope: Vec::new(),
        }
    }

    /// The variables of the result are those of the set, in their order.
    pub fn set(&mut self, set: &Set) -> Result<Block, Gap> {
        let (outer, taxonomy) = (self.scope.len(), &self.logic.taxonomy);
        if outer + set.variables.len() > MAX_VARIABLES {
            return lacks(format!("a formula has over {MAX_VARIABLES} variables"));
        }
        for own in &set.variables {
            let types = own
                .types
                .iter()
                .map(|name| bound(typing::type_index(name, &taxonomy.vocabulary)));
            let kinds = match &types.collect::<Result<Vec<_>, _>>()?[..] {
                [] => taxonomy.all(),
                types => taxonomy.of_types(types),
            };
            self.scope.push((own.name.clone(), Variable::new(kinds)));
        }
        let body = self.condition(&set.condition)?;
        let variables = Vec::from_iter(self.scope.drain(outer..).map(|own| own.1));
        Ok(Block::new(&variables, &body))
    }

    fn terms(&self, terms: &[syntax::Term]) -> Result<Vec<Term>, Gap> {
        let taxonomy = &self.logic.taxonomy;
        let term = |term: &syntax::Term| match term {
            syntax::Term::Constant(name) => bound(typing::constant(name, &taxonomy.vocabulary))
                .map(|own| taxonomy.constant(own)),
            syntax::Term::Variable(name) => match self.scope.iter().rfind(|own| own.0 == *name) {
                Some(own) => Ok(own.1.into()),
                None => lacks(format!("`{name}` is not declared")),
            },
        };
        terms.iter().map(term).collect()
    }

    pub fn condition(&mut self, condition: &Condition) -> Result<Formula, Gap> {
        let terms = self.terms(condition.terms())?;
        let operands = condition.operands().iter().map(|own| self.condition(own));
        let operands = operands.collect::<Result<Vec<_>, _>>()?;
        Ok(match condition {
            Condition::Atom(own) => self.atom(own, terms)?,
            Condition::Equal(_) => equal(terms[0], terms[1]),
            Condition::Not(_) => not(and(operands)),
            Condition::And(_) => and(operands),
            Condition::Or(_) => or(operands),
            Condition::Imply(_) => implies(operands[0].clone(), operands[1].clone()),
            Condition::Exists(set) => self.set(set)?.some(),
            Condition::Forall(set) => {
                let set = self.set(set)?;
                forall(&set.variables, set.body())
            }
            Condition::Path(path, sets, _) => self.path(*path, &sets[0], terms[0], terms[1])?,
        })
    }

    fn atom(&self, own: &syntax::Atom, mut terms: Vec<Term>) -> Result<Formula, Gap> {
        let taxonomy = &self.logic.taxonomy;
        let index = bound(typing::symbol(own, &taxonomy.vocabulary))?;
        let symbol = taxonomy.vocabulary.symbol(index);
        if symbol.arity > MAX_VARIABLES {
            return lacks(format!("a predicate has over {MAX_VARIABLES} arguments"));
        }
        let further =
            Vec::from_iter((terms.len()..symbol.arity).map(|_| Variable::new(taxonomy.all())));
        terms.extend(further.iter().map(|&own| Term::from(own)));
        let holds = match symbol.kind {
            SymbolKind::Fluent | SymbolKind::Static => self.logic.holds(index as usize, &terms)?,
            SymbolKind::Goal(own, Wish::PLAIN) => atom(self.logic.goal_of(own as usize), &terms),
            // Every goal that a theorem speaks of is a conjunction of atoms.
            SymbolKind::Goal(..) => truth(false),
            SymbolKind::Type => is(terms[0], taxonomy.with(index)),
        };
        Ok(exists(&further, holds))
    }

    fn path(&mut self, path: Path, steps: &Set, from: Term, to: Term) -> Result<Formula, Gap> {
        let steps = self.set(steps)?;
        if path == Path::Toward || !self.logic.is_static(&steps.body()) {
            return lacks("the logic has no shortest paths, nor paths whose steps can change");
        }
        let key = self
            .scope
            .iter()
            .map(|own| own.1)
            .filter(|&own| steps.body().mentions(own));
        let key = Vec::from_iter(key);
        let keyed = Block::new(&[&key[..], &steps.variables].concat(), &steps.body());
        let closure = self.logic.closure(keyed.renamed());
        let leads = |from| {
            let key = key.iter().map(|&own| own.into());
            atom(closure, &Vec::<Term>::from_iter(key.chain([from, to])))
        };
        if path == Path::ZeroOrMore {
            return Ok(leads(from));
        }
        let next = steps.variables[1].copy();
        let first = and([
            is(from, steps.variables[0].kinds),
            steps.at(&[from, next.into()]),
        ]);
        Ok(exists(&[next], and([first, leads(next.into())])))
    }
}

/// Writes formulas in the feature language. They mean the same wherever the premises about kinds
/// hold.
#[derive(Clone)]
pub(super) struct Writer<'a> {
    logic: &'a Logic,
    scope: Vec<(Variable, String)>,
}

/// The conjunction or the disjunction, unless there is only one part.
pub(super) fn joined(is_and: bool, mut parts: Vec<Condition>) -> Condition {
    match (parts.len(), is_and) {
        (1, _) => parts.remove(0),
        (_, true) => Condition::And(parts),
        (_, false) => Condition::Or(parts),
    }
}

fn negated(condition: Condition) -> Condition {
    Condition::Not(Box::new(condition))
}

impl<'a> Writer<'a> {
    pub fn new(logic: &'a Logic) -> Self {
        Self {
            logic,
            scope: Vec::new(),
        }
    }

    /// Names the variables. Gives their declarations, and what their types leave unsaid.
    pub fn declare(&mut self, variables: &[Variable]) -> (Vec<syntax::Variable>, Vec<Condition>) {
        let (taxonomy, mut declared, mut unsaid) = (&self.logic.taxonomy, Vec::new(), Vec::new());
        for &variable in variables {
            let noun = taxonomy.stem(variable.kinds);
            let letter = noun
                .chars()
                .find(|own| own.is_ascii_lowercase() && noun != "object");
            let name = |number| match (letter.unwrap_or('x'), number) {
                (letter, 1) => format!("?{letter}"),
                (letter, _) => format!("?{letter}{number}"),
            };
            let is_free = |name: &String| self.scope.iter().all(|own| own.1 != *name);
            let name = (1..).map(name).find(is_free).unwrap_or_default();
            self.scope.push((variable, name.clone()));
            let types = match taxonomy
                .label_for(variable.kinds)
                .and_then(|own| taxonomy.type_of(own))
            {
                _ if noun == "object" && variable.kinds == taxonomy.all() => Vec::new(),
                Some(_) => vec![noun.to_owned()],
                None => {
                    unsaid.push(self.is(variable.into(), variable.kinds));
                    Vec::new()
                }
            };
            declared.push(syntax::Variable { name, types });
        }
        (declared, unsaid)
    }

    pub fn set(&mut self, set: &Block) -> Set {
        let outer = self.scope.len();
        let (variables, mut parts) = self.declare(&set.variables);
        parts.extend(set.parts.iter().map(|own| self.condition(own)));
        self.scope.truncate(outer);
        Set {
            variables,
            condition: joined(true, parts),
        }
    }

    pub fn term(&self, term: Term) -> syntax::Term {
        match term {
            Term::Object(index, _) => syntax::Term::Constant(
                self.logic.taxonomy.vocabulary.constants[index as usize].clone(),
            ),
            Term::Variable(variable) => {
                let found = self.scope.iter().rfind(|own| own.0 == variable);
                syntax::Term::Variable(found.expect("a free variable has a name").1.clone())
            }
        }
    }

    fn is(&self, term: Term, kinds: Kinds) -> Condition {
        let one = |kinds| match self.logic.taxonomy.label_for(kinds) {
            Some(label) => Some(labelled(self.logic, label, &self.term(term))),
            None => kinds
                .is_power_of_two()
                .then(|| of_kind(self.logic, kinds, &self.term(term))),
        };
        one(kinds).unwrap_or_else(|| joined(false, each_kind(kinds).filter_map(one).collect()))
    }

    pub fn condition(&mut self, formula: &Formula) -> Condition {
        match formula {
            Formula::Atom(relation, terms) => self.atom(*relation, terms),
            Formula::Equal(one, other) => Condition::Equal([self.term(*one), self.term(*other)]),
            Formula::Is(term, kinds) => self.is(*term, *kinds),
            Formula::And(parts) => {
                Condition::And(parts.iter().map(|own| self.condition(own)).collect())
            }
            Formula::Exists(block) => Condition::Exists(Box::new(self.set(block))),
            Formula::Not(inner) => match &**inner {
                Formula::And(parts) => self.not_all(Vec::new(), parts),
                Formula::Exists(block) if block.parts.iter().any(|own| !own.literal().1) => {
                    let outer = self.scope.len();
                    let (variables, given) = self.declare(&block.variables);
                    let condition = self.not_all(given, &block.parts);
                    self.scope.truncate(outer);
                    Condition::Forall(Box::new(Set {
                        variables,
                        condition,
                    }))
                }
                _ => negated(self.condition(inner)),
            },
        }
    }

    /// That the parts are not all true, as an implication where that has fewer negations.
    fn not_all(&mut self, mut given: Vec<Condition>, parts: &[Formula]) -> Condition {
        let mut cases = Vec::new();
        for part in parts {
            let (inner, sign) = part.literal();
            let list = if sign { &mut given } else { &mut cases };
            list.push(self.condition(inner));
        }
        match (given.is_empty(), cases.is_empty()) {
            (true, _) => joined(false, cases),
            (_, true) => negated(joined(true, given)),
            _ => Condition::Imply(Box::new([joined(true, given), joined(false, cases)])),
        }
    }

    fn atom(&mut self, relation: Relation, terms: &[Term]) -> Condition {
        let Some((steps, (key, &ends))) = self
            .logic
            .steps_of(relation)
            .zip(terms.split_last_chunk::<2>())
        else {
            let terms = terms.iter().map(|&own| self.term(own)).collect();
            return Condition::Atom(fact(self.logic, relation, terms));
        };
        let steps = steps.renamed();
        let (keys, own) = steps.variables.split_at(key.len());
        let fit = keys.iter().zip(key).map(|own| is(*own.1, own.0.kinds));
        let body = and(fit.chain([steps.at(key)]));
        Condition::Path(
            Path::ZeroOrMore,
            vec![self.set(&Block::new(own, &body))],
            ends.map(|own| self.term(own)),
        )
    }
}

/// An atom of a predicate or of its goal version. With too few terms, any others will do.
pub(super) fn fact(logic: &Logic, relation: Relation, terms: Vec<syntax::Term>) -> syntax::Atom {
    let predicate = &logic.domain.predicates[relation % logic.predicates()];
    syntax::Atom {
        predicate: predicate.name.clone(),
        goal: (relation >= logic.predicates()).then_some(Wish::PLAIN),
        is_open: terms.len() < predicate.parameters.len(),
        terms,
    }
}

fn labelled(logic: &Logic, label: Label, term: &syntax::Term) -> Condition {
    Condition::Atom(syntax::Atom {
        predicate: logic.taxonomy.vocabulary.symbol_name(label).to_owned(),
        goal: None,
        terms: vec![term.clone()],
        is_open: false,
    })
}

/// That an object has the labels of one kind and no others. It assumes nothing.
pub(super) fn of_kind(logic: &Logic, kind: Kinds, term: &syntax::Term) -> Condition {
    let taxonomy = &logic.taxonomy;
    let (own, others): (Vec<_>, Vec<_>) =
        (taxonomy.all_labels()).partition(|&own| taxonomy.with(own) & kind != 0);
    let is_below = |one: Label, other: Label| {
        let types = taxonomy.type_of(one).zip(taxonomy.type_of(other));
        let is_below =
            |(a, b)| taxonomy.vocabulary.is_subtype(a, b) && !taxonomy.vocabulary.is_subtype(b, a);
        types.is_some_and(is_below)
    };
    let is_idle =
        |label| taxonomy.type_of(label) == Some(0) || own.iter().any(|&low| is_below(low, label));
    let has = own.iter().filter(|&&label| !is_idle(label));
    let lacks = others
        .iter()
        .filter(|&&low| !others.iter().any(|&high| is_below(low, high)));
    let has = has.map(|&label| labelled(logic, label, term));
    joined(
        true,
        has.chain(lacks.map(|&label| negated(labelled(logic, label, term))))
            .collect(),
    )
}
