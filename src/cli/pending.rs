//! Stands in for library functions that have not landed yet. Each goes when the real one arrives.

use crate::features::Expr;
use crate::learn::{Event, Options, Outcome, Training};
use crate::report::results::Validation;
use crate::sketch::Sketch;
use crate::support::{InputError, Limit, Limits};
use crate::task::{Plan, Task};

pub(super) fn learn(
    _: &[Training],
    _: &Options,
    _: &mut dyn FnMut(Event),
) -> Result<Outcome, InputError> {
    unimplemented!()
}

pub(super) fn pool(_: &[Training], _: &Options) -> Result<Result<Vec<Expr>, Limit>, InputError> {
    unimplemented!()
}

pub(super) fn shorten(_: &Task, _: &Plan, _: &Limits) -> Plan {
    unimplemented!()
}

#[derive(Default)]
pub(super) struct Page<'a> {
    pub title: &'a str,
    pub sketch: Option<&'a Sketch>,
    pub findings: &'a [String],
    pub history: &'a [(f64, u32)],
    pub validation: Option<&'a Validation>,
}

impl Page<'_> {
    pub fn render(&self) -> String {
        unimplemented!()
    }
}

pub(super) mod export {
    use crate::sketch::Sketch;
    pub type GraphTooLarge = std::fmt::Error;
    pub fn latex(_: &Sketch) -> String {
        unimplemented!()
    }
    pub fn dot(_: &Sketch) -> Result<String, GraphTooLarge> {
        unimplemented!()
    }
    pub fn svg(_: &Sketch) -> Result<String, GraphTooLarge> {
        unimplemented!()
    }
}
