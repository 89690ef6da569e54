//! Measuring expressions on the sampled states, in parallel.

use indexmap::IndexSet;
use rayon::prelude::*;

use crate::features::batch::{Batch, Lanes, Needs, Pairs, Role, Scratch, Table};
use crate::features::dag::{Dag, Node};
use crate::features::expr::{Op, Sort};
use crate::support::{Limit, Limits};
use crate::task::{SymbolKind, Vocabulary};

/// Objects are of one kind if they agree on all types and static unary predicates. Kinds beyond
/// this many count as one, which is sound and prunes less.
const KINDS: usize = 16;

/// Tables are kept between passes as long as they take less than this together.
const KEPT_BYTES: usize = 128 << 20;

/// A role with more edges takes some hundred megabytes to make, and a hundredth of a second for each
/// expression that has it. No pool is made over such roles.
const MAX_EDGES: usize = 500_000;

/// Nodes are measured in pieces of this many.
const PIECE: usize = 512;

/// What the generator knows about the denotation of a concept or role.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Traits {
    /// A bit for each kind of object that the concept ever holds, or that the role's edges end in.
    pub kinds: u16,
    /// Likewise for where the role's edges start.
    pub start_kinds: u16,
    /// A hash of the concept within each kind.
    parts: [u64; KINDS],
    /// In some witness the concept has no object, or several.
    pub not_one: bool,
}

impl Traits {
    /// A hash of the concept's objects of these kinds.
    pub fn within(&self, kinds: u16) -> u64 {
        let parts = self
            .parts
            .iter()
            .enumerate()
            .filter(|(kind, _)| kinds >> kind & 1 == 1);
        parts.fold(0, |sum, (_, &part)| sum.wrapping_add(part))
    }
}

/// Measurements of one batch combine in any order.
trait Measure: Clone + Default + Send {
    fn merge(&mut self, other: &Self);
}

impl<const N: usize> Measure for [u64; N]
where
    Self: Default,
{
    fn merge(&mut self, other: &Self) {
        self.iter_mut()
            .zip(other)
            .for_each(|(sum, part)| *sum = sum.wrapping_add(*part));
    }
}

impl Measure for Traits {
    fn merge(&mut self, other: &Self) {
        self.kinds |= other.kinds;
        self.start_kinds |= other.start_kinds;
        self.parts.merge(&other.parts);
        self.not_one |= other.not_one;
    }
}

/// An object, and the states of a batch in which it is of this kind.
struct Kinded {
    kind: usize,
    object: usize,
    lanes: Lanes,
}

pub(super) struct Sample<'a> {
    pairs: &'a Pairs,
    witnesses: &'a [Lanes],
    tables: Vec<Table<'a>>,
    kinds: Vec<Vec<Kinded>>,
    limits: &'a Limits,
}

impl<'a> Sample<'a> {
    pub fn new(
        pairs: &'a Pairs,
        witnesses: &'a [Lanes],
        vocabulary: &Vocabulary,
        limits: &'a Limits,
    ) -> Self {
        let mut known = IndexSet::new();
        let batches = pairs.batches.iter();
        Self {
            witnesses,
            kinds: batches
                .map(|batch| kinds(&batch.states, vocabulary, &mut known))
                .collect(),
            ..Self::without_kinds(pairs, limits)
        }
    }

    /// A sample that is not asked for [`Self::traits`].
    pub fn without_kinds(pairs: &'a Pairs, limits: &'a Limits) -> Self {
        let batches = pairs.batches.iter();
        Self {
            pairs,
            witnesses: &[],
            tables: batches.map(|batch| Table::new(&batch.states)).collect(),
            kinds: Vec::new(),
            limits,
        }
    }

    /// Fails if one of the nodes is a role that joins too many pairs of objects.
    pub fn check_sizes(&self, dag: &Dag, nodes: &[Node]) -> Result<(), Limit> {
        let batches = self.pairs.batches.iter().map(|batch| &batch.states);
        for batch in batches.filter(|batch| batch.top.len() > MAX_EDGES.isqrt()) {
            for node in nodes {
                let is_too_large = match node.op {
                    Op::RoleTop | Op::RoleNot => true,
                    Op::Closure | Op::ReflexiveClosure => {
                        let (mut table, role) = (Table::new(batch), dag.node(node.operands[0]));
                        table.prepare(dag, &Needs::of(dag, [role]), self.limits)?;
                        (table.role(&role)).joins_more_than(MAX_EDGES, batch.top.len())
                    }
                    _ => false,
                };
                if is_too_large {
                    return Err(Limit::Edges(MAX_EDGES));
                }
            }
        }
        Ok(())
    }

