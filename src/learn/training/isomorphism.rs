//! Problems and states that differ only in the names of their objects.
//!
//! Labellings come from colour refinement. Equal shapes prove an isomorphism; a missed one only
//! costs time. No feature can tell isomorphic states apart, since constants keep their names.

use crate::analysis::space_graph::Graph;
use crate::support::colours::{self, mix};
use crate::task::{Atom, AtomId, Instance};

/// Labelling takes cubic time at worst, and problems with more objects are rarely enumerated.
const MAX_OBJECTS: usize = 100;

/// A renaming of objects.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Renaming(Vec<u32>);

impl Renaming {
    pub fn identity(instance: &Instance) -> Self {
        Self((0..instance.objects.len() as u32).collect())
    }

    pub fn inverse(&self) -> Self {
        let mut inverse = self.0.clone();
        self.0
            .iter()
            .zip(0..)
            .for_each(|(&to, from)| inverse[to as usize] = from);
        Self(inverse)
    }

    pub fn then(&self, next: &Self) -> Self {
        Self(
            self.0
                .iter()
                .map(|&object| next.0[object as usize])
                .collect(),
        )
    }

    pub fn atom(&self, instance: &Instance, atom: Atom) -> Atom {
        instance.pack(
            instance.predicate(atom),
            instance
                .objects_of(atom)
                .map(|object| self.0[object as usize]),
        )
    }
}

/// The static atoms, the places of costs and the goal of a problem under a labelling of its objects.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    objects: usize,
    tuples: Vec<Vec<u32>>,
    goals: Vec<(Atom, bool)>,
}

/// A labelling that isomorphic problems tend to share, and the problem's shape under it.
pub fn canonical(instance: &Instance) -> (Renaming, Shape) {
    let labels = match instance.objects.len() {
        ..=MAX_OBJECTS => label(instance, colours(instance)),
        _ => Renaming::identity(instance),
    };
    let shape = shape(instance, &labels);
    (labels, shape)
}

/// Whether each state is the first of those that the problem's symmetries map it to.
pub fn representatives(instance: &Instance, graph: &Graph) -> Vec<bool> {
    let mut orbits = petgraph::unionfind::UnionFind::<u32>::new(graph.len());
    let mut image = Vec::new();
    for symmetry in symmetries(instance) {
        let images = graph
            .atom_ids()
            .map(|atom| graph.atom_id(symmetry.atom(instance, graph.atom(atom))));
        let images: Vec<_> = images
            .map(|atom| atom.unwrap_or(AtomId(u32::MAX)))
            .collect();
        for state in 0..graph.len() as u32 {
            image.clear();
            image.extend(graph.atoms(state).iter().map(|&atom| images[atom.index()]));
            image.sort_unstable();
            if let Some(other) = graph.find(&image) {
                orbits.union(state, other);
            }
        }
    }
    let mut seen = vec![false; graph.len()];
    (0..graph.len() as u32)
        .map(|state| !std::mem::replace(&mut seen[orbits.find_mut(state) as usize], true))
        .collect()
}

/// Some renamings that keep the static atoms and the goal.
fn symmetries(instance: &Instance) -> Vec<Renaming> {
    if instance.objects.len() > MAX_OBJECTS {
        return Vec::new();
    }
    let colours = colours(instance);
    let identity = Renaming::identity(instance);
    let own = shape(instance, &identity);
    let mut found = Vec::new();
    for b in 0..colours.len() {
        let Some(a) = colours[..b]
            .iter()
            .rposition(|&colour| colour == colours[b])
        else {
            continue;
        };
        let mut symmetry = identity.clone();
        symmetry.0.swap(a, b);
        if shape(instance, &symmetry) != own {
            let [from, to] =
                [a, b].map(|object| label(instance, single_out(instance, colours.clone(), object)));
            symmetry = from.then(&to.inverse());
        }
        if !found.contains(&symmetry) && shape(instance, &symmetry) == own {
            found.push(symmetry);
        }
    }
    found
}

fn shape(instance: &Instance, labels: &Renaming) -> Shape {
    let tuples = instance.static_relations().map(|tuples| {
        let rename = |tuple: &Vec<u32>| {
            tuple
                .iter()
                .map(|&object| labels.0[object as usize])
                .collect()
        };
        let mut renamed: Vec<smallvec::SmallVec<[u32; 4]>> = tuples.iter().map(rename).collect();
        renamed.sort_unstable();
        renamed
            .into_iter()
            .flatten()
            .chain([tuples.len() as u32])
            .collect()
    });
    let mut goals: Vec<_> = instance
        .goals
        .iter()
        .map(|&(atom, wanted)| (labels.atom(instance, atom), wanted))
        .collect();
    goals.sort_unstable();
    Shape {
        objects: instance.objects.len(),
        tuples: tuples.collect(),
        goals,
    }
}

/// Constants come first and keep their numbers; the other objects follow by colour.
fn label(instance: &Instance, mut colours: Vec<u64>) -> Renaming {
    let constants = instance.vocabulary.constants.len();
    let mut order = Renaming::identity(instance);
    loop {
        order.0[constants..].sort_by_key(|&object| colours[object as usize]);
        match order.0[constants..]
            .windows(2)
            .find(|pair| colours[pair[0] as usize] == colours[pair[1] as usize])
        {
            Some(tie) => colours = single_out(instance, colours, tie[0] as usize),
            None => return order.inverse(),
        }
    }
}

fn colours(instance: &Instance) -> Vec<u64> {
    let constants = instance.vocabulary.constants.len();
    refine(
        instance,
        (0..instance.objects.len())
            .map(|object| mix(object.min(constants) as u64, 0))
            .collect(),
    )
}

fn single_out(instance: &Instance, mut colours: Vec<u64>, object: usize) -> Vec<u64> {
    colours[object] = mix(colours[object], 1);
    refine(instance, colours)
}

fn refine(instance: &Instance, colours: Vec<u64>) -> Vec<u64> {
    let relations = Vec::from_iter(instance.static_relations().zip(3..));
    let tuples = (relations.iter())
        .flat_map(|&(tuples, symbol)| tuples.iter().map(move |own| (symbol, &own[..])));
    colours::refine(colours, tuples)
}
