//! What all examples have in common, and how likely that is to be chance.

mod file;
mod formula;
mod infer;
mod law;
mod marks;
mod sentence;
mod weigh;

pub(super) use file::{read, write};
pub(super) use formula::formula;
pub(super) use law::{Law, Need, Shape, Wish, components};
pub(crate) use marks::Mark;
pub(super) use sentence::sentence;
pub(super) use weigh::{Weighed, weigh};
