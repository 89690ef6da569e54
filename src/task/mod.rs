//! Objects, atoms, states and transitions (Def. 3); plans and their replay.

mod action;
mod builder;
mod choices;
mod compiled;
mod goal_choices;
mod goal_literals;
pub(crate) mod ground;
mod ids;
mod impossible;
mod instance;
mod lifted;
mod loading;
mod model;
mod negation;
mod operators;
mod pacer;
mod plan;
mod plan_file;
pub(crate) mod query;
#[cfg(test)]
pub(crate) mod random;
mod relaxation;
mod replay;
mod schemas;
mod size_probe;
mod state;
mod successors;
mod template;
mod vocabulary;
mod wish;

pub use action::Action;
pub use builder::{InstanceBuilder, VocabularyBuilder};
pub(crate) use choices::Choices;
pub(crate) use ids::{AtomId, ObjectId};
pub use instance::Instance;
pub use lifted::Task;
pub use model::Model;
pub(crate) use operators::{Operator, OperatorId, Operators};
pub(crate) use pacer::Pacer;
pub use plan::Plan;
pub(crate) use relaxation::{
    Agenda, Exclusions, Landmarks, Losses, Node, Relaxation, RelaxedPlan, RelaxedPlanner, RuleId,
    Signature, Way,
};
pub(crate) use replay::replay_within;
pub use replay::{InvalidPlan, Replay, replay};
pub use state::{Atom, State};
pub(crate) use successors::{
    Change, Difference, Generator, GoalCounter, Join, Predicates, Relevance, Root, Successors,
    Symmetry, View, Visitor, append, has, is_unconditional,
};
pub(crate) use template::AtomTable;
pub use vocabulary::Vocabulary;
pub(crate) use vocabulary::{Symbol, SymbolKind};
pub(crate) use wish::Wish;

#[cfg(test)]
mod tests;
