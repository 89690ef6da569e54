//! The nodes of one search, each stored as its difference from the root.

use crate::task::{Action, Atom, Difference, append};

pub(super) type NodeId = usize;

/// The nodes that a tree has room for from the start. A small search would spend a good part of
/// its time on growing to that.
pub(super) const ROOM: usize = 64;

struct Node {
    parent: u32,
    /// The last node on the way here that breaks a symmetry, or the root.
    breaker: u32,
    schema: u32,
    /// Where its objects and its atoms end. They start where those of the node before end.
    objects_end: usize,
    atoms_end: usize,
    /// The lengths of the first three of its four lists of atoms.
    lengths: [u32; 3],
    is_novel: bool,
    is_open: bool,
}

/// A successor that is to be kept.
pub(super) struct Child<'a> {
    pub parent: NodeId,
    pub schema: u32,
    pub objects: &'a [u32],
    pub difference: Difference<'a>,
    /// Its difference from the parent, where the search has a use for it.
    pub step: Difference<'a>,
    pub is_novel: bool,
    /// Whether its action has an object that is interchangeable with another.
    pub breaks_symmetry: bool,
}

/// Node 0 is the root, and the others follow in order of depth.
#[derive(Default)]
pub(super) struct Tree {
    nodes: Vec<Node>,
    objects: Vec<u32>,
    atoms: Vec<Atom>,
}

impl Tree {
    /// Leaves only the root.
    pub fn reset(&mut self) {
        self.nodes.clear();
        self.objects.clear();
        self.atoms.clear();
        self.nodes.reserve(ROOM);
        self.objects.reserve(4 * ROOM);
        self.atoms.reserve(8 * ROOM);
        let nothing = Difference::default();
        self.push(&Child {
            parent: 0,
            schema: 0,
            objects: &[],
            difference: nothing,
            step: nothing,
            is_novel: true,
            breaks_symmetry: true,
        });
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.objects[..]) + size_of_val(&self.atoms[..])
    }

    pub fn push(&mut self, child: &Child) -> NodeId {
        let lists = [
            child.difference.added,
            child.difference.deleted,
            child.step.added,
            child.step.deleted,
        ];
        for list in lists {
            append(&mut self.atoms, list);
        }
        self.objects.extend(child.objects.iter().copied());
        self.nodes.push(Node {
            parent: child.parent as u32,
            breaker: match child.breaks_symmetry {
                true => self.nodes.len() as u32,
                false => self.nodes[child.parent].breaker,
            },
            schema: child.schema,
            objects_end: self.objects.len(),
            atoms_end: self.atoms.len(),
            lengths: [0, 1, 2].map(|list| lists[list].len() as u32),
            is_novel: child.is_novel,
            is_open: false,
        });
        self.nodes.len() - 1
    }

    pub fn schema(&self, id: NodeId) -> u32 {
        self.nodes[id].schema
    }

    pub fn is_novel(&self, id: NodeId) -> bool {
        self.nodes[id].is_novel
    }

    /// Notes that the node's successors are sought, and says whether for the first time.
    pub fn open(&mut self, id: NodeId) -> bool {
        !std::mem::replace(&mut self.nodes[id].is_open, true)
    }

    /// The node's differences from the root and from its parent.
    #[inline]
    pub fn differences(&self, id: NodeId) -> (Difference<'_>, Difference<'_>) {
        let node = &self.nodes[id];
        let mut rest = &self.atoms[self.nodes[id.saturating_sub(1)].atoms_end..node.atoms_end];
        let [added, deleted, made_true] = node.lengths.map(|length| {
            let list;
            (list, rest) = rest.split_at(length as usize);
            list
        });
        (
            Difference { added, deleted },
            Difference {
                added: made_true,
                deleted: rest,
            },
        )
    }

    /// The objects of the action that leads to the node.
    pub fn objects(&self, id: NodeId) -> &[u32] {
        &self.objects[self.nodes[id.saturating_sub(1)].objects_end..self.nodes[id].objects_end]
    }

    /// Lists the objects that are in every action on the way to the node.
    pub fn common_objects(&self, id: NodeId, common: &mut Vec<u32>) {
        common.clear();
        for object in self.objects(id) {
            if !common.contains(object)
                && self.lineage(id).all(|id| self.objects(id).contains(object))
            {
                common.push(*object);
            }
        }
    }

    /// The node and its ancestors, without the root.
    pub fn lineage(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(id), |&id| Some(self.nodes[id].parent as NodeId))
            .take_while(|&id| id > 0)
    }

    /// Those of [`Self::lineage`] that break a symmetry. A long walk has few.
    pub fn breakers(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        let last = |id: NodeId| self.nodes[id].breaker as NodeId;
        let before = move |&id: &NodeId| Some(last(self.nodes[id].parent as NodeId));
        std::iter::successors(Some(last(id)), before).take_while(|&id| id > 0)
    }

    /// The actions from the root to the node.
    pub fn path(&self, id: NodeId) -> Vec<Action> {
        let action = |id: NodeId| Action {
            schema: self.nodes[id].schema,
            objects: self.objects(id).into(),
        };
        let mut path: Vec<Action> = self.lineage(id).map(action).collect();
        path.reverse();
        path
    }
}
