//! The stages through which a plan takes a goal, and random queries that describe a stage.
//!
//! A query has an atom that the plan has just achieved, some more of what must hold then, and the
//! shortest paths of atoms that tie those to each other and to the goal.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::build::{self, apply};
use super::query::{ConjunctiveQuery, Edge};
use super::reasons::{Fact, Literal};
use super::trace::Trace;
use crate::features::Expr;
use crate::features::expr::Op;
use crate::learn::sets::sorted;
use crate::learn::steering::MAX_PATH;
use crate::task::{Atom, Instance, Model, State, Task, Wish};

/// What must hold just after a step that serves a goal.
pub struct Stage<'a> {
    task: &'a Task,
    state: &'a State,
    /// Its symbol is as for [`Vocabulary::wish_of`](crate::task::Vocabulary).
    goal: Fact,
    /// What the step achieved.
    pub achieved: Vec<Fact>,
    /// The fluent atoms that the rest of the plan needs, and those of them that the plan made true.
    needed: Vec<Fact>,
    prepared: Vec<Fact>,
    /// The needed atoms and the static ones of the plan, as pairs of objects.
    edges: Vec<Edge>,
    /// What else is true of an object: its type, unary atoms, and what it has yet to become.
    labels: Vec<(u32, Expr)>,
}

/// The stages on the way to one goal of the trace. A stretch of steps of one kind is one stage.
pub fn stages<'a>(trace: &'a Trace, goal: Literal) -> Vec<Stage<'a>> {
    let instance = trace.task.instance();
    let facts = |literals: &mut dyn Iterator<Item = &Literal>| -> Vec<Fact> {
        let atoms = literals.filter(|literal| literal.1);
        sorted(atoms.map(|literal| Fact::of(literal.0, instance)).collect())
    };
    let needed = trace.regress(vec![goal]);
    let serving: Vec<usize> = (0..trace.steps.len())
        .filter(|&i| trace.steps[i].serves(&needed[i + 1]))
        .collect();
    let given = |i: usize| {
        let after = &needed[i + 1];
        trace.steps[i]
            .gives
            .iter()
            .filter(move |own| after.contains(own))
    };
    let mut stages = Vec::new();
    for (place, pair) in serving.windows(2).enumerate() {
        let ([step, next], after) = (
            [pair[0], pair[1]].map(|i| &trace.steps[i]),
            &needed[pair[0] + 1],
        );
        if step.action.schema == next.action.schema
            && given(pair[0]).all(|own| next.spoils(&[*own]))
        {
            continue;
        }
        let (done, ahead) = serving.split_at(place + 1);
        let mut stage = Stage {
            task: trace.task,
            state: &trace.states[pair[0] + 1],
            goal: goal_fact(goal, instance),
            achieved: facts(&mut given(pair[0])),
            needed: facts(&mut after.iter()),
            prepared: facts(
                &mut done
                    .iter()
                    .flat_map(|&i| given(i))
                    .filter(|own| after.contains(own)),
            ),
            edges: Vec::new(),
            labels: Vec::new(),
        };
        let statics = serving[place..]
            .iter()
            .flat_map(|&i| trace.steps[i].statics.iter().cloned());
        stage.describe(
            &sorted(statics.collect()),
            &facts(&mut ahead.iter().flat_map(|&i| given(i))),
        );
        stages.push(stage);
    }
    stages
}

fn goal_fact(goal: Literal, instance: &Instance) -> Fact {
    let mut fact = Fact::of(goal.0, instance);
    let wish = Wish::new(goal.1, instance.goals.binary_search(&goal).is_err());
    if wish != Wish::PLAIN {
        fact.symbol = instance.vocabulary.wish_symbol(fact.symbol, wish);
    }
    fact
}

