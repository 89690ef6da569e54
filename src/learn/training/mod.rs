//! The training problems: which are enumerated, run or skipped, and states sampled from them.

mod isomorphism;
mod problems;
mod sample;
mod space;
#[cfg(test)]
mod tests;

pub use problems::{Large, Problems, Setting, size};
pub use sample::{census, sample, wander};
pub use space::Space;
