//! Finds the instances of the rules that can fire: each new fact is joined with those before it.

use std::hash::Hasher;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};
use smallvec::SmallVec;

use super::rules::{Filter, Program, Rule, slots};
use super::{Node, Relaxation, Signature, signature};
use crate::pddl::syntax::{Application, Term};
use crate::task::{Atom, Model, Pacer, Task};

/// One relaxed plan in a graph with more rules takes tens of milliseconds, too long to guide.
const MAX_RULES: usize = 4_000_000;
/// Joins that look at more facts than this take seconds, and are given up.
const MAX_MATCHES: usize = 60_000_000;

/// A relation and its objects.
pub(super) type Fact = (u32, SmallVec<[u32; 4]>);

/// What a fact means to the rules that use it.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    /// It always holds. The signature is that of the first way in which it was derived.
    Static(Signature),
    Node(Node),
}

impl Meaning {
    pub fn node(self) -> Option<Node> {
        match self {
            Self::Node(node) => Some(node),
            Self::Static(_) => None,
        }
    }
}

/// Matches one atom of a body.
struct Step<'p> {
    atom: &'p Application,
    /// For each term, whether it binds its variable.
    binds: Vec<bool>,
    /// The positions that are known beforehand, and the index that goes by them.
    known: Vec<usize>,
    index: usize,
    filters: Vec<&'p Filter>,
}

struct Join<'p> {
    rule: &'p Rule,
    steps: Vec<Step<'p>>,
}

/// Each relation with the positions by which it is looked up.
type Keys = IndexSet<(u32, Vec<usize>)>;

impl<'p> Join<'p> {
    /// Starts with the atom at `first`, if given, and goes on with those that are most bound.
    fn new(rule: &'p Rule, mut first: Option<usize>, keys: &mut Keys) -> Self {
        let mut atoms: Vec<_> = rule.body.atoms.iter().collect();
        let mut filters: Vec<_> = rule.body.filters.iter().collect();
        let (mut bound, mut steps) = (Vec::new(), Vec::new());
        while !atoms.is_empty() {
            let looseness = |&at: &usize| {
                let terms = &atoms[at].terms;
                let open = slots(terms).filter(|slot| !bound.contains(slot)).count();
                match terms.len() - open {
                    0 if open > 0 => usize::MAX - open,
                    _ => open,
                }
            };
            let is_given = first.is_some();
            let next = first.take().or((0..atoms.len()).min_by_key(looseness));
            let atom = atoms.remove(next.unwrap_or(0));
            let is_known = |&at: &usize| slots(&atom.terms[at..=at]).all(|s| bound.contains(&s));
            let known: Vec<usize> = (0..atom.terms.len()).filter(is_known).collect();
            let mut binds = Vec::new();
            for term in &atom.terms {
                let new = slots(&[*term]).find(|slot| !bound.contains(slot));
                binds.push(new.is_some());
                bound.extend(new);
            }
            let is_ready = |filter: &mut &Filter| slots(filter.terms()).all(|s| bound.contains(&s));
            steps.push(Step {
                atom,
                binds,
                index: match is_given {
                    true => 0,
                    false => keys.insert_full((atom.head, known.clone())).0,
                },
                known,
                filters: filters.extract_if(.., is_ready).collect(),
            });
        }
        Self { rule, steps }
    }
}

fn hash(objects: impl Iterator<Item = u32>) -> u64 {
    let mut hasher = FxHasher::default();
    objects.for_each(|object| hasher.write_u32(object));
    hasher.finish()
}

pub(super) fn instance_of(atom: &Application, binding: &[u32]) -> Fact {
    let objects = atom.terms.iter().map(|term| term.object(binding));
    (atom.head, objects.collect())
}

/// For each key, the facts by a hash of their objects at its positions.
type Indexes = Vec<FxHashMap<u64, SmallVec<[u32; 4]>>>;

