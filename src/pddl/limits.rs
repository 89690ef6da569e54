//! Bounds on what is read. They keep stack, memory and time small on any input.

/// Parentheses inside one another.
pub(super) const MAX_NESTING: usize = 256;

/// Words and lists in a file.
pub(super) const MAX_ITEMS: usize = 8_000_000;

/// Objects of a problem, constants included.
pub(super) const MAX_OBJECTS: usize = 1_000_000;

/// Types of a domain.
pub(super) const MAX_TYPES: usize = 10_000;

/// Types above one type.
pub(super) const MAX_SUPERTYPES: usize = 100;

/// Parameters and quantified variables of one action, rule or goal.
pub(super) const MAX_VARIABLES: usize = 1_000;

/// Layers of derived predicates, each negating the one below.
pub(super) const MAX_STRATA: usize = 32;

/// Objects that a domain names and leaves to its problems to declare.
pub(super) const MAX_UNDECLARED: usize = 1_000;

/// Warnings that are kept for one file. Each takes a pass over the text to find its line.
pub(super) const MAX_WARNINGS: usize = 20;
