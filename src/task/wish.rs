//! The ways in which a goal can speak of an atom. Each gives a predicate a goal version.

/// What a goal says of an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Wish {
    /// The truth value that it asks for.
    pub truth: bool,
    /// Whether the literal is only part of one way to meet a [choice](super::Choices), and not
    /// needed in every goal state.
    pub is_option: bool,
}

impl Wish {
    /// The atom is a conjunct of the goal.
    pub const PLAIN: Self = Self::new(true, false);

    /// The plain one is first.
    pub const ALL: [Self; 4] = [
        Self::PLAIN,
        Self::new(false, false),
        Self::new(true, true),
        Self::new(false, true),
    ];

    pub const fn new(truth: bool, is_option: bool) -> Self {
        Self { truth, is_option }
    }

    /// Its place in [`Self::ALL`].
    pub(super) fn index(self) -> usize {
        usize::from(!self.truth) + 2 * usize::from(self.is_option)
    }

    /// What follows the predicate in the name of its goal version.
    pub fn suffix(self) -> &'static str {
        ["_g", "_ng", "_og", "_nog"][self.index()]
    }
}