pub(super) struct Grounder<'a> {
    pub task: &'a Task,
    pub program: &'a Program<'a>,
    pub pacer: &'a Pacer<'a>,
    pub facts: IndexMap<Fact, Meaning, FxBuildHasher>,
    pub graph: Relaxation,
    binding: Vec<u32>,
    /// The facts that the steps so far have matched.
    matched: Vec<Meaning>,
    matches: usize,
}

/// `None` if the graph is too large, or a limit is reached.
pub(super) fn ground<'a>(
    task: &'a Task,
    program: &'a Program,
    pacer: &'a Pacer,
) -> Option<Grounder<'a>> {
    let instance = task.instance();
    let is_given = |relation: u32| {
        (relation as usize) < instance.fixed.len() && program.is_static[relation as usize]
    };
    let mut keys = Keys::new();
    let mut triggers: Vec<Vec<Join>> = program.is_static.iter().map(|_| Vec::new()).collect();
    let mut untriggered = Vec::new();
    for rule in &program.rules {
        let atoms = rule.body.atoms.iter().enumerate();
        let mut derived = atoms.filter(|(_, atom)| !is_given(atom.head)).peekable();
        if derived.peek().is_none() {
            untriggered.push(Join::new(rule, None, &mut keys));
        }
        for (at, atom) in derived {
            triggers[atom.head as usize].push(Join::new(rule, Some(at), &mut keys));
        }
    }
    let mut keys_of = vec![Vec::new(); triggers.len()];
    for (index, (relation, positions)) in keys.iter().enumerate() {
        keys_of[*relation as usize].push((index, positions));
    }

    let mut grounder = Grounder::new(task, program, pacer);
    let mut indexes: Indexes = vec![FxHashMap::default(); keys.len()];
    let given = grounder.facts.len();
    for &atom in task.initial_state().atoms() {
        grounder.add(
            (
                instance.predicate(atom),
                instance.objects_of(atom).collect(),
            ),
            0,
        );
    }
    for next in 0.. {
        if next == given {
            for join in &untriggered {
                grounder.join(join.rule, &join.steps, &indexes)?;
            }
        }
        let Some(((relation, objects), _)) = grounder.facts.get_index(next) else {
            break;
        };
        for &(index, positions) in &keys_of[*relation as usize] {
            let key = hash(positions.iter().map(|&at| objects[at]));
            indexes[index].entry(key).or_default().push(next as u32);
        }
        for join in &triggers[*relation as usize] {
            grounder.try_fact(next as u32, join.rule, &join.steps, &indexes)?;
        }
    }
    for &(atom, _) in instance.goals.iter().filter(|goal| !goal.1) {
        let negation = program.negation(instance.predicate(atom));
        grounder.add((negation, instance.objects_of(atom).collect()), 0);
    }
    Some(grounder)
}

impl<'a> Grounder<'a> {
    /// Starts with the static facts.
    fn new(task: &'a Task, program: &'a Program, pacer: &'a Pacer) -> Self {
        let mut facts = IndexMap::default();
        for (tuples, symbol) in task.instance().fixed.iter().zip(0..) {
            let fact = |tuple: &Vec<u32>| ((symbol, tuple[..].into()), Meaning::Static(0));
            facts.extend(tuples.iter().map(fact));
        }
        let atoms = program.rules.iter().flat_map(|rule| &rule.body.atoms);
        let last_slot = atoms.flat_map(|atom| slots(&atom.terms)).max();
        Self {
            task,
            program,
            pacer,
            facts,
            graph: Relaxation::default(),
            binding: vec![0; last_slot.map_or(0, |slot| slot as usize + 1)],
            matched: Vec::new(),
            matches: 0,
        }
    }

    pub fn finish(self) -> Relaxation {
        let (graph, goal) = (self.graph, (self.program.rest_of_goal, SmallVec::new()));
        let negation = |(literal, node): (&Option<(Atom, bool)>, Node)| {
            literal.and_then(|(atom, sign)| (!sign).then(|| (node, graph.node(atom))))
        };
        Relaxation {
            users: graph.bodies.transposed(graph.literals.len()),
            supporters: graph.heads.transposed(graph.literals.len()),
            negations: Vec::from_iter(graph.literals.iter().zip(0..).filter_map(negation)),
            rest_of_goal: self.facts.get(&goal).and_then(|meaning| meaning.node()),
            named: self.program.named.clone(),
            ..graph
        }
    }

