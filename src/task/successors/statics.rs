//! The static atoms, indexed for joins.

use rustc_hash::FxHashMap;

/// The tuples of a static predicate, grouped by a hash of their objects at some positions.
pub(super) struct StaticIndex {
    /// Tuples have this many places, and at least one.
    stride: usize,
    objects: Vec<u32>,
    /// Where each group starts and ends. A key of one object is its own hash, and needs no map.
    by_object: Vec<(u32, u32)>,
    by_hash: FxHashMap<u64, (u32, u32)>,
}

/// The bits by which each object of a key moves those before it.
const SHIFT: u32 = 21;

#[inline]
fn hash(objects: impl Iterator<Item = u32>) -> u64 {
    objects.fold(0, |hash: u64, object| {
        hash.rotate_left(SHIFT) ^ u64::from(object)
    })
}

impl StaticIndex {
    /// Whether no two keys of this length have the same hash, among so many objects.
    pub fn is_exact(length: usize, objects: usize) -> bool {
        length <= 1 || (length <= (u64::BITS / SHIFT) as usize && objects <= 1 << SHIFT)
    }

    pub fn new(tuples: &[Vec<u32>], positions: &[usize]) -> Self {
        let key = |tuple: &Vec<u32>| hash(positions.iter().map(|&at| tuple[at]));
        let mut order: Vec<(u64, usize)> = tuples.iter().map(key).zip(0..).collect();
        order.sort_unstable();
        let mut index = Self {
            stride: tuples.first().map_or(0, Vec::len).max(1),
            objects: Vec::new(),
            by_object: Vec::new(),
            by_hash: FxHashMap::default(),
        };
        for group in order.chunk_by(|left, right| left.0 == right.0) {
            let (key, start) = (group[0].0, index.objects.len());
            (index.objects).extend(group.iter().flat_map(|&(_, tuple)| &tuples[tuple]));
            index.objects.resize(start + group.len() * index.stride, 0);
            let bounds = (start as u32, index.objects.len() as u32);
            if positions.len() <= 1 {
                index.by_object.resize(key as usize, (0, 0));
                index.by_object.push(bounds);
            } else {
                index.by_hash.insert(key, bounds);
            }
        }
        index
    }

    /// The tuples with the objects of these slots at the index's positions, and perhaps others
    /// unless the key [is exact](Self::is_exact).
    #[inline(always)]
    pub fn get(&self, slots: &[usize], binding: &[u32]) -> Tuples<'_> {
        let key = slots.iter().map(|&slot| binding[slot]);
        let bounds = match self.by_hash.is_empty() {
            true => self.by_object.get(hash(key) as usize),
            false => self.by_hash.get(&hash(key)),
        };
        let (start, end) = bounds.copied().unwrap_or_default();
        Tuples {
            objects: &self.objects[start as usize..end as usize],
            stride: self.stride,
        }
    }
}

/// Tuples one after another, in the order of their relation.
pub(super) struct Tuples<'a> {
    pub objects: &'a [u32],
    pub stride: usize,
}

impl<'a> Iterator for Tuples<'a> {
    type Item = &'a [u32];

    /// Unlike `chunks_exact`, this does not divide.
    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        self.objects.split_off(..self.stride)
    }
}