    /// A hash of the denotation of each concept or role.
    pub fn denotations(&mut self, dag: &Dag, nodes: &[Node]) -> Result<Vec<[u64; 1]>, Limit> {
        let one = |batch, table: &Table<'a>, node: &Node, concept: &mut Vec<Lanes>| {
            if node.op.sort() == Sort::Concept {
                table.concept(node, concept);
                [hash_of_concept(batch, concept)]
            } else {
                [hash_of_role(batch, &table.role(node))]
            }
        };
        measure(self.pairs, &mut self.tables, self.limits, dag, nodes, one)
    }

    /// That hash, and the number of batches in which an edge of the role ends where one starts.
    pub fn chains(&mut self, dag: &Dag, nodes: &[Node]) -> Result<Vec<[u64; 2]>, Limit> {
        let pairs = self.pairs;
        let one = |batch: usize, table: &Table<'a>, node: &Node, objects: &mut Vec<Lanes>| {
            if node.op.sort() == Sort::Concept {
                table.concept(node, objects);
                return [hash_of_concept(batch, objects), 0];
            }
            let role = table.role(node);
            objects.clear();
            objects.resize(pairs.batches[batch].states.top.len(), Lanes::NONE);
            role.project(0, objects);
            let mut edges = role.edges().iter();
            let is_chained = edges.any(|edge| (edge.lanes & objects[edge.to as usize]).any());
            [hash_of_role(batch, &role), is_chained.into()]
        };
        measure(pairs, &mut self.tables, self.limits, dag, nodes, one)
    }

    pub fn traits(&mut self, dag: &Dag, nodes: &[Node]) -> Result<Vec<Traits>, Limit> {
        let Self {
            pairs,
            witnesses,
            tables,
            kinds,
            limits,
        } = self;
        measure(
            pairs,
            tables,
            limits,
            dag,
            nodes,
            |batch, table, node, concept: &mut Vec<Lanes>| {
                let (top, mut traits) = (&pairs.batches[batch].states.top, Traits::default());
                if node.op.sort() == Sort::Concept {
                    table.concept(node, concept);
                    let (mut one, mut more) = (Lanes::NONE, Lanes::NONE);
                    for &lanes in concept.iter() {
                        more |= one & lanes;
                        one |= lanes;
                    }
                    let witnesses = witnesses.get(batch).copied().unwrap_or_default();
                    traits.not_one = (witnesses & !(one & !more)).any();
                } else {
                    let role = table.role(node);
                    let mut starts = vec![Lanes::NONE; top.len()];
                    concept.clone_from(&starts);
                    role.project(0, &mut starts);
                    role.project(1, concept);
                    for &Kinded {
                        kind,
                        object,
                        lanes,
                    } in &kinds[batch]
                    {
                        traits.start_kinds |= u16::from((starts[object] & lanes).any()) << kind;
                    }
                }
                for (
                    &Kinded {
                        kind,
                        object,
                        lanes,
                    },
                    place,
                ) in kinds[batch].iter().zip((batch as u64) << 48..)
                {
                    let part = concept[object] & lanes;
                    if part.any() {
                        traits.kinds |= 1 << kind;
                        traits.parts[kind] = traits.parts[kind].wrapping_add(part.hash(place));
                    }
                }
                traits
            },
        )
    }

    /// For each feature, a hash of its signatures on all pairs, and one of its negation's.
    pub fn signatures(&mut self, dag: &Dag, nodes: &[Node]) -> Result<Vec<[u64; 2]>, Limit> {
        let pairs = self.pairs;
        measure(
            pairs,
            &mut self.tables,
            self.limits,
            dag,
            nodes,
            |index, table, node, scratch: &mut Scratch| {
                let batch = &pairs.batches[index];
                let signatures = batch.signatures(table.feature(dag, node, scratch));
                [signatures, batch.negated(signatures)].map(|signatures| {
                    let parts = [signatures.positive, signatures.rises, signatures.falls]
                        .into_iter()
                        .zip(3 * index as u64..);
                    parts.fold(0, |sum, (lanes, place)| lanes.hash(place).wrapping_add(sum))
                })
            },
        )
    }
}

