//! Stands in for library functions that have not landed yet. Each goes when the real one arrives.

use crate::features::Expr;
use crate::learn::{Event, Options, Outcome, Training};
use crate::support::{InputError, Limit};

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
