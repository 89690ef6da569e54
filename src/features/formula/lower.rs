//! From a formula to nodes, by variable elimination.
//!
//! A condition is read as a conjunction of factors under an existential quantifier, or as the
//! negation of one. The variable with the fewest neighbours goes first: with one neighbour that
//! is `c_some`, with two it is `r_compose`, and with more it is a join of tuples.

use super::relations::{Algebra, Factor, VariableId};
use super::syntax::{Atom, Condition, Formula, Path, Set, Term, Variable};
use super::typing;
use crate::features::dag::{Dag, Node, NodeId, Unbound};
use crate::features::expr::{Expr, Op};
use crate::pddl::fold_case;
use crate::task::Vocabulary;

/// The node of the formula's value, yet to be inserted.
pub(crate) fn lower(formula: &Formula, dag: &mut Dag, of: &Vocabulary) -> Result<Node, Unbound> {
    Lowering::new(dag, of, false).formula(formula)
}

/// The node of the set's tuples.
pub(crate) fn lower_set(set: &Set, dag: &mut Dag, of: &Vocabulary) -> Result<NodeId, Unbound> {
    Lowering::new(dag, of, false).ordered(set)
}

/// An expression that could be exported has no more constructors than this.
const MAX_EXPORTED: usize = 10_000;

/// The description-logic feature that equals the formula, or that is its negation (`true`); or
/// else why there is none.
pub(crate) fn in_description_logic(
    formula: &Formula,
    vocabulary: &Vocabulary,
) -> Result<(Expr, bool), String> {
    if matches!(formula, Formula::AtLeast(_)) {
        return Err("it compares two counts".to_owned());
    }
    let mut dag = Dag::default();
    let lowered = Lowering::new(&mut dag, vocabulary, true).formula(formula);
    let mut root = lowered.map_err(|unbound| unbound.cause)?;
    let mut is_negated = root.op == Op::Nonempty;
    if matches!(root.op, Op::Empty | Op::Nonempty) {
        let operand = dag.node(root.operands[0]);
        root.op = Op::Empty;
        if operand.op == Op::Atoms && vocabulary.symbol(operand.symbol).arity == 0 {
            let op = Op::Nullary;
            (root, is_negated) = (Node { op, ..operand }, !is_negated);
        } else if operand.op == Op::Atoms {
            let op = Op::ConceptPrimitive;
            root.operands[0] = dag.insert(Node { op, ..operand }, vocabulary);
        }
    }
    let root = dag.insert(root, vocabulary);
    let (mut open, mut size) = (vec![root], 0);
    while let Some(node) = open.pop().map(|id| dag.node(id)) {
        size += 1;
        if !node.op.is_written() {
            let mut atoms = formula.conditions().flat_map(Condition::atoms);
            return Err(
                match atoms.find(|atom| !(1..=2).contains(&atom.terms.len())) {
                    Some(atom) if atom.terms.is_empty() => {
                        format!(
                            "it combines `{}`, which has no argument, with other conditions",
                            atom.predicate
                        )
                    }
                    _ => "it relates more than two objects at a time".to_owned(),
                },
            );
        } else if size > MAX_EXPORTED {
            return Err(format!("it would take over {MAX_EXPORTED} constructors"));
        }
        open.extend(node.operands());
    }
    Ok((dag.expr(root, vocabulary), is_negated))
}

