//! Roles over a batch of states, as sorted edges that each hold in some of the states.

use super::Lanes;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub from: u32,
    pub to: u32,
    pub lanes: Lanes,
}

/// Sorted, with each pair once and no edge that holds nowhere; so equal roles have equal edges.
#[derive(Clone, Debug, Default)]
pub(crate) struct Role(Vec<Edge>);

/// An object, and the states in which it is `distance` steps from a source and no fewer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reached {
    pub distance: u32,
    pub object: u32,
    pub lanes: Lanes,
}

impl FromIterator<Edge> for Role {
    fn from_iter<I: IntoIterator<Item = Edge>>(edges: I) -> Self {
        let mut edges: Vec<Edge> = edges.into_iter().filter(|edge| edge.lanes.any()).collect();
        edges.sort_by_key(|edge| (edge.from, edge.to));
        edges.dedup_by(|later, earlier| {
            let same = (later.from, later.to) == (earlier.from, earlier.to);
            if same {
                earlier.lanes |= later.lanes;
            }
            same
        });
        Self(edges)
    }
}

impl Role {
    pub fn edges(&self) -> &[Edge] {
        &self.0
    }

    pub(super) fn identity(concept: &[Lanes]) -> Self {
        concept
            .iter()
            .zip(0..)
            .map(|(&lanes, object)| Edge {
                from: object,
                to: object,
                lanes,
            })
            .collect()
    }

    pub(super) fn square(concept: &[Lanes]) -> Self {
        let objects = || concept.iter().zip(0..);
        objects()
            .flat_map(|(&a, from)| {
                objects().map(move |(&b, to)| Edge {
                    from,
                    to,
                    lanes: a & b,
                })
            })
            .collect()
    }

    fn leaving(&self, from: u32) -> &[Edge] {
        let rest = &self.0[self.0.partition_point(|edge| edge.from < from)..];
        &rest[..rest.iter().take_while(|edge| edge.from == from).count()]
    }

    fn lanes(&self, from: u32, to: u32) -> Lanes {
        let place = self
            .0
            .binary_search_by_key(&(from, to), |edge| (edge.from, edge.to));
        place.map_or(Lanes::NONE, |place| self.0[place].lanes)
    }

    /// Each edge, in those of its states that `keep` gives.
    pub(super) fn filter(&self, keep: impl Fn(&Edge) -> Lanes) -> Self {
        self.0
            .iter()
            .map(|edge| Edge {
                lanes: edge.lanes & keep(edge),
                ..*edge
            })
            .collect()
    }

    pub(super) fn and(&self, other: &Self) -> Self {
        self.filter(|edge| other.lanes(edge.from, edge.to))
    }

    pub(super) fn without(&self, other: &Self) -> Self {
        self.filter(|edge| !other.lanes(edge.from, edge.to))
    }

    pub(super) fn or(&self, other: &Self) -> Self {
        self.0.iter().chain(&other.0).copied().collect()
    }

    pub(super) fn inverse(&self) -> Self {
        self.0
            .iter()
            .map(|edge| Edge {
                from: edge.to,
                to: edge.from,
                ..*edge
            })
            .collect()
    }

    pub(super) fn compose(&self, other: &Self, objects: usize) -> Self {
        self.by_rows(objects, |row, reached| {
            for edge in row {
                for next in other.leaving(edge.to) {
                    reached[next.to as usize] |= edge.lanes & next.lanes;
                }
            }
        })
    }

    pub(super) fn closure(&self, objects: usize) -> Self {
        let rows: Vec<&[Edge]> = (0..objects as u32).map(|from| self.leaving(from)).collect();
        let mut queue = std::collections::VecDeque::new();
        let mut queued = vec![false; objects];
        self.by_rows(objects, |row, reached| {
            let mut step = Some((row, !Lanes::NONE));
            while let Some((edges, lanes)) = step {
                for edge in edges {
                    let to = edge.to as usize;
                    let new = lanes & edge.lanes & !reached[to];
                    reached[to] |= new;
                    if new.any() && !std::mem::replace(&mut queued[to], true) {
                        queue.push_back(to);
                    }
                }
                step = queue.pop_front().map(|object| {
                    queued[object] = false;
                    (rows[object], reached[object])
                });
            }
        })
    }

    /// Whether paths join more than `most` pairs of objects, over the edges of all states together.
    pub fn joins_more_than(&self, most: usize, objects: usize) -> bool {
        let (mut pairs, mut reached_from) = (0, vec![u32::MAX; objects]);
        self.0.chunk_by(|a, b| a.from == b.from).any(|row| {
            let mut open = vec![row];
            while let Some(edges) = open.pop() {
                for edge in edges {
                    let last = std::mem::replace(&mut reached_from[edge.to as usize], row[0].from);
                    if last != row[0].from {
                        pairs += 1;
                        open.push(self.leaving(edge.to));
                    }
                }
            }
            pairs > most
        })
    }

    /// A role whose row for each object `fill` makes from that object's edges in this one.
    fn by_rows(&self, objects: usize, mut fill: impl FnMut(&[Edge], &mut [Lanes])) -> Self {
        let (mut edges, mut reached) = (Vec::new(), vec![Lanes::NONE; objects]);
        for row in self.0.chunk_by(|a, b| a.from == b.from) {
            fill(row, &mut reached);
            let all = reached.iter_mut().zip(0..).map(|(lanes, to)| Edge {
                from: row[0].from,
                to,
                lanes: std::mem::take(lanes),
            });
            edges.extend(all.filter(|edge| edge.lanes.any()));
        }
        Self(edges)
    }

    /// The objects that `from` has an edge to.
    pub(super) fn row(&self, from: u32, objects: usize) -> Vec<Lanes> {
        let mut row = vec![Lanes::NONE; objects];
        self.leaving(from)
            .iter()
            .for_each(|edge| row[edge.to as usize] = edge.lanes);
        row
    }

    /// Adds to `out` the objects at one end of an edge: side 0 is where edges start.
    pub fn project(&self, side: u8, out: &mut [Lanes]) {
        for edge in &self.0 {
            out[if side == 0 { edge.from } else { edge.to } as usize] |= edge.lanes;
        }
    }

    /// A breadth-first search from `source`, nearest first.
    pub(super) fn spread(&self, source: &[Lanes]) -> Vec<Reached> {
        let (mut seen, mut next) = (source.to_vec(), source.to_vec());
        let mut reached = Vec::new();
        for distance in 0.. {
            let start = reached.len();
            let layer = next.iter_mut().zip(0..).map(|(lanes, object)| Reached {
                distance,
                object,
                lanes: std::mem::take(lanes),
            });
            reached.extend(layer.filter(|entry| entry.lanes.any()));
            if reached.len() == start {
                break;
            }
            for entry in &reached[start..] {
                for edge in self.leaving(entry.object) {
                    let new = entry.lanes & edge.lanes & !seen[edge.to as usize];
                    seen[edge.to as usize] |= new;
                    next[edge.to as usize] |= new;
                }
            }
        }
        reached
    }

    /// The edges along which the distance to `target` falls by one.
    pub(super) fn towards(&self, target: &[Lanes]) -> Self {
        let mut distances = vec![Vec::new(); target.len()];
        for entry in self.inverse().spread(target) {
            distances[entry.object as usize].push(entry);
        }
        self.filter(|edge| {
            Lanes::union(distances[edge.from as usize].iter().flat_map(|from| {
                let nearer = distances[edge.to as usize]
                    .iter()
                    .filter(|to| to.distance + 1 == from.distance);
                nearer.map(|to| from.lanes & to.lanes)
            }))
        })
    }
}
