//! From good classes to rules: as general as the examples allow, and then as few as can be.

mod parts;
mod repair;
mod spec;

#[cfg(test)]
pub use parts::narrowest;
#[cfg(test)]
pub use parts::rule_of;
pub use repair::repair;
pub use spec::Spec;
