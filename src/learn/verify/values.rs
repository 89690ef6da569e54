//! The values of a sketch's features in many states of one problem.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::features::Value;
use crate::features::batch::{Batch, LANES, Lanes, Needs, Scratch, Table};
use crate::features::pool::Pool;
use crate::learn::training::Space;
use crate::support::{Limit, Limits};
use crate::task::{Atom, Change, Instance, State};

pub struct Values {
    features: usize,
    all: Vec<Value>,
}

impl Values {
    pub fn of(&self, state: u32) -> &[Value] {
        &self.all[state as usize * self.features..][..self.features]
    }

    pub fn of_space(space: &Space, pool: &Pool, limits: &Limits) -> Result<Self, Limit> {
        let graph = &space.states.graph;
        Self::new(space.instance, graph.len(), pool, limits, |states| {
            let mut truth = vec![Lanes::NONE; graph.atom_count()];
            for (lane, state) in states.enumerate() {
                graph
                    .atoms(state as u32)
                    .iter()
                    .for_each(|&atom| truth[atom.index()].insert(lane));
            }
            let atoms = truth
                .into_iter()
                .zip(graph.atom_ids())
                .filter(|(lanes, _)| lanes.any());
            atoms
                .map(|(lanes, atom)| (graph.atom(atom), lanes))
                .collect()
        })
    }

    /// In `first` and after each of the `steps`. A long plan has too many states to build them all.
    pub fn along(
        instance: &Instance,
        first: &State,
        steps: &[Change],
        pool: &Pool,
        limits: &Limits,
    ) -> Result<Self, Limit> {
        let (mut starts, mut atoms) = (
            Vec::new(),
            FxHashSet::from_iter(first.atoms().iter().copied()),
        );
        for index in 0..=steps.len() {
            if index % LANES == 0 {
                starts.push(Vec::from_iter(atoms.iter().copied()));
            }
            for (atom, is_true) in steps
                .get(index)
                .into_iter()
                .flat_map(|own| own.get().literals())
            {
                match is_true {
                    true => atoms.insert(atom),
                    false => atoms.remove(&atom),
                };
            }
        }
        Self::new(instance, steps.len() + 1, pool, limits, |range| {
            let mut later = Lanes::NONE;
            (0..range.len()).for_each(|lane| later.insert(lane));
            let start = starts[range.start / LANES].iter();
            let mut truth = FxHashMap::from_iter(start.map(|&atom| (atom, later)));
            for (lane, step) in steps[range.start..range.end - 1].iter().enumerate() {
                let mut past = Lanes::NONE;
                past.insert(lane);
                later &= !past;
                for &atom in step.get().atoms() {
                    let lanes = truth.entry(atom).or_default();
                    *lanes = *lanes ^ later;
                }
            }
            truth
        })
    }

    /// `truth` gives the lanes in which each atom is true, for the states of one batch.
    fn new(
        instance: &Instance,
        states: usize,
        pool: &Pool,
        limits: &Limits,
        truth: impl Fn(std::ops::Range<usize>) -> FxHashMap<Atom, Lanes> + Sync,
    ) -> Result<Self, Limit> {
        let (dag, nodes) = (&pool.dag, pool.nodes());
        let (features, needs) = (nodes.len(), Needs::of(dag, nodes.iter().copied()));
        let mut all = vec![0; states * features];
        let batches = all.par_chunks_mut(LANES * features.max(1)).with_min_len(8);
        batches.enumerate().try_for_each(|(index, out)| {
            let (count, mut lanes, mut batch) =
                (out.len() / features, Lanes::NONE, Batch::default());
            (0..count).for_each(|lane| lanes.insert(lane));
            batch.add(
                instance,
                lanes,
                &truth(index * LANES..index * LANES + count),
            );
            let (mut table, mut scratch) = (Table::new(&batch), Scratch::default());
            table.prepare(dag, &needs, limits)?;
            for (feature, node) in nodes.iter().enumerate() {
                let values = table.feature(dag, node, &mut scratch).values();
                out.chunks_mut(features)
                    .zip(values)
                    .for_each(|(state, value)| state[feature] = value);
            }
            limits.check()
        })?;
        Ok(Self { features, all })
    }
}
