//! Concepts and roles that remember their changes, so that these can be passed on and undone.

use std::ops::ControlFlow;

use smallvec::SmallVec;

/// A sparse bit set: its nonzero words, by rising index.
pub(super) type Row = SmallVec<[(u32, u64); 1]>;

/// The index of the word that holds `object`, and its bit there.
pub(super) fn place(object: u32) -> (u32, u64) {
    (object / 64, 1 << (object % 64))
}

/// The objects in a word.
pub(super) fn objects((index, mut bits): (u32, u64)) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let bit = (bits != 0).then(|| bits.trailing_zeros())?;
        bits &= bits - 1;
        Some(index * 64 + bit)
    })
}

/// The words of the set of all `count` objects.
pub(super) fn everything(count: u32) -> impl Iterator<Item = (u32, u64)> {
    (0..count.div_ceil(64))
        .map(move |index| (index, u64::MAX >> (64 - (count - index * 64).min(64))))
}

fn resized(len: usize, before: u64, after: u64) -> usize {
    len + after.count_ones() as usize - before.count_ones() as usize
}

#[derive(Default)]
pub(super) struct Concept {
    words: Vec<u64>,
    pub len: usize,
    /// The bits flipped since the last commit. A bit may be listed more than once.
    pub changes: Vec<(u32, u64)>,
}

impl Concept {
    pub fn new(objects: u32) -> Self {
        Self {
            words: vec![0; objects.div_ceil(64) as usize],
            ..Self::default()
        }
    }

    pub fn word(&self, index: u32) -> u64 {
        self.words[index as usize]
    }

    pub fn contains(&self, object: u32) -> bool {
        let (index, bit) = place(object);
        self.word(index) & bit != 0
    }

    pub fn meets(&self, row: &Row) -> bool {
        row.iter()
            .any(|&(index, bits)| self.word(index) & bits != 0)
    }

    pub fn words(&self) -> impl Iterator<Item = (u32, u64)> {
        (0..)
            .zip(self.words.iter().copied())
            .filter(|word| word.1 != 0)
    }

    pub fn changed(&self) -> impl Iterator<Item = u32> {
        self.changes.iter().copied().flat_map(objects)
    }

    pub fn set_word(&mut self, index: u32, bits: u64) {
        let before = std::mem::replace(&mut self.words[index as usize], bits);
        if before != bits {
            self.len = resized(self.len, before, bits);
            self.changes.push((index, before ^ bits));
        }
    }

    pub fn set(&mut self, object: u32, member: bool) {
        let (index, bit) = place(object);
        let word = &mut self.words[index as usize];
        if (*word & bit != 0) != member {
            *word ^= bit;
            self.len = if member { self.len + 1 } else { self.len - 1 };
            self.changes.push((index, bit));
        }
    }

    pub fn undo(&mut self) {
        while let Some((index, flipped)) = self.changes.pop() {
            let word = &mut self.words[index as usize];
            self.len = resized(self.len, *word, *word ^ flipped);
            *word ^= flipped;
        }
    }
}

#[derive(Default)]
pub(super) struct Role {
    rows: Vec<Row>,
    pub len: usize,
    /// The bits flipped since the last commit, each word with the object whose row it is in.
    pub changes: Vec<(u32, (u32, u64))>,
}

impl Role {
    pub fn new(objects: u32) -> Self {
        Self {
            rows: vec![Row::new(); objects as usize],
            ..Self::default()
        }
    }

    pub fn row(&self, source: u32) -> &Row {
        &self.rows[source as usize]
    }

    pub fn successors(&self, source: u32) -> impl Iterator<Item = u32> {
        self.row(source).iter().copied().flat_map(objects)
    }

    pub fn word(&self, source: u32, index: u32) -> u64 {
        let row = self.row(source);
        row.binary_search_by_key(&index, |word| word.0)
            .map_or(0, |at| row[at].1)
    }

