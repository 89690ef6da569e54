//! Novelty, IW, the SIW family and policy execution.

mod algorithm;
mod best_first;
mod breadth_first;
mod effort;
mod expander;
mod fallback;
mod goal;
mod improve;
mod lifted;
mod novelty;
mod options;
mod order;
pub mod plain;
mod run;
mod serialize;
mod shorten;
mod variants;

pub(crate) use algorithm::solve_unreplayed;
pub use algorithm::{Algorithm, goal_counter, solve};
pub(crate) use best_first::bfws_from;
pub(crate) use best_first::relaxed_dead_end;
pub use improve::improve;
pub(crate) use improve::improve_quickly;
pub(crate) use lifted::siw_r_from;
pub use lifted::{iw, siw_r};
pub(crate) use novelty::Novelty;
pub use options::Options;
pub(crate) use options::Record;
pub use order::Order;
pub use run::{Run, Segment, Status, Stuck};
pub(crate) use shorten::{drop_needless, shorten};
pub use variants::{follow_policy, iw_phi, siw_phi};
