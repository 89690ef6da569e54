//! The walk of the size probe over ground actions, which needs no joins.

use smallvec::SmallVec;

use super::Ground;
use crate::support::{Limit, Limits, Pace};
use crate::task::AtomId;
use crate::task::size_probe::SizeProbe;

impl Ground {
    /// Whether the walk shows that `root` leads to more than `count` states.
    pub fn shows_more_states_than(
        &self,
        count: usize,
        root: &[AtomId],
        truth: &mut [bool],
        limits: &Limits,
    ) -> Result<bool, Limit> {
        let (mut rng, pace) = (fastrand::Rng::with_seed(0), Pace::new(limits));
        let keys: Vec<u64> = truth.iter().map(|_| rng.u64(..)).collect();
        let (mut probe, mut state) = (SizeProbe::new(count), SmallVec::from_slice(root));
        let (mut actions, mut flipped) = (Vec::new(), Vec::new());
        while !probe.is_over() {
            pace.step()?;
            let hash = (state.iter()).fold(0, |hash, atom: &AtomId| hash ^ keys[atom.index()]);
            state.iter().for_each(|&atom| truth[atom.index()] = true);
            self.for_applicable(&state, truth, |action| actions.push(action));
            for action in actions.drain(..) {
                for (lists, value) in [(&self.deletes, false), (&self.adds, true)] {
                    let atoms = lists.get(action).iter().map(|atom| atom.index());
                    flipped.extend(
                        atoms.filter(|&own| std::mem::replace(&mut truth[own], value) != value),
                    );
                }
                let next = flipped.drain(..).fold(hash, |hash, atom| {
                    truth[atom] ^= true;
                    hash ^ keys[atom]
                });
                probe.see(next, || action);
            }
            state.iter().for_each(|&atom| truth[atom.index()] = false);
            match probe.next() {
                Some(action) => self.apply(action, &mut state),
                None => state = SmallVec::from_slice(root),
            }
        }
        Ok(probe.has_shown())
    }
}