fn hash_of_concept(batch: usize, concept: &[Lanes]) -> u64 {
    let objects = concept.iter().zip((batch as u64) << 48..);
    objects.fold(0, |sum, (lanes, place)| lanes.hash(place).wrapping_add(sum))
}

fn hash_of_role(batch: usize, role: &Role) -> u64 {
    role.edges().iter().fold(1, |sum, edge| {
        let place = (batch as u64) << 48 | u64::from(edge.from) << 24 | u64::from(edge.to);
        edge.lanes.hash(place).wrapping_add(sum)
    })
}

/// Applies `one` to each node in each batch, and merges the results over the batches.
fn measure<'a, M: Measure, S: Default>(
    pairs: &'a Pairs,
    tables: &mut [Table<'a>],
    limits: &Limits,
    dag: &Dag,
    nodes: &[Node],
    one: impl Fn(usize, &Table<'a>, &Node, &mut S) -> M + Sync,
) -> Result<Vec<M>, Limit> {
    if nodes.is_empty() {
        return Ok(Vec::new());
    }
    let mut results = vec![M::default(); nodes.len()];
    let needs = Needs::of(dag, nodes.iter().copied());
    let share = KEPT_BYTES / tables.len().max(1);
    let together = rayon::current_num_threads();
    for (group, tables) in tables.chunks_mut(together).enumerate() {
        let first = group * together;
        tables
            .par_iter_mut()
            .try_for_each(|table| table.prepare(dag, &needs, limits))?;
        results
            .par_chunks_mut(PIECE)
            .zip(nodes.par_chunks(PIECE))
            .try_for_each(|(results, nodes)| {
                for (table, batch) in tables.iter().zip(first..) {
                    let mut scratch = S::default();
                    let often = pairs.batches[batch].states.top.len() > 200;
                    for (count, (result, node)) in results.iter_mut().zip(nodes).enumerate() {
                        if count == 0 || often {
                            limits.check()?;
                        }
                        result.merge(&one(batch, table, node, &mut scratch));
                    }
                }
                Ok(())
            })?;
        for (table, batch) in tables.iter_mut().zip(&pairs.batches[first..]) {
            if table.bytes() > share {
                *table = Table::new(&batch.states);
            }
        }
    }
    Ok(results)
}

fn kinds(batch: &Batch, vocabulary: &Vocabulary, known: &mut IndexSet<Vec<u32>>) -> Vec<Kinded> {
    let mut parts: Vec<Vec<(Vec<u32>, Lanes)>> = batch
        .top
        .iter()
        .map(|&lanes| vec![(Vec::new(), lanes)])
        .collect();
    for (symbol, id) in vocabulary.symbols.values().zip(0..) {
        if symbol.arity != 1 || !matches!(symbol.kind, SymbolKind::Static | SymbolKind::Type) {
            continue;
        }
        let mut column = vec![Lanes::NONE; parts.len()];
        batch
            .column(id, 0)
            .for_each(|(object, lanes)| column[object] |= lanes);
        for (parts, holds) in parts
            .iter_mut()
            .zip(column)
            .filter(|(_, holds)| holds.any())
        {
            let split = parts.drain(..).flat_map(|(key, lanes)| {
                [
                    ([&key[..], &[id]].concat(), lanes & holds),
                    (key, lanes & !holds),
                ]
            });
            *parts = split.filter(|(_, lanes)| lanes.any()).collect();
        }
    }
    let parts = parts
        .into_iter()
        .enumerate()
        .flat_map(|(object, parts)| parts.into_iter().map(move |part| (object, part)));
    parts
        .map(|(object, (key, lanes))| Kinded {
            kind: known.insert_full(key).0.min(KINDS - 1),
            object,
            lanes,
        })
        .collect()
}
