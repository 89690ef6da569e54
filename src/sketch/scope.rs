//! The states at which a sketch must have its width.

/// The states that a bound on the width speaks of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// Every reachable state that is solvable (Def. 35).
    #[default]
    All,
    /// The initial state, its nearest subgoals, theirs, and so on. That is all that SIW_R needs.
    Reached,
}

impl Scope {
    /// Every scope.
    pub const ALL: [Self; 2] = [Self::All, Self::Reached];

    /// The scope with this [`name`](Self::name).
    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|own| own.name() == name)
    }

    /// `all` or `reached`.
    pub fn name(self) -> &'static str {
        match self {
            Self::All => "all",
            Self::Reached => "reached",
        }
    }
}
