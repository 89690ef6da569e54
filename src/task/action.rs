//! Ground actions.

use smallvec::SmallVec;

/// A ground action. The [`Task`](super::Task) that made it knows what it stands for.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Action {
    pub(crate) schema: u32,
    pub(crate) objects: SmallVec<[u32; 6]>,
}
