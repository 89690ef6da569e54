//! The delete relaxation of a task, as a graph that is far smaller than its ground actions.
//!
//! Each effect becomes a Datalog rule, which is split wherever a variable can be projected away
//! ([`rules`]). The instances of those rules that can ever fire are the graph ([`grounding`]), in
//! which a [`RelaxedPlanner`] finds relaxed plans.
//!
//! An atom that some condition wants false has a second node, its negation, which the actions that
//! delete it reach. Universal conditions are expanded over the objects ([`conditions`]). What would
//! be too large counts as true, so an atom that the graph does not reach is out of the task's reach.

mod agenda;
mod conditions;
mod grounding;
mod invariants;
mod landmarks;
mod losses;
mod planner;
mod rules;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use agenda::{Agenda, Exclusions};
pub(crate) use landmarks::Landmarks;
pub(crate) use losses::Losses;
pub(crate) use planner::{RelaxedPlan, RelaxedPlanner, Way};

use super::{Atom, Model, Pacer, State, Task};
use crate::support::{Limit, Limits, Lists};

/// A fluent atom, its negation, or an auxiliary atom that stands for part of a condition.
pub(crate) type Node = u32;

pub(crate) type RuleId = u32;

/// Tells ground actions apart by their schema and the objects in their effects.
pub(crate) type Signature = u32;

/// The ground rules that can fire from the initial state. Each list has an entry per rule.
#[derive(Debug, Default)]
pub(crate) struct Relaxation {
    bodies: Lists,
    heads: Lists,
    /// Whether the rule is the effect of an action, and so takes a step.
    is_action: Vec<bool>,
    /// The rule's share in the signature of its action.
    signatures: Vec<Signature>,
    /// For each node, the rules that have it in their body.
    users: Lists,
    /// For each node, the rules that have it as a head.
    supporters: Lists,
    /// For each node, its groups of atoms. Once at most one of a group is true, it stays so.
    groups: Lists,
    /// For each node, its atom and sign, unless it is auxiliary.
    literals: Vec<Option<(Atom, bool)>>,
    nodes: FxHashMap<(Atom, bool), Node>,
    /// The nodes of the negations, each with that of its atom if that can be true.
    negations: Vec<(Node, Option<Node>)>,
    /// The derived atoms on which no action and no goal depends.
    pub idle: FxHashSet<Atom>,
    /// The node for what the goal asks beyond literals, if that can be reached.
    rest_of_goal: Option<Node>,
    /// For each schema, the parameters that count in a signature.
    named: Vec<Vec<u32>>,
}

impl Task {
    /// The relaxation, if there is one that covers whatever can be reached from `state`.
    pub(crate) fn relaxation_from(
        &self,
        state: &State,
        limits: &Limits,
    ) -> Result<Option<&Relaxation>, Limit> {
        let covers = |own: &&Relaxation| state.atoms().iter().all(|&atom| own.node(atom).is_some());
        Ok(self.relaxation(limits)?.filter(covers))
    }

    /// The delete relaxation, built when first needed. `None` if it would be too large.
    pub(crate) fn relaxation(&self, limits: &Limits) -> Result<Option<&Relaxation>, Limit> {
        if let Some(known) = self.relaxation.get::<Option<Relaxation>>() {
            return Ok(known.as_ref());
        }
        let built = Relaxation::new(self, limits)?;
        Ok(self.relaxation.get_or_init(|| built).as_ref())
    }
}

impl Relaxation {
    /// `None` if the graph would be too large to be of use.
    fn new(task: &Task, limits: &Limits) -> Result<Option<Self>, Limit> {
        let pacer = Pacer::new(limits);
        let program = rules::Program::of(task);
        let relaxation = grounding::ground(task, &program, &pacer).map(|mut grounder| {
            conditions::expand(&mut grounder);
            let mut relaxation = grounder.finish();
            relaxation.group(task, &pacer);
            relaxation.find_idle(task, &program.is_inner);
            relaxation
        });
        pacer.result().map(|()| relaxation)
    }

    fn find_idle(&mut self, task: &Task, is_inner: &[bool]) {
        if !is_inner.contains(&true) {
            return;
        }
        let outer = |&(&(atom, _), _): &(&(Atom, bool), _)| {
            !is_inner[task.instance().predicate(atom) as usize]
        };
        let is_needed = self.needed_by(self.nodes.iter().filter(outer).map(|own| *own.1).collect());
        let idle = self.nodes.iter().filter(|own| !is_needed[*own.1 as usize]);
        self.idle = idle.map(|(literal, _)| literal.0).collect();
    }

