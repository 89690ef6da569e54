//! Sets of small numbers as slices of words, which may differ in length.

/// The bit of an atom in a state.
pub(super) type AtomId = u32;

pub(super) fn contains(words: &[u64], bit: u32) -> bool {
    (words.get(bit as usize / 64)).is_some_and(|word| word >> (bit % 64) & 1 == 1)
}

pub(super) fn flip(words: &mut Vec<u64>, bit: u32) {
    let at = bit as usize / 64;
    if words.len() <= at {
        words.resize(at + 1, 0);
    }
    words[at] ^= 1 << (bit % 64);
}

pub(super) fn ones(words: impl IntoIterator<Item = u64>) -> impl Iterator<Item = u32> {
    words.into_iter().zip(0..).flat_map(|(mut word, at)| {
        std::iter::from_fn(move || {
            let bit = (word != 0).then(|| 64 * at + word.trailing_zeros());
            word &= word.wrapping_sub(1);
            bit
        })
    })
}

/// The bits that one set has and the other lacks.
pub(super) fn differences<'a>(left: &'a [u64], right: &'a [u64]) -> impl Iterator<Item = u32> {
    let shared = left.len().min(right.len());
    let rest = left[shared..].iter().chain(&right[shared..]).copied();
    ones((left.iter().zip(right).map(|(left, right)| left ^ right)).chain(rest))
}

/// The set without the empty words at its end, so that equal sets are equal slices.
pub(super) fn trimmed(words: &[u64]) -> &[u64] {
    &words[..words
        .iter()
        .rposition(|&word| word != 0)
        .map_or(0, |at| at + 1)]
}
