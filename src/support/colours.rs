//! Colour refinement: tells objects apart by the tuples that they are in.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

/// Splits the colours of the objects until no more can be split. Each tuple comes with a number for
/// its relation. Objects that an isomorphism maps to each other end with the same colour.
pub(crate) fn refine<'a>(
    mut colours: Vec<u64>,
    tuples: impl Iterator<Item = (u64, &'a [u32])> + Clone,
) -> Vec<u64> {
    let distinct = |colours: &[u64]| FxHashSet::from_iter(colours).len();
    let mut count = distinct(&colours);
    while count < colours.len() {
        let mut next: Vec<u64> = colours.iter().map(|&colour| mix(colour, 2)).collect();
        for (relation, tuple) in tuples.clone() {
            let whole =
                (tuple.iter()).fold(relation, |hash, &own| mix(hash, colours[own as usize]));
            for (&object, position) in tuple.iter().zip(0..) {
                next[object as usize] = next[object as usize].wrapping_add(mix(whole, position));
            }
        }
        colours = next;
        let before = std::mem::replace(&mut count, distinct(&colours));
        if count <= before {
            break;
        }
    }
    colours
}

/// A hash whose sums do not cancel, as those of a linear one would.
pub(crate) fn mix(a: u64, b: u64) -> u64 {
    let hash = FxBuildHasher.hash_one((a, b, 1u8));
    (hash ^ hash >> 29)
        .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        .rotate_left(32)
}
