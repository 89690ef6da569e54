//! State spaces, tuple graphs, exact width and the properties of policies.

mod space;
pub(crate) mod space_graph;
mod tuple_graph;

pub use space::StateSpace;
pub(crate) use tuple_graph::TupleGraph;
