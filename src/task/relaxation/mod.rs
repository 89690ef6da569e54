//! The delete relaxation of a task, as a graph that is far smaller than its ground actions.
//!
//! Each effect becomes a Datalog rule, which is split wherever a variable can be projected away
//! ([`rules`]). The instances of those rules that can ever fire are the graph ([`grounding`]), in
//! which an [`Explorer`] finds relaxed plans. Whatever the rules cannot say counts as true, so an
//! atom that the graph does not reach is out of the task's reach too.

mod agenda;
mod explorer;
mod grounding;
mod invariants;
mod landmarks;
mod losses;
mod rules;

use rustc_hash::FxHashMap;

pub(crate) use agenda::{Agenda, Exclusions};
pub(crate) use explorer::{Explorer, RelaxedPlan};
pub(crate) use landmarks::Landmarks;
pub(crate) use losses::Losses;

use super::{Atom, Model, Pacer, State, Task};
use crate::support::{Limit, Limits, Lists};

/// A fluent atom, or an auxiliary one that stands for part of a condition.
pub(crate) type Node = u32;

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
    /// For each node, its atom unless it is auxiliary.
    atoms: Vec<Option<Atom>>,
    nodes: FxHashMap<Atom, Node>,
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
        let mut relaxation = grounding::ground(task, &rules::Program::of(task), &pacer);
        if let Some(relaxation) = &mut relaxation {
            relaxation.group(task, &pacer);
        }
        pacer.result().map(|()| relaxation)
    }

    fn group(&mut self, task: &Task, pacer: &Pacer) {
        let instance = task.instance();
        let mut parts = vec![Vec::new(); instance.vocabulary.predicates];
        for (id, invariant) in invariants::invariants(task, pacer).into_iter().enumerate() {
            for (predicate, positions) in invariant {
                parts[predicate as usize].push((id, positions));
            }
        }
        let (mut names, mut groups) = (FxHashMap::default(), Vec::new());
        for atom in self.atoms.iter().take_while(|_| !pacer.tick()) {
            groups.clear();
            if let Some(atom) = *atom {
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
        self.nodes.get(&atom).copied()
    }

    /// `None` if the node is auxiliary.
    pub fn atom(&self, node: Node) -> Option<Atom> {
        self.atoms[node as usize]
    }

    fn is_atom(&self, node: Node) -> bool {
        self.atoms[node as usize].is_some()
    }

    /// The nodes that a relaxed plan must reach, for these literals or else for the task's goal.
    /// `None` if one is never reached.
    pub fn targets(&self, task: &Task, goal: Option<&[(Atom, bool)]>) -> Option<Vec<Node>> {
        let literals = goal.unwrap_or(&task.instance().goals).iter();
        let wanted = literals.filter(|literal| literal.1);
        let rest = goal.is_none().then_some(self.rest_of_goal);
        wanted
            .map(|&(atom, _)| self.node(atom))
            .chain(rest)
            .collect()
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
