//! What the schedule asks of a seeker.

use crate::learn::halt::Halt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    Worked,
    /// It has nothing to do yet.
    Waiting,
    Done,
}

/// It offers what it finds to the incumbent.
pub trait Seeker: Send {
    /// Does a short piece of work.
    fn take_turn(&mut self) -> Result<Turn, Halt>;

    /// Its share of the seekers' time.
    fn share(&self) -> u32;

    /// Whether it ends by itself, and does the same work whatever the clock says.
    fn ends(&self) -> bool;
}