/// A domain that has just the names of the formula; or else what only the real one could tell.
pub(crate) fn vocabulary_of(formula: &Formula) -> Result<Vocabulary, String> {
    let parts = || formula.conditions().flat_map(Condition::parts);
    let mut arities = indexmap::IndexMap::new();
    for atom in formula.conditions().flat_map(Condition::atoms) {
        let arity = arities.entry(atom.predicate.as_str()).or_insert(0);
        *arity = atom.terms.len().max(usize::from(atom.is_open)).max(*arity);
    }
    let predicates = Vec::from_iter(
        arities
            .clone()
            .into_iter()
            .map(|(name, arity)| (name, arity, true)),
    );
    let sets = parts().flat_map(Condition::sets).chain(formula.sets());
    let types = sets
        .flat_map(|set| &set.variables)
        .flat_map(|own| &own.types);
    let types: indexmap::IndexSet<&str> = types.map(String::as_str).collect();
    let constants = parts()
        .flat_map(Condition::terms)
        .filter_map(|term| match term {
            Term::Constant(name) => Some(name.as_str()),
            Term::Variable(_) => None,
        });
    let has =
        |name: &str| (arities.keys().chain(&types)).any(|own| fold_case(own) == fold_case(name));
    for atom in formula.conditions().flat_map(Condition::atoms) {
        let name = &atom.predicate;
        let goal = atom.goal.map(|wish| format!("{name}{}", wish.suffix()));
        if types.iter().any(|own| fold_case(own) == fold_case(name)) {
            return Err(format!(
                "`{name}` may be one type, or a type and a predicate"
            ));
        } else if let Some(goal) = goal.filter(|own| has(own)) {
            return Err(format!(
                "`{goal}` may be a predicate, or the goals of `{name}`"
            ));
        } else if atom.is_open && atom.terms.is_empty() {
            return Err(format!("`{name}` may have arguments or none"));
        }
    }
    let (types, constants) = (Vec::from_iter(types), Vec::from_iter(constants));
    Ok(Vocabulary::new("", &predicates, &types, &constants))
}

/// The variables that a condition sees, the innermost last.
type Scope<'f> = Vec<(&'f str, VariableId)>;

/// Factors that must all hold for some values of the `bound` variables.
#[derive(Default)]
struct Conjunction<'f> {
    factors: Vec<Factor>,
    bound: Vec<VariableId>,
    /// Conditions that are lowered on their own, each with the truth value that it must not have.
    excluded: Vec<(&'f Condition, bool, Scope<'f>)>,
}

struct Lowering<'a> {
    algebra: Algebra<'a>,
    variables: VariableId,
    /// Factors that hold wherever the present condition matters. They limit the values of a
    /// variable that it only negates.
    guards: Vec<Factor>,
}

/// The variables of the factors, in their order.
fn variables_of<'a>(factors: impl IntoIterator<Item = &'a Factor>) -> Vec<VariableId> {
    let all = factors.into_iter().flat_map(|factor| &factor.variables);
    Vec::from_iter(all.copied().collect::<indexmap::IndexSet<_>>())
}

fn positive(factors: &[Factor]) -> impl Iterator<Item = &Factor> {
    factors.iter().filter(|factor| factor.is_positive)
}

impl<'a> Lowering<'a> {
    fn new(dag: &'a mut Dag, vocabulary: &'a Vocabulary, prefers_logic: bool) -> Self {
        Self {
            algebra: Algebra {
                dag,
                vocabulary,
                prefers_logic,
            },
            variables: 0,
            guards: Vec::new(),
        }
    }

    fn formula(&mut self, formula: &Formula) -> Result<Node, Unbound> {
        Ok(match formula {
            Formula::Holds(condition) => {
                let factor = self.condition(condition, true, &Vec::new())?;
                let op = if factor.is_positive {
                    Op::Nonempty
                } else {
                    Op::Empty
                };
                Node::new(op, &[factor.node])
            }
            Formula::Count(set) => Node::new(Op::Count, &[self.set(set)?.0.node]),
            Formula::Distance { is_sum, sets } => {
                let op = match (sets[0].variables.len(), is_sum) {
                    (1, false) => Op::ConceptDistance,
                    (1, true) => Op::SumConceptDistance,
                    (_, false) => Op::RoleDistance,
                    (_, true) => Op::SumRoleDistance,
                };
                Node::new(op, &self.all_ordered(&sets[..])?)
            }
            Formula::AtLeast(sets) => {
                let nodes = [self.set(&sets[1])?.0.node, self.set(&sets[0])?.0.node];
                Node::new(Op::Empty, &[self.algebra.outnumbers(nodes).node])
            }
            Formula::UnmetGoals => Node::new(Op::Goals, &[]),
        })
    }