    /// Gives the fact's node, unless it is static.
    pub fn add(&mut self, fact: Fact, signature: Signature) -> Option<Node> {
        let (instance, graph) = (self.task.instance(), &mut self.graph);
        let meaning = self
            .facts
            .entry(fact)
            .or_insert_with_key(|(relation, objects)| {
                if self.program.is_static[*relation as usize] {
                    return Meaning::Static(signature);
                }
                let ground = |(head, sign)| (instance.pack(head, objects.iter().copied()), sign);
                Meaning::Node(graph.add_node(self.program.literal(*relation).map(ground)))
            });
        meaning.node()
    }

    /// Like the functions below, it fails if the grounding is to be given up.
    fn join(&mut self, rule: &Rule, steps: &[Step], indexes: &Indexes) -> Option<()> {
        let Some(step) = steps.first() else {
            return self.fire(rule);
        };
        let key = hash((step.known.iter()).map(|&at| step.atom.terms[at].object(&self.binding)));
        let mut facts = indexes[step.index].get(&key).into_iter().flatten();
        facts.try_for_each(|&fact| self.try_fact(fact, rule, steps, indexes))
    }

    /// Goes on with the join if `fact` matches its first step.
    fn try_fact(
        &mut self,
        fact: u32,
        rule: &Rule,
        steps: &[Step],
        indexes: &Indexes,
    ) -> Option<()> {
        self.matches += 1;
        if self.matches > MAX_MATCHES || self.pacer.tick() {
            return None;
        }
        let (((_, objects), &meaning), step) = (self.facts.get_index(fact as usize)?, &steps[0]);
        for ((term, &binds), &object) in step.atom.terms.iter().zip(&step.binds).zip(objects) {
            match *term {
                Term::Variable(slot) if binds => self.binding[slot as usize] = object,
                _ if term.object(&self.binding) != object => return Some(()),
                _ => {}
            }
        }
        if step.filters.iter().all(|filter| self.passes(filter)) {
            self.matched.push(meaning);
            self.join(rule, &steps[1..], indexes)?;
            self.matched.pop();
        }
        Some(())
    }

    fn passes(&self, filter: &Filter) -> bool {
        match filter {
            Filter::Absent(atom) => !self.facts.contains_key(&instance_of(atom, &self.binding)),
            Filter::Equal([left, right], wanted) => {
                (left.object(&self.binding) == right.object(&self.binding)) == *wanted
            }
            Filter::Needs(_) => true,
        }
    }

    fn fire(&mut self, rule: &Rule) -> Option<()> {
        // A body without atoms has no step to test its filters.
        if self.matched.is_empty() && !rule.body.filters.iter().all(|filter| self.passes(filter)) {
            return Some(());
        }
        let mut share = signature(rule.schema, &rule.named, &self.binding);
        let mut body = SmallVec::<[Node; 8]>::new();
        for meaning in &self.matched {
            match *meaning {
                Meaning::Static(own) => share = share.wrapping_add(own),
                Meaning::Node(node) if !body.contains(&node) => body.push(node),
                Meaning::Node(_) => {}
            }
        }
        for filter in &rule.body.filters {
            if let Filter::Needs(atom) = filter {
                let node = self.add(instance_of(atom, &self.binding), 0);
                body.extend(node.filter(|node| !body.contains(node)));
            }
        }
        let mut heads = SmallVec::<[Node; 8]>::new();
        for head in &rule.heads {
            let node = self.add(instance_of(head, &self.binding), share);
            heads.extend(node.filter(|node| !body.contains(node)));
        }
        if !heads.is_empty() {
            (self.graph).add_rule(&heads, &body, rule.schema.is_some(), share);
        }
        (self.graph.bodies.len().max(self.graph.literals.len()) <= MAX_RULES).then_some(())
    }
}