impl Stage<'_> {
    /// Fills in the edges and the labels. `pending` are the atoms that later steps achieve.
    fn describe(&mut self, statics: &[Fact], pending: &[Fact]) {
        let instance = self.task.instance();
        let vocabulary = &instance.vocabulary;
        for fact in self.needed.iter().chain(statics) {
            self.edges.extend(Edge::all(fact));
            if let [object] = fact.objects[..] {
                self.labels
                    .push((object, build::concept(vocabulary, fact.symbol, 0)));
            }
        }
        let ends = self.edges.iter().flat_map(|edge| edge.ends);
        let objects = ends
            .chain(self.labels.iter().map(|label| label.0))
            .chain(self.goal.objects.clone());
        for object in sorted(objects.collect()) {
            let types = self.task.problem.objects[object as usize].types.iter();
            let depth = |own: &&u32| self.task.domain.types[**own as usize].ancestors.len();
            if let Some(&own) = types.max_by_key(depth).filter(|&&own| own != 0) {
                self.labels.push((
                    object,
                    build::concept(vocabulary, vocabulary.type_symbol(own), 0),
                ));
            }
        }
        for fact in pending {
            for (&object, position) in fact.objects.iter().zip(0..) {
                let stands_there = |&atom: &Atom| {
                    instance.predicate(atom) == fact.symbol
                        && instance.object(atom, fact.objects.len(), usize::from(position))
                            == object
                };
                if !self.state.atoms().iter().any(stands_there) {
                    let concept = build::concept(vocabulary, fact.symbol, position);
                    self.labels.push((object, apply(Op::ConceptNot, [concept])));
                }
            }
        }
    }

    /// A random query that holds because `achieved` does.
    pub fn draw(&self, achieved: &Fact, rng: &mut Rng) -> Option<Drawn> {
        // A relation that links everything would be on every shortest path, so some are left out.
        let symbols = rng.u64(..) | rng.u64(..);
        let is_allowed = |edge: &&Edge| symbols >> (edge.fact.symbol % 64) & 1 == 1;
        let mut draft = Draft {
            stage: self,
            query: ConjunctiveQuery::default(),
            spare: self.edges.iter().filter(is_allowed).collect(),
        };
        rng.shuffle(&mut draft.spare);
        let mut root = draft.add_fact(achieved, rng)?[0];
        for _ in 0..[0, 0, 0, 1, 1, 2][rng.usize(..6)] {
            let facts = if rng.u8(..4) > 0 && self.prepared.len() > 1 {
                &self.prepared
            } else {
                &self.needed
            };
            let known = draft.query.variables();
            let objects = draft.add_fact(rng.choice(facts)?, rng)?;
            let is_apart = !objects.iter().any(|object| known.contains(object));
            if is_apart {
                draft.tie(&objects, &known, &[])?;
            }
        }
        let mut unmet = None;
        if rng.u8(..5) > 0 {
            let position = draft.tie_to_goal(rng)?;
            root = self.goal.objects[usize::from(position)];
            unmet = Some((self.goal.symbol, position));
        }
        for _ in 0..[0, 0, 1, 1, 2, 3][rng.usize(..6)] {
            draft.extend_an_end(rng);
        }
        draft.label(rng);
        let query = draft.query;
        Some(Drawn { query, root, unmet })
    }
}

/// A query about the object `root`.
pub struct Drawn {
    pub query: ConjunctiveQuery,
    pub root: u32,
    /// If that is in an unmet goal: the predicate, and the position.
    pub unmet: Option<(u32, u8)>,
}

struct Draft<'a> {
    stage: &'a Stage<'a>,
    query: ConjunctiveQuery,
    /// The edges that paths may still take, in random order.
    spare: Vec<&'a Edge>,
}

