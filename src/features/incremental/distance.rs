//! The four distance features, by breadth-first search that stops as soon as it can.

use std::ops::ControlFlow;

use super::circuit::Distance;
use super::gate::{Edges, GateId};
use super::sets::{Role, Row, Sweep, objects, place};
use super::update::{Sets, distances_to};
use crate::features::{INFINITY, Value};
use crate::task::Instance;

/// The distances to the target of one `n_concept_distance`, while its edges and target stay put.
#[derive(Default)]
pub(super) struct Field {
    distances: Option<Vec<u32>>,
    /// The objects that searches have visited for want of the table. It is built once they
    /// outnumber all objects, so it at most doubles the work.
    visited: usize,
}

pub(super) fn distance(
    sets: &mut Sets,
    field: &mut Field,
    instance: &Instance,
    kind: Distance,
    from: GateId,
    edges: Edges,
    to: GateId,
) -> Value {
    if sets.len(from) == 0 || sets.len(to) == 0 {
        return INFINITY;
    }
    let is_settled = !sets.has_changed(edges.forward) && !sets.has_changed(to);
    let Sets {
        concepts,
        roles,
        sweep,
        ..
    } = sets;
    let role = &roles[edges.forward];
    let rows = (0..instance.objects.len() as u32)
        .map(|object| (roles[from].row(object), roles[to].row(object)));
    match kind {
        Distance::Concept if is_settled && field.visited > instance.objects.len() => {
            let distances = field
                .distances
                .get_or_insert_with(|| distances_to(&concepts[to], roles, edges, sweep, instance));
            let sources = concepts[from].words().flat_map(objects);
            sources
                .map(|object| distances[object as usize])
                .min()
                .unwrap_or(INFINITY)
        }
        Distance::Concept => {
            let distance = nearest(sweep.start(concepts[from].words()), role, |object| {
                concepts[to].contains(object)
            });
            field.visited += if is_settled { sweep.members.len() } else { 0 };
            distance
        }
        Distance::SumConcept => {
            let (mut sum, mut left) = (0, concepts[to].len);
            let total = sweep
                .start(concepts[from].words())
                .spread(role, |object, distance| {
                    if concepts[to].contains(object) {
                        (sum, left) = (distance.saturating_add(sum), left - 1);
                    }
                    if left == 0 {
                        ControlFlow::Break(sum)
                    } else {
                        ControlFlow::Continue(())
                    }
                });
            total.unwrap_or(INFINITY)
        }
        Distance::Role => rows
            .filter(|(_, targets)| !targets.is_empty())
            .map(|(sources, targets)| {
                nearest(sweep.start(sources.iter().copied()), role, is_in(targets))
            })
            .min()
            .unwrap_or(INFINITY),
        Distance::SumRole => rows
            .flat_map(|(sources, targets)| {
                sources
                    .iter()
                    .copied()
                    .flat_map(objects)
                    .map(move |source| (source, targets))
            })
            .map(|(source, targets)| nearest(sweep.start([place(source)]), role, is_in(targets)))
            .fold(0, Value::saturating_add),
    }
}

fn is_in(row: &Row) -> impl Fn(u32) -> bool {
    |object| {
        let (index, bit) = place(object);
        row.iter().any(|word| word.0 == index && word.1 & bit != 0)
    }
}

fn nearest(sources: &mut Sweep, role: &Role, is_target: impl Fn(u32) -> bool) -> Value {
    let found = sources.spread(role, |object, distance| {
        if is_target(object) {
            ControlFlow::Break(distance)
        } else {
            ControlFlow::Continue(())
        }
    });
    found.unwrap_or(INFINITY)
}
