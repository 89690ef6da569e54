//! The meaning of each constructor, written as its definition.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;

use super::dag::{Dag, Node, NodeId};
use super::expr::{ConceptOp, FeatureOp, Op, RoleOp, Sort, Sorted, TuplesOp};
use super::formula::lower_set;
use super::formula::syntax::Set;
use super::relation::{Pair, Relation};
use super::tuples::{self, Tuple, Tuples};
use super::{Definition, Feature, INFINITY, Value, unsupplied};
use crate::support::{InputError, Limits};
use crate::task::{Atom, Instance, ObjectId, State, SymbolKind};

/// Finds the values of some features in the states of one problem.
///
/// Shared parts are evaluated once per state, and static parts once in all.
#[derive(Debug)]
pub struct Evaluator<'a> {
    instance: &'a Instance,
    dag: Dag,
    features: Vec<Bound>,
    fixed: Vec<OnceLock<Denotation>>,
    limits: Limits,
}

#[derive(Debug)]
enum Bound {
    Node(NodeId),
    Procedure(Arc<dyn Feature>),
}

/// A concept fills `objects`, a role `pairs`, a wider relation `tuples`, and a feature `value`.
#[derive(Clone, Debug, Default)]
struct Denotation {
    objects: FixedBitSet,
    pairs: Relation,
    tuples: Tuples<bool>,
    value: Value,
}

impl<'a> Evaluator<'a> {
    /// Fails if a feature names what the domain lacks, or its procedure was never supplied.
    pub fn new(features: &[Definition], instance: &'a Instance) -> Result<Self, InputError> {
        let vocabulary = &instance.vocabulary;
        let mut dag = Dag::default();
        let bind = |feature: &Definition| match feature {
            Definition::Expr(expr) => match dag.bind(expr, vocabulary) {
                Ok(node) => Ok(Bound::Node(node)),
                Err(unbound) => Err(unbound.into_error(vocabulary)),
            },
            Definition::Procedure(procedure) => Ok(Bound::Procedure(procedure.clone())),
            Definition::Declared { description, .. } => Err(unsupplied(description)),
        };
        Ok(Self {
            instance,
            features: features.iter().map(bind).collect::<Result<_, _>>()?,
            fixed: vec![OnceLock::new(); dag.len()],
            dag,
            limits: Limits::default(),
        })
    }

    /// Cuts long work short at `limits`. Its values then mean nothing, so check them before use.
    pub(crate) fn within(self, limits: &Limits) -> Self {
        let limits = limits.clone();
        Self { limits, ..self }
    }

    /// The value of each feature in `state`.
    pub fn values(&self, state: &State) -> Vec<Value> {
        let interpretation = self.interpretation(state);
        let value = |feature: &Bound| match feature {
            Bound::Node(id) => interpretation.denotation(*id).value,
            Bound::Procedure(procedure) => match procedure.value(self.instance, state) {
                value if procedure.is_boolean() => value.min(1),
                value => value,
            },
        };
        self.features.iter().map(value).collect()
    }

    fn interpretation<'s>(&'s self, state: &'s State) -> Interpretation<'s> {
        Interpretation {
            evaluator: self,
            state,
            objects: self.instance.objects.len(),
            changing: vec![OnceCell::new(); self.dag.len()],
        }
    }

    /// The tuples of a set in one state, sorted. There are none if the domain lacks its names.
    pub(crate) fn members(set: &Set, instance: &Instance, state: &State) -> Vec<Tuple> {
        let mut dag = Dag::default();
        let Ok(node) = lower_set(set, &mut dag, &instance.vocabulary) else {
            return Vec::new();
        };
        let evaluator = Evaluator {
            instance,
            features: Vec::new(),
            fixed: vec![OnceLock::new(); dag.len()],
            dag,
            limits: Limits::default(),
        };
        let interpretation = evaluator.interpretation(state);
        let mut tuples =
            Vec::from_iter(interpretation.tuples(node).iter().map(|own| own.0.clone()));
        tuples.sort_unstable();
        tuples
    }
}

/// One state, with the denotations found in it so far.
struct Interpretation<'a> {
    evaluator: &'a Evaluator<'a>,
    state: &'a State,
    objects: usize,
    changing: Vec<OnceCell<Denotation>>,
}

fn members(set: &FixedBitSet) -> impl Iterator<Item = ObjectId> {
    set.ones().map(ObjectId::new)
}

/// The sum is infinite if a term is, or if there is no term.
fn sum(distances: impl Iterator<Item = Value>) -> Value {
    distances.reduce(Value::saturating_add).unwrap_or(INFINITY)
}

fn least(distances: impl Iterator<Item = Value>) -> Value {
    distances.min().unwrap_or(INFINITY)
}

