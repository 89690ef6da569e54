//! Sets as sorted lists and as words of bits.

/// The items in order, each once.
pub fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}

/// The places of the ones, lowest first.
#[inline]
pub fn bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then_some(word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        lowest
    })
}

/// The bits of word `w` that stand for the first `count` members.
pub fn below(count: usize, w: usize) -> u64 {
    if count >= 64 * (w + 1) {
        u64::MAX
    } else {
        (1 << count.saturating_sub(64 * w)) - 1
    }
}

/// Keeps the items whose mark is set.
pub fn retain_marked<T>(items: &mut Vec<T>, marks: &[bool]) {
    let mut marks = marks.iter();
    items.retain(|_| marks.next() == Some(&true));
}