    fn all_ordered(&mut self, sets: &[Set]) -> Result<Vec<NodeId>, Unbound> {
        sets.iter().map(|set| self.ordered(set)).collect()
    }

    fn ordered(&mut self, set: &Set) -> Result<NodeId, Unbound> {
        let (factor, order) = self.set(set)?;
        Ok(self.algebra.project(&factor, &order).node)
    }

    /// The tuples of a set with no free variable, and its variables as it declares them.
    fn set(&mut self, set: &Set) -> Result<(Factor, Vec<VariableId>), Unbound> {
        let (mut conjunction, guards) = (Conjunction::default(), std::mem::take(&mut self.guards));
        let scope = self.declare(set, true, &Vec::new(), &mut conjunction)?;
        let order = std::mem::take(&mut conjunction.bound);
        self.gather(&set.condition, true, &scope, &mut conjunction)?;
        let mut factors = self.eliminate_all(conjunction)?;
        self.mention(&order, &mut factors);
        let factor = self.meet(factors, &order);
        let factor = self.listed(factor, &order);
        self.guards = guards;
        Ok((factor, order))
    }

    /// The values of its free variables for which the condition has this truth value.
    fn condition<'f>(
        &mut self,
        condition: &'f Condition,
        truth: bool,
        scope: &Scope<'f>,
    ) -> Result<Factor, Unbound> {
        let mut conjunction = Conjunction::default();
        self.gather(condition, truth, scope, &mut conjunction)?;
        let factors = self.eliminate_all(conjunction)?;
        Ok(self.meet(factors, &[]))
    }

    fn gather<'f>(
        &mut self,
        condition: &'f Condition,
        truth: bool,
        scope: &Scope<'f>,
        out: &mut Conjunction<'f>,
    ) -> Result<(), Unbound> {
        match (condition, truth) {
            (Condition::Not(inner), _) => self.gather(inner, !truth, scope, out)?,
            (Condition::And(parts), true) | (Condition::Or(parts), false) => {
                for part in parts {
                    self.gather(part, truth, scope, out)?;
                }
            }
            (Condition::Imply(parts), false) => {
                self.gather(&parts[0], true, scope, out)?;
                self.gather(&parts[1], false, scope, out)?;
            }
            (Condition::Exists(set), true) | (Condition::Forall(set), false) => {
                let scope = self.declare(set, truth, scope, out)?;
                self.gather(&set.condition, truth, &scope, out)?;
            }
            (Condition::Atom(atom), true) => self.atom(atom, scope, out)?,
            (Condition::Equal(terms), true) => self.equality(terms, scope, out)?,
            (Condition::Path(path, sets, ends), true) => {
                let key = sets[0].free_variables();
                if !key.is_empty() {
                    return self.keyed_path(*path, &sets[0], (&key, ends), scope, out);
                }
                let op = match path {
                    Path::OneOrMore => Op::Closure,
                    Path::ZeroOrMore => Op::ReflexiveClosure,
                    Path::Toward => Op::Til,
                };
                let (operands, ends) = (self.all_ordered(sets)?, self.columns(ends, scope, out)?);
                (out.factors).push(Factor::new(self.algebra.apply(op, &operands), &ends));
            }
            _ => out.excluded.push((condition, !truth, scope.clone())),
        }
        Ok(())
    }

    /// A path whose steps depend on the variables of `key`.
    fn keyed_path(
        &mut self,
        path: Path,
        steps: &Set,
        (key, ends): (&[&str], &[Term; 2]),
        scope: &Scope,
        out: &mut Conjunction,
    ) -> Result<(), Unbound> {
        let mut closed = steps.clone();
        let declared = key.iter().map(|&name| Variable {
            name: name.to_owned(),
            types: Vec::new(),
        });
        closed.variables.splice(..0, declared);
        let terms = key.iter().map(|&name| Term::Variable(name.to_owned()));
        let columns = self.columns(&Vec::from_iter(terms.chain(ends.clone())), scope, out)?;
        let steps = self.ordered(&closed)?;
        let mut leads = self.algebra.paths(steps, &columns);
        if path == Path::ZeroOrMore {
            let all = self.algebra.apply(Op::ConceptTop, &[]);
            let stays = Factor::new(
                self.algebra.apply(Op::Identity, &[all]),
                &columns[key.len()..],
            );
            leads = self
                .meet(vec![leads.negated(), stays.negated()], &[])
                .negated();
        }
        out.factors.push(leads);
        Ok(())
    }

    fn fresh(&mut self, out: &mut Conjunction) -> VariableId {
        self.variables += 1;
        out.bound.push(self.variables);
        self.variables
    }

    /// Binds the set's variables. A type is a factor, unless the condition implies it.
    fn declare<'f>(
        &mut self,
        set: &'f Set,
        truth: bool,
        scope: &Scope<'f>,
        out: &mut Conjunction,
    ) -> Result<Scope<'f>, Unbound> {
        let (mut scope, vocabulary) = (scope.clone(), self.algebra.vocabulary);
        for variable in &set.variables {
            let id = self.fresh(out);
            scope.push((&variable.name, id));
            let types = variable.types.iter();
            let types = types.map(|own| typing::type_index(own, vocabulary));
            let types: Vec<u32> = types.collect::<Result<_, _>>()?;
            let implied = set
                .condition
                .implied_type(truth, &variable.name, vocabulary);
            if implied.is_some_and(|own| types.iter().any(|&of| vocabulary.is_subtype(own, of))) {
                continue;
            }
            let members = |own| self.algebra.atoms(vocabulary.type_symbol(own), &[id]);
            let members = Vec::from_iter(types.into_iter().map(members)).into_iter();
            (out.factors).extend(members.reduce(|all, own| self.algebra.or(&all, &own)));
        }
        Ok(scope)
    }

    fn atom(&mut self, atom: &Atom, scope: &Scope, out: &mut Conjunction) -> Result<(), Unbound> {
        let symbol = typing::symbol(atom, self.algebra.vocabulary)?;
        let mut variables = self.columns(&atom.terms, scope, out)?;
        variables.resize_with(self.algebra.vocabulary.symbol(symbol).arity, || {
            self.fresh(out)
        });
        out.factors.push(self.algebra.atoms(symbol, &variables));
        Ok(())
    }

    /// A different variable for each term. One that stands for a constant, or for a variable that
    /// is there already, is tied to it by a factor.
    fn columns(
        &mut self,
        terms: &[Term],
        scope: &Scope,
        out: &mut Conjunction,
    ) -> Result<Vec<VariableId>, Unbound> {
        let mut variables = Vec::new();
        for term in terms {
            let variable = match self::variable(term, scope) {
                Some(own) if !variables.contains(&own) => own,
                _ => {
                    let own = self.fresh(out);
                    out.factors.push(self.is_same(own, term, scope)?);
                    own
                }
            };
            variables.push(variable);
        }
        Ok(variables)
    }

    fn equality(
        &mut self,
        [one, other]: &[Term; 2],
        scope: &Scope,
        out: &mut Conjunction,
    ) -> Result<(), Unbound> {
        let (one, other) = match one {
            Term::Variable(_) => (one, other),
            Term::Constant(_) => (other, one),
        };
        let own = self.columns(std::slice::from_ref(one), scope, out)?[0];
        out.factors.push(self.is_same(own, other, scope)?);
        Ok(())
    }

    fn is_same(&mut self, own: VariableId, term: &Term, scope: &Scope) -> Result<Factor, Unbound> {
        if let Term::Constant(name) = term {
            let object = typing::constant(name, self.algebra.vocabulary)?;
            return Ok(Factor::new(
                self.algebra.leaf(Op::OneOf, object, [0; 2]),
                &[own],
            ));
        }
        let all = self.algebra.anything(own);
        Ok(match variable(term, scope).filter(|&other| other != own) {
            Some(other) => {
                Factor::new(self.algebra.apply(Op::Identity, &[all.node]), &[other, own])
            }
            None => all,
        })
    }

    /// Gives each of the variables a factor.
    fn mention(&mut self, variables: &[VariableId], factors: &mut Vec<Factor>) {
        for &variable in variables {
            if !factors.iter().any(|factor| factor.has(variable)) {
                factors.push(self.algebra.anything(variable));
            }
        }
    }

    /// The factors that are left when the bound variables are gone.
    fn eliminate_all(&mut self, conjunction: Conjunction) -> Result<Vec<Factor>, Unbound> {
        let Conjunction {
            mut factors,
            mut bound,
            excluded,
        } = conjunction;
        let outer = self.guards.len();
        self.guards.extend(positive(&factors).cloned());
        for (condition, truth, scope) in excluded {
            factors.push(self.condition(condition, truth, &scope)?.negated());
        }
        self.mention(&bound, &mut factors);
        loop {
            self.drop_loose_variables(&bound, &mut factors);
            bound.retain(|&own| factors.iter().any(|factor| factor.has(own)));
            let around = |own| variables_of(factors.iter().filter(|factor| factor.has(own)));
            // Among equals the innermost goes first, so the writer's nesting is kept.
            let Some(&variable) = bound.iter().rev().min_by_key(|&&own| around(own).len()) else {
                self.guards.truncate(outer);
                return Ok(factors);
            };
            let mut others = around(variable);
            others.retain(|&own| own != variable);
            others.sort_unstable();
            self.guards.truncate(outer);
            let mut bucket = Vec::from_iter(factors.extract_if(.., |own| own.has(variable)));
            self.guards.extend(positive(&factors).cloned());
            self.cover(&mut bucket);
            factors.push(self.eliminate(variable, &others, bucket));
        }
    }

    /// Projects away the bound variables that just one positive factor has.
    fn drop_loose_variables(&mut self, bound: &[VariableId], factors: &mut [Factor]) {
        for place in 0..factors.len() {
            let is_shared = |own| factors.iter().filter(|factor| factor.has(own)).count() > 1;
            let mut kept = factors[place].variables.clone();
            kept.retain(|&own| !bound.contains(&own) || is_shared(own));
            if factors[place].is_positive {
                factors[place] = self.algebra.project(&factors[place], &kept);
            }
        }
    }

    /// The values of the `others` for which some value of the variable satisfies the factors.
    fn eliminate(&mut self, own: VariableId, others: &[VariableId], all: Vec<Factor>) -> Factor {
        let over = |wanted: &dyn Fn(&Factor) -> bool| {
            Vec::from_iter(all.iter().filter(|&factor| wanted(factor)).cloned())
        };
        let labels = over(&|factor| factor.variables == [own]);
        let side = |other| over(&|factor| factor.has(other) && factor.is_within(&[other, own]));
        let sides = Vec::from_iter(others.iter().map(|&other| side(other)));
        let is_role = |side: &Vec<Factor>| positive(side).any(|factor| factor.has(own));
        let is_path = matches!(others.len(), 1 | 2)
            && sides.iter().all(is_role)
            && labels.len() + sides.iter().map(Vec::len).sum::<usize>() == all.len();
        if !is_path {
            let factor = self.meet(all, &[]);
            let factor = self.listed(factor, &[]);
            return self.algebra.project(&factor, others);
        }
        let mut role = |side: &Vec<Factor>, order: [VariableId; 2]| {
            let factor = self.meet(side.clone(), &order);
            self.algebra.project(&factor, &order)
        };
        let first = role(&sides[0], [others[0], own]);
        let second = sides.get(1).map(|side| role(side, [own, others[1]]));
        let label = (!labels.is_empty()).then(|| self.meet(labels, &[]));
        let (op, operands) = match (second, label) {
            (None, None) => return self.algebra.project(&first, others),
            (None, Some(label)) => (Op::Exists, [first.node, self.algebra.concept(&label)]),
            (Some(second), None) => (Op::Compose, [first.node, second.node]),
            (Some(second), Some(label)) => (
                Op::Compose,
                [self.algebra.and(&first, &label).node, second.node],
            ),
        };
        Factor::new(self.algebra.apply(op, &operands), others)
    }

    /// Adds positive factors, until those have every variable of the negative ones.
    fn cover(&mut self, factors: &mut Vec<Factor>) {
        let variables = variables_of(&*factors);
        if self.algebra.prefers_logic {
            for place in 0..factors.len() {
                let Factor {
                    node, variables, ..
                } = factors[place].clone();
                let covers = |other: &Factor| factors[place].is_within(&other.variables);
                if variables.len() == 2 && !positive(factors).any(covers) {
                    factors[place] =
                        Factor::new(self.algebra.apply(Op::RoleNot, &[node]), &variables);
                }
            }
        }
        for &variable in &variables {
            if positive(factors).any(|factor| factor.has(variable)) {
                continue;
            }
            let shared = |guard: &Factor| {
                Vec::from_iter(variables.iter().copied().filter(|&own| guard.has(own)))
            };
            let guards = self.guards.iter().filter(|guard| guard.has(variable));
            let best = guards.max_by_key(|guard| shared(guard).len());
            factors.push(match best.filter(|_| !self.algebra.prefers_logic) {
                Some(guard) => self.algebra.project(guard, &shared(guard)),
                None => self.algebra.anything(variable),
            });
        }
    }

    /// The same as a positive factor.
    fn listed(&mut self, factor: Factor, order: &[VariableId]) -> Factor {
        match factor.variables.len() {
            _ if factor.is_positive => factor,
            1 => Factor::new(self.algebra.concept(&factor), &factor.variables),
            _ => {
                let mut factors = vec![factor];
                self.cover(&mut factors);
                self.meet(factors, order)
            }
        }
    }

    /// The conjunction of the factors. Where it costs nothing, its variables are in this order.
    fn meet(&mut self, mut factors: Vec<Factor>, order: &[VariableId]) -> Factor {
        let variables = variables_of(&factors);
        if (factors.iter()).all(|own| !own.is_positive && own.variables.len() == variables.len()) {
            let union = factors
                .into_iter()
                .reduce(|all, own| self.algebra.or(&all, &own).negated());
            return union.unwrap_or_else(|| self.algebra.truth());
        }
        self.cover(&mut factors);
        let widest = |own: &Factor| (own.is_positive, own.variables.len());
        let mut all = take_best(&mut factors, widest);
        let is_primitive = self.algebra.dag.node(all.node).op == Op::RolePrimitive;
        if is_primitive && order.len() == 2 && all.is_within(order) {
            all = self.algebra.project(&all, order);
        }
        while !factors.is_empty() {
            // Filters come before what makes the relation wider, and a product comes last.
            let next = take_best(&mut factors, |own| {
                let shared = own.variables.iter().filter(|&&own| all.has(own)).count();
                (shared == own.variables.len(), own.is_positive, shared)
            });
            all = self.algebra.and(&all, &next);
        }
        all
    }
}

/// Removes the first of the factors with the highest score. There must be one.
fn take_best<S: Ord>(factors: &mut Vec<Factor>, score: impl Fn(&Factor) -> S) -> Factor {
    let best = (0..factors.len())
        .rev()
        .max_by_key(|&place| score(&factors[place]));
    factors.remove(best.unwrap_or(0))
}

fn variable(term: &Term, scope: &Scope) -> Option<VariableId> {
    scope.iter().rfind(|own| term.is(own.0)).map(|own| own.1)
}
