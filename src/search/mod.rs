//! Novelty, IW, the SIW family and policy execution.

mod breadth_first;
mod effort;
mod lifted;
mod novelty;
mod options;
pub mod plain;
mod run;
mod serialize;

pub use breadth_first::{Search, breadth_first};
pub(crate) use lifted::siw_r_from;
pub use lifted::{iw, siw_r};
pub use novelty::Novelty;
pub use options::{Options, Record};
pub use run::{Run, Segment, Status, Stuck};
