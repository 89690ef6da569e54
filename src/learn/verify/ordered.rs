//! A parallel search whose answer does not depend on the number of threads.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

/// The result for the first item that has one. Threads take the items in order, so that none is
/// busy with a late, large item when an early one already gives the answer.
pub fn first_in_order<T: Sync, R: Send, E: Send>(
    items: &[T],
    test: impl Fn(usize, &T) -> Result<Option<R>, E> + Sync,
) -> Result<Option<R>, E> {
    let next = AtomicUsize::new(0);
    let work = |_| loop {
        let index = next.fetch_add(1, Ordering::Relaxed);
        if let Some(result) = test(index, items.get(index)?).transpose() {
            next.store(items.len(), Ordering::Relaxed);
            return Some((index, result));
        }
    };
    let workers = (0..rayon::current_num_threads().min(items.len())).into_par_iter();
    workers
        .filter_map(work)
        .min_by_key(|&(index, _)| index)
        .map(|(_, result)| result)
        .transpose()
}
