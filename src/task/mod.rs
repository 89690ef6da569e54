//! Objects, atoms, states and transitions (Def. 3); plans and their replay.

mod instance;
mod model;
mod state;
mod vocabulary;

pub use instance::Instance;
pub use model::Model;
pub use state::{Atom, State};
pub(crate) use vocabulary::SymbolKind;
pub use vocabulary::Vocabulary;