impl Draft<'_> {
    fn add_edge(&mut self, edge: Edge) {
        self.spare.retain(|&other| *other != edge);
        if !self.query.edges.contains(&edge) {
            self.query.edges.push(edge);
        }
    }

    /// Adds the fact, or two places of one that has more, and returns the objects.
    fn add_fact(&mut self, fact: &Fact, rng: &mut Rng) -> Option<Vec<u32>> {
        if let [object] = fact.objects[..] {
            let vocabulary = &self.stage.task.instance().vocabulary;
            self.query
                .labels
                .push((object, build::concept(vocabulary, fact.symbol, 0)));
            return Some(vec![object]);
        }
        let edge = rng.choice(Edge::all(fact))?;
        let ends = edge.ends.to_vec();
        self.add_edge(edge);
        Some(ends)
    }

    /// Adds a shortest path from one of `starts` to one of `targets`. It passes through no constant
    /// and none of `avoided`, and does not walk far along one relation: such a walk has another
    /// length in the next problem.
    fn tie(&mut self, starts: &[u32], targets: &[u32], avoided: &[u32]) -> Option<()> {
        let constants = self.stage.task.instance().vocabulary.constants.len() as u32;
        let mut paths: FxHashMap<u32, Vec<&Edge>> =
            starts.iter().map(|&start| (start, Vec::new())).collect();
        let mut layer = starts.to_vec();
        for _ in 0..MAX_PATH {
            let mut next = Vec::new();
            for &edge in &self.spare {
                let Some(&from) = edge.ends.iter().find(|end| layer.contains(end)) else {
                    continue;
                };
                let (to, before) = (edge.other(from), &paths[&from]);
                let walks_on = |pair: &[&Edge]| {
                    (pair[0].fact.symbol, pair[0].positions)
                        == (pair[1].fact.symbol, pair[1].positions)
                        && pair[0].ends[0] != pair[1].ends[0]
                        && pair[0].ends[1] != pair[1].ends[1]
                };
                if paths.contains_key(&to)
                    || avoided.contains(&to)
                    || before.last().is_some_and(|&last| walks_on(&[last, edge]))
                {
                    continue;
                }
                let path = [&before[..], &[edge]].concat();
                if targets.contains(&to) {
                    path.into_iter()
                        .for_each(|edge| self.add_edge(edge.clone()));
                    return Some(());
                }
                paths.insert(to, path);
                next.extend((to >= constants).then_some(to));
            }
            layer = next;
        }
        None
    }

    /// Adds the unmet goal, tied at one or both of two places, and returns a place that is tied.
    fn tie_to_goal(&mut self, rng: &mut Rng) -> Option<u8> {
        let (goal, vocabulary) = (&self.stage.goal, &self.stage.task.instance().vocabulary);
        let mut positions: Vec<u8> = (0..goal.objects.len().min(2) as u8).collect();
        rng.shuffle(&mut positions);
        let mut tied = Vec::new();
        for &position in &positions {
            let (object, mut known) = (goal.objects[usize::from(position)], self.query.variables());
            let is_there = known.contains(&object);
            let others: Vec<u32> = goal
                .objects
                .iter()
                .copied()
                .filter(|&own| own != object)
                .collect();
            known.retain(|own| !others.contains(own));
            let is_wanted = tied.is_empty() || rng.u8(..4) > 0;
            if is_there || (is_wanted && self.tie(&[object], &known, &others).is_some()) {
                tied.push(position);
            }
        }
        let position = tied.into_iter().min()?;
        if positions.len() == 1 {
            let unmet = build::unmet_concept(vocabulary, goal.symbol, 0);
            self.query.labels.push((goal.objects[0], unmet));
        } else {
            let edge = Edge::new(goal, [0, 1])?;
            self.query.edges.push(Edge {
                is_unmet: true,
                ..edge
            });
        }
        Some(position)
    }

    /// Ties a loose end back into the query, or gives a variable one more edge.
    fn extend_an_end(&mut self, rng: &mut Rng) {
        let mut variables = self.query.variables();
        rng.shuffle(&mut variables);
        if rng.u8(..4) > 0 {
            variables.sort_by_key(|&own| self.query.edges_at(own).count() > 1);
        }
        let Some((&end, others)) = variables.split_first() else {
            return;
        };
        if (rng.u8(..3) == 0 || self.tie(&[end], others, &[]).is_none())
            && let Some(&edge) = self.spare.iter().find(|edge| edge.ends.contains(&end))
        {
            self.add_edge(edge.clone());
        }
    }

    /// Names constants, and in every other query says more of some variables.
    fn label(&mut self, rng: &mut Rng) {
        let (variables, is_bare) = (self.query.variables(), rng.bool());
        let constants = &self.stage.task.instance().vocabulary.constants;
        for &variable in &variables {
            if let Some(name) = constants.get(variable as usize).filter(|_| rng.u8(..3) > 0) {
                self.query
                    .labels
                    .push((variable, build::named(Op::OneOf, name, [0; 2])));
            }
        }
        let labels = self
            .stage
            .labels
            .iter()
            .filter(|label| variables.contains(&label.0));
        let count = if is_bare { 0 } else { rng.usize(1..=2) };
        self.query
            .labels
            .extend(rng.choose_multiple(labels, count).into_iter().cloned());
    }
}