    /// For each node, whether one of these depends on it.
    fn needed_by(&self, mut open: Vec<Node>) -> Vec<bool> {
        let mut is_needed = vec![false; self.literals.len()];
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut is_needed[node as usize], true) {
                let rules = self.supporters.get(node).iter();
                open.extend(rules.flat_map(|&rule| self.bodies.get(rule)));
            }
        }
        is_needed
    }

    fn group(&mut self, task: &Task, pacer: &Pacer) {
        let instance = task.instance();
        let mut parts = vec![Vec::new(); instance.vocabulary.predicates];
        let invariants = task.domain.invariants(&task.problem.objects, pacer);
        for (id, invariant) in invariants.into_iter().enumerate() {
            for (predicate, positions) in invariant {
                parts[predicate as usize].push((id, positions));
            }
        }
        let (mut names, mut groups) = (FxHashMap::default(), Vec::new());
        for literal in self.literals.iter().take_while(|_| !pacer.tick()) {
            groups.clear();
            if let Some((atom, true)) = *literal {
                let arity = instance.objects_of(atom).count();
                for (id, positions) in &parts[instance.predicate(atom) as usize] {
                    let objects = positions.iter().map(|&at| instance.object(atom, arity, at));
                    let next = names.len() as u32;
                    groups.push(
                        *names
                            .entry((*id, instance.pack(0, objects)))
                            .or_insert(next),
                    );
                }
            }
            self.groups.push(&groups);
        }
    }

    /// `None` if no state that can be reached has the atom.
    pub fn node(&self, atom: Atom) -> Option<Node> {
        self.nodes.get(&(atom, true)).copied()
    }

    /// `None` if no condition wants the atom false.
    pub fn negation(&self, atom: Atom) -> Option<Node> {
        self.nodes.get(&(atom, false)).copied()
    }

    /// `None` if the node is a negation, or auxiliary.
    pub fn atom(&self, node: Node) -> Option<Atom> {
        self.literals[node as usize].and_then(|(atom, sign)| sign.then_some(atom))
    }

    fn is_literal(&self, node: Node) -> bool {
        self.literals[node as usize].is_some()
    }

    fn add_node(&mut self, literal: Option<(Atom, bool)>) -> Node {
        let node = self.literals.len() as Node;
        self.literals.push(literal);
        self.nodes.extend(literal.map(|literal| (literal, node)));
        node
    }

    fn add_rule(&mut self, heads: &[Node], body: &[Node], is_action: bool, signature: Signature) {
        self.heads.push(heads);
        self.bodies.push(body);
        self.is_action.push(is_action);
        self.signatures.push(signature);
    }

    /// The nodes that are true in a state.
    fn nodes_of(&self, state: &State) -> impl Iterator<Item = Node> {
        let holds = |&node: &Node| {
            self.literals[node as usize].is_some_and(|(atom, _)| !state.contains(atom))
        };
        let atoms = state.atoms().iter().filter_map(|&atom| self.node(atom));
        atoms.chain(self.negations.iter().map(|own| own.0).filter(holds))
    }

    /// The nodes that a relaxed plan must reach, for these literals or else for the task's goal.
    /// `None` if one is never reached.
    pub fn targets(&self, task: &Task, goal: Option<&[(Atom, bool)]>) -> Option<Vec<Node>> {
        let literals = goal.unwrap_or(&task.instance().goals).iter();
        let nodes = literals.map(|literal| (self.nodes.get(literal).copied(), literal.1));
        // Of a negation without a node nothing is known.
        let known = nodes.filter(|&(node, sign)| sign || node.is_some());
        let rest = goal.is_none().then_some(self.rest_of_goal);
        known.map(|own| own.0).chain(rest).collect()
    }

    pub fn signature(&self, schema: u32, objects: &[u32]) -> Signature {
        signature(Some(schema), &self.named[schema as usize], objects)
    }
}

/// A sum, so that each of the rules into which an effect is split can give its share.
fn signature(schema: Option<u32>, slots: &[u32], binding: &[u32]) -> Signature {
    let hash = |high: u32, low: u32| {
        fastrand::Rng::with_seed(u64::from(high) << 32 | u64::from(low)).u32(..)
    };
    let shares = slots.iter().map(|&slot| hash(slot, binding[slot as usize]));
    let own = schema.map_or(0, |schema| hash(u32::MAX, schema));
    shares.fold(own, u32::wrapping_add)
}
