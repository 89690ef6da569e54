//! Objects, atoms, states and transitions (Def. 3); plans and their replay.

mod builder;
mod goal_literals;
pub(crate) mod ground;
mod ids;
mod instance;
mod lifted;
mod model;
mod plan;
mod plan_file;
pub(crate) mod query;
#[cfg(test)]
pub(crate) mod random;
mod relaxation;
mod replay;
mod schemas;
mod state;
mod successors;
mod vocabulary;

pub use builder::{InstanceBuilder, VocabularyBuilder};
pub(crate) use ids::{AtomId, ObjectId};
pub use instance::Instance;
pub use lifted::Task;
pub use model::Model;
pub use plan::{Action, Plan};
pub(crate) use relaxation::{Explorer, Node, Relaxation, RelaxedPlan, Signature};
pub use replay::{InvalidPlan, Replay, replay};
pub use state::{Atom, State};
pub(crate) use successors::{
    Change, Difference, Generator, GoalCounter, Join, Pacer, Predicates, Relevance, Root,
    Successors, Symmetry, View, Visitor, has,
};
pub use vocabulary::Vocabulary;
pub(crate) use vocabulary::{Symbol, SymbolKind};

#[cfg(test)]
mod tests;