    pub fn changed_sources(&self) -> impl Iterator<Item = u32> {
        self.changes.iter().map(|change| change.0)
    }

    pub fn flip(&mut self, source: u32, word: (u32, u64)) {
        if word.1 != 0 {
            self.flip_unrecorded(source, word);
            self.changes.push((source, word));
        }
    }

    pub fn set_word(&mut self, source: u32, index: u32, bits: u64) {
        self.flip(source, (index, self.word(source, index) ^ bits));
    }

    pub fn set_row(&mut self, source: u32, row: &[(u32, u64)]) {
        for (index, bits) in self.row(source).clone() {
            if row.binary_search_by_key(&index, |word| word.0).is_err() {
                self.flip(source, (index, bits));
            }
        }
        for &(index, bits) in row {
            self.set_word(source, index, bits);
        }
    }

    pub fn undo(&mut self) {
        while let Some((source, word)) = self.changes.pop() {
            self.flip_unrecorded(source, word);
        }
    }

    fn flip_unrecorded(&mut self, source: u32, (index, flipped): (u32, u64)) {
        let row = &mut self.rows[source as usize];
        let before = match row.binary_search_by_key(&index, |word| word.0) {
            Ok(at) if row[at].1 == flipped => row.remove(at).1,
            Ok(at) => {
                row[at].1 ^= flipped;
                row[at].1 ^ flipped
            }
            Err(at) => {
                row.insert(at, (index, flipped));
                0
            }
        };
        self.len = resized(self.len, before, before ^ flipped);
    }
}

/// A scratch set that is emptied in time proportional to its size, and breadth-first search on it.
pub(super) struct Sweep {
    words: Vec<u64>,
    touched: Vec<u32>,
    /// The members, in the order in which they came.
    pub members: Vec<u32>,
}

impl Sweep {
    pub fn new(objects: u32) -> Self {
        Self {
            words: vec![0; objects.div_ceil(64) as usize],
            touched: Vec::new(),
            members: Vec::new(),
        }
    }

    /// Makes the set the union of these words.
    pub fn start(&mut self, words: impl IntoIterator<Item = (u32, u64)>) -> &mut Self {
        for index in self.touched.drain(..) {
            self.words[index as usize] = 0;
        }
        self.members.clear();
        words.into_iter().for_each(|word| self.add(word));
        self
    }

    fn add(&mut self, (index, bits): (u32, u64)) {
        let word = &mut self.words[index as usize];
        let new = bits & !*word;
        if new != 0 {
            if *word == 0 {
                self.touched.push(index);
            }
            *word |= new;
            objects((index, new)).for_each(|object| self.members.push(object));
        }
    }

    /// Adds what `role` reaches from the set, showing `visit` each member and its distance,
    /// nearest first.
    pub fn spread<T>(
        &mut self,
        role: &Role,
        mut visit: impl FnMut(u32, u32) -> ControlFlow<T>,
    ) -> Option<T> {
        let (mut next, mut distance, mut layer_end) = (0, 0, self.members.len());
        while let Some(&object) = self.members.get(next) {
            if next == layer_end {
                (distance, layer_end) = (distance + 1, self.members.len());
            }
            if let ControlFlow::Break(result) = visit(object, distance) {
                return Some(result);
            }
            role.row(object).iter().for_each(|&word| self.add(word));
            next += 1;
        }
        None
    }

    /// Shows `visit` all that `role` reaches from the set.
    pub fn spread_fully(&mut self, role: &Role, mut visit: impl FnMut(u32, u32)) -> &mut Self {
        self.spread::<()>(role, |object, distance| {
            visit(object, distance);
            ControlFlow::Continue(())
        });
        self
    }

    pub fn to_row(&self) -> Row {
        let words = self
            .touched
            .iter()
            .map(|&index| (index, self.words[index as usize]));
        let mut row: Row = words.collect();
        row.sort_unstable();
        row
    }
}
