//! Showing that a task has too many states, far sooner than enumeration would.

use rustc_hash::FxHashSet;

use super::Ground;
use crate::support::{Limit, Limits, Pace};
use crate::task::AtomId;

/// A probe gives up once it has met this many successors for each distinct one. It is then no
/// quicker than enumeration.
const PROBE_REPEATS: usize = 8;
/// It starts again after so many steps with nothing new, as where it has used everything up.
const PROBE_STALE_STEPS: usize = 4;

impl Ground {
    /// Whether a random walk from `root` shows that it leads to more than `count` states. It counts
    /// the hashes of successors and builds none, so a "yes" is proved and a "no" is not.
    pub fn shows_more_than(
        &self,
        count: usize,
        root: &[AtomId],
        truth: &mut [bool],
        limits: &Limits,
    ) -> Result<bool, Limit> {
        let (mut rng, pace) = (fastrand::Rng::with_seed(0), Pace::new(limits));
        let keys: Vec<u64> = truth.iter().map(|_| rng.u64(..)).collect();
        let (mut seen, mut state, mut met) = (
            FxHashSet::default(),
            smallvec::SmallVec::from_slice(root),
            0,
        );
        let (mut actions, mut fresh, mut flipped) = (Vec::new(), Vec::new(), Vec::new());
        let mut stale = 0;
        while seen.len() <= count && met <= PROBE_REPEATS * seen.len() {
            pace.step()?;
            let hash = state
                .iter()
                .fold(0, |hash, atom: &AtomId| hash ^ keys[atom.index()]);
            state.iter().for_each(|&atom| truth[atom.index()] = true);
            self.for_applicable(&state, truth, |action| actions.push(action));
            for &action in &actions {
                for (lists, value) in [(&self.deletes, false), (&self.adds, true)] {
                    let atoms = lists.get(action).iter().map(|atom| atom.index());
                    flipped.extend(
                        atoms.filter(|&atom| std::mem::replace(&mut truth[atom], value) != value),
                    );
                }
                let next = flipped.drain(..).fold(hash, |hash, atom| {
                    truth[atom] ^= true;
                    hash ^ keys[atom]
                });
                fresh.extend(seen.insert(next).then_some(action));
            }
            state.iter().for_each(|&atom| truth[atom.index()] = false);
            met += actions.len().max(1);
            stale = if fresh.is_empty() { stale + 1 } else { 0 };
            match rng.choice(if fresh.is_empty() { &actions } else { &fresh }) {
                Some(&action) if stale <= PROBE_STALE_STEPS => self.apply(action, &mut state),
                _ => (state, stale) = (smallvec::SmallVec::from_slice(root), 0),
            }
            actions.clear();
            fresh.clear();
        }
        Ok(seen.len() > count)
    }
}