impl Interpretation<'_> {
    fn operand(&self, node: Node, index: usize) -> &Denotation {
        self.denotation(node.operands[index])
    }

    fn denotation(&self, id: NodeId) -> &Denotation {
        let dag = &self.evaluator.dag;
        let find = || {
            let (node, mut denotation) = (dag.node(id), Denotation::default());
            match node.op.sorted() {
                Sorted::Concept(op) => denotation.objects = self.concept(op, node),
                Sorted::Role(op) => denotation.pairs = self.role(op, node),
                Sorted::Feature(op) => denotation.value = self.value(op, node),
                Sorted::Tuples(op) => denotation.tuples = self.relation(op, node),
                Sorted::Formula(_) => unreachable!("a formula is lowered when it is bound"),
            }
            denotation
        };
        if dag.is_static(id) {
            self.evaluator.fixed[id as usize].get_or_init(find)
        } else {
            self.changing[id as usize].get_or_init(find)
        }
    }

    /// What a node of any sort denotes, as tuples.
    fn tuples(&self, id: NodeId) -> Cow<'_, [(Tuple, bool)]> {
        let denotation = self.denotation(id);
        if self.evaluator.dag.node(id).op.sort() == Sort::Tuples {
            return Cow::Borrowed(&denotation.tuples);
        }
        let objects = members(&denotation.objects).map(|own| Tuple::from_slice(&[own.0]));
        let pairs = denotation.pairs.pairs();
        let pairs = pairs.map(|(from, to)| Tuple::from_slice(&[from.0, to.0]));
        objects.chain(pairs).map(|tuple| (tuple, true)).collect()
    }

    fn relation(&self, op: TuplesOp, node: Node) -> Tuples<bool> {
        let Evaluator {
            instance,
            dag,
            limits,
            ..
        } = self.evaluator;
        if op == TuplesOp::Atoms {
            let fixed = instance.fixed[node.symbol as usize].iter();
            let atoms = self
                .atoms(node.symbol)
                .map(|atom| instance.objects_of(atom).collect());
            let tuples = fixed.map(|own| Tuple::from_slice(own)).chain(atoms);
            return tuples.map(|tuple| (tuple, true)).collect();
        }
        // A loop, since a long conjunction recurses through here and iterators deepen the stack.
        let mut operands = Vec::new();
        for &id in node.operands() {
            operands.push(self.tuples(id));
        }
        let operands = Vec::from_iter(operands.iter().map(|own| &own[..]));
        tuples::apply(op, dag.shape(&node), &operands, limits).unwrap_or_default()
    }

    /// The state's atoms of a predicate.
    fn atoms(&self, symbol: u32) -> impl Iterator<Item = Atom> {
        let (instance, atoms) = (self.evaluator.instance, self.state.atoms());
        let start = atoms.partition_point(|&atom| instance.predicate(atom) < symbol);
        let rest = atoms[start..].iter().copied();
        rest.take_while(move |&atom| instance.predicate(atom) == symbol)
    }

    /// The objects at the node's two positions, in each true atom of its symbol.
    fn arguments(&self, node: Node) -> Vec<Pair> {
        let instance = self.evaluator.instance;
        let symbol = instance.vocabulary.symbol(node.symbol);
        let [first, second] = node.positions.map(usize::from);
        if symbol.kind != SymbolKind::Fluent {
            let tuples = instance.fixed[node.symbol as usize].iter();
            return tuples
                .map(|tuple| (ObjectId(tuple[first]), ObjectId(tuple[second])))
                .collect();
        }
        let object = |atom, position| ObjectId(instance.object(atom, symbol.arity, position));
        self.atoms(node.symbol)
            .map(|atom| (object(atom, first), object(atom, second)))
            .collect()
    }

    fn set(&self, objects: impl IntoIterator<Item = ObjectId>) -> FixedBitSet {
        let mut set = FixedBitSet::with_capacity(self.objects);
        set.extend(objects.into_iter().map(ObjectId::index));
        set
    }

    fn all_but(&self, objects: impl IntoIterator<Item = ObjectId>) -> FixedBitSet {
        let mut set = self.set(objects);
        set.toggle_range(..);
        set
    }

    fn concept(&self, op: ConceptOp, node: Node) -> FixedBitSet {
        let concept = |index| &self.operand(node, index).objects;
        let role = |index| &self.operand(node, index).pairs;
        let inside = |pair: &Pair| concept(1).contains(pair.1.index());
        let first = |pair: Pair| pair.0;
        // `r_top` is how a concept asks about the whole state, and too large to list for that.
        let over_top = || self.evaluator.dag.node(node.operands[0]).op == Op::RoleTop;
        let all_if = |holds| {
            if holds {
                self.all_but([])
            } else {
                self.set([])
            }
        };
        match op {
            ConceptOp::ConceptPrimitive => self.set(self.arguments(node).into_iter().map(first)),
            ConceptOp::ConceptTop => self.all_but([]),
            ConceptOp::ConceptBottom => self.set([]),
            ConceptOp::OneOf => self.set([node.constant()]),
            ConceptOp::ConceptNot => self.all_but(members(concept(0))),
            ConceptOp::ConceptAnd => concept(0) & concept(1),
            ConceptOp::ConceptOr => concept(0) | concept(1),
            ConceptOp::ConceptDiff => {
                self.set(concept(0).difference(concept(1)).map(ObjectId::new))
            }
            ConceptOp::Exists if over_top() => all_if(!concept(1).is_clear()),
            ConceptOp::Forall if over_top() => all_if(concept(1).is_full()),
            ConceptOp::Exists => self.set(role(0).pairs().filter(inside).map(first)),
            ConceptOp::Forall => {
                self.all_but(role(0).pairs().filter(|pair| !inside(pair)).map(first))
            }
            ConceptOp::Subset => self.all_but(role(0).without(role(1)).map(first)),
            ConceptOp::Equal => {
                let differing = role(0).without(role(1)).chain(role(1).without(role(0)));
                self.all_but(differing.map(first))
            }
            ConceptOp::Projection if node.positions[0] == 0 => self.set(role(0).pairs().map(first)),
            ConceptOp::Projection => self.set(role(0).pairs().map(|pair| pair.1)),
            ConceptOp::ConceptOfTuples => self.set(
                self.operand(node, 0)
                    .tuples
                    .iter()
                    .map(|own| ObjectId(own.0[0])),
            ),
        }
    }

    fn role(&self, op: RoleOp, node: Node) -> Relation {
        let concept = |index| &self.operand(node, index).objects;
        let role = |index| &self.operand(node, index).pairs;
        let (pairs, limits) = (|| role(0).pairs(), &self.evaluator.limits);
        match op {
            RoleOp::RolePrimitive => self.arguments(node).into_iter().collect(),
            RoleOp::RoleTop => {
                Relation::from_rows(self.objects, limits, |_, row| row.insert_range(..))
            }
            RoleOp::RoleNot => Relation::from_rows(self.objects, limits, |from, row| {
                *row = self.all_but(role(0).successors(from));
            }),
            RoleOp::RoleAnd => pairs().filter(|&pair| role(1).contains(pair)).collect(),
            RoleOp::RoleOr => pairs().chain(role(1).pairs()).collect(),
            RoleOp::RoleDiff => role(0).without(role(1)).collect(),
            RoleOp::Inverse => role(0).inverse(),
            RoleOp::Compose => role(0).compose(role(1), self.objects, limits),
            RoleOp::Closure => role(0).closure(self.objects, false, limits),
            RoleOp::ReflexiveClosure => role(0).closure(self.objects, true, limits),
            RoleOp::Restrict => pairs()
                .filter(|pair| concept(1).contains(pair.1.index()))
                .collect(),
            RoleOp::Identity => members(concept(0)).map(|x| (x, x)).collect(),
            RoleOp::RoleOfTuples => {
                let tuples = self.operand(node, 0).tuples.iter();
                tuples
                    .map(|(own, _)| (ObjectId(own[0]), ObjectId(own[1])))
                    .collect()
            }
            RoleOp::Til => {
                let backwards = role(0).inverse();
                let left = backwards.distances(members(concept(1)), self.objects);
                let nearer = |&(from, to): &Pair| left[to.index()] < left[from.index()];
                pairs().filter(nearer).collect()
            }
        }
    }

    fn value(&self, op: FeatureOp, node: Node) -> Value {
        let concept = |index| &self.operand(node, index).objects;
        let role = |index| &self.operand(node, index).pairs;
        let size =
            || concept(0).count_ones(..) + role(0).len() + self.operand(node, 0).tuples.len();
        let to_each_target = || {
            let distances = role(1).distances(members(concept(0)), self.objects);
            concept(2).ones().map(move |target| distances[target])
        };
        let from_each_pair = || {
            let (owners, mut terms) = (role(0).inverse(), Vec::new());
            for source in members(&self.set(owners.pairs().map(|pair| pair.0))) {
                if self.evaluator.limits.check().is_err() {
                    break;
                }
                let distances = role(1).distances([source].into_iter(), self.objects);
                let nearest =
                    |owner| least(role(2).successors(owner).map(|to| distances[to.index()]));
                terms.extend(owners.successors(source).map(nearest));
            }
            terms.into_iter()
        };
        match op {
            FeatureOp::Nullary => self.holds(node.symbol).into(),
            FeatureOp::Empty => (size() == 0).into(),
            FeatureOp::Nonempty => (size() > 0).into(),
            FeatureOp::Inclusion => {
                let pairs_included = role(0).without(role(1)).next().is_none();
                (concept(0).is_subset(concept(1)) && pairs_included).into()
            }
            FeatureOp::Count => size() as Value,
            FeatureOp::ConceptDistance => least(to_each_target()),
            FeatureOp::SumConceptDistance => sum(to_each_target()),
            FeatureOp::RoleDistance => least(from_each_pair()),
            FeatureOp::SumRoleDistance => sum(from_each_pair()),
            FeatureOp::Goals => self.evaluator.instance.unmet_goals(self.state) as Value,
        }
    }

    fn holds(&self, nullary: u32) -> bool {
        let instance = self.evaluator.instance;
        match instance.vocabulary.symbol(nullary).kind {
            SymbolKind::Fluent => self.state.contains(instance.pack(nullary, [])),
            _ => !instance.fixed[nullary as usize].is_empty(),
        }
    }
}

#[cfg(test)]
mod tests;
