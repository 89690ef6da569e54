//! What one run of the fast IW is given.

use fixedbitset::FixedBitSet;

use crate::task::{Atom, Pacer, Relevance, Root, Symmetry, Task};

/// Which successors a search looks at.
#[derive(Clone, Copy)]
pub(super) enum Variant<'a> {
    /// IW(k).
    Exact,
    /// IW(1), testing also each state that another order of its layer would have made novel.
    Ties,
    /// IW(2) on those paths alone whose actions have an object in common and each add something
    /// relevant. It may miss a target, or pass a nearer one.
    Focused(&'a Relevance<'a>),
    /// IW(2) on those actions alone that make one of the `atoms` true, if those are given, and add
    /// no atom with another than the `objects`, if those are. It promises as little.
    Narrow {
        atoms: Option<&'a [Atom]>,
        objects: Option<&'a FixedBitSet>,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Subproblem<'a> {
    pub task: &'a Task,
    pub root: &'a Root<'a>,
    pub k: usize,
    pub variant: Variant<'a>,
    /// If given, only one of several interchangeable objects is tried. It needs k ≤ 2.
    pub symmetry: Option<&'a Symmetry<'a>>,
    pub seed: u64,
    /// The generated states from which on the next search learns from how this one ends.
    pub long: u64,
    /// Whether the tree is to hold every tested node, and not only the novel ones.
    pub keep_tested: bool,
    pub pacer: &'a Pacer<'a>,
}

impl Subproblem<'_> {
    /// The atom that stands for `atom` in the novelty table.
    #[inline]
    pub fn canonical(&self, atom: Atom) -> Atom {
        self.symmetry
            .map_or(atom, |symmetry| symmetry.canonical(atom))
    }
}
