//! What the schedule asks of a seeker.

use crate::learn::halt::Halt;

/// It offers what it finds to the incumbent.
pub trait Seeker: Send {
    /// Does a short piece of work.
    fn take_turn(&mut self) -> Result<(), Halt>;
}
