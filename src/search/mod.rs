//! Novelty, IW, the SIW family and policy execution.

mod algorithm;
mod breadth_first;
mod effort;
mod lifted;
mod novelty;
mod options;
mod order;
pub mod plain;
mod run;
mod serialize;
mod shorten;
mod variants;

pub use algorithm::{Algorithm, goal_counter, solve};
pub use breadth_first::{Search, breadth_first};
pub(crate) use lifted::siw_r_from;
pub use lifted::{iw, siw_r};
pub use novelty::Novelty;
pub use options::Options;
pub(crate) use options::Record;
pub use order::Order;
pub use run::{Run, Segment, Status, Stuck};
pub use shorten::shorten;
pub use variants::{follow_policy, iw_phi, siw_phi};
