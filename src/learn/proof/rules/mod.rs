//! From good classes to rules: as general as the examples allow, and then as few as can be.

mod fewest;
mod parts;
mod repair;
mod spec;

pub use fewest::fewer;
#[cfg(test)]
pub use parts::narrowest;
pub use parts::rule_of;
pub use repair::repair;
pub use spec::Spec;
