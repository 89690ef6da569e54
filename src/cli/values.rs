//! Parsers for the values of flags that several commands share.

use std::num::NonZeroUsize;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::job::MAX_WIDTH;
use crate::sketch::{Scope, Termination};
use crate::support::allowed_memory;

/// The default of `--memory-limit`.
pub(super) const MEMORY_LIMIT: &str = "4G";

const MAX_THREADS: usize = 1024;

pub(super) fn threads(text: &str) -> Result<NonZeroUsize, String> {
    text.parse()
        .ok()
        .filter(|threads: &NonZeroUsize| threads.get() <= MAX_THREADS)
        .ok_or_else(|| format!("expected a number from 1 to {MAX_THREADS}"))
}

/// A number of seconds, which may have a fraction.
pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "expected a number of seconds, such as 60 or 0.5".to_owned())
}

/// A size in bytes, from a number of megabytes or a number with `K`, `M` or `G`. It is cut down to
/// what the system allows.
pub(super) fn bytes(text: &str) -> Result<usize, String> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = match text[number.len()..].to_ascii_uppercase().as_str() {
        "K" | "KB" | "KIB" => Some(1024.0),
        "" | "M" | "MB" | "MIB" => Some(1024.0 * 1024.0),
        "G" | "GB" | "GIB" => Some(1024.0 * 1024.0 * 1024.0),
        _ => None,
    };
    match (number.trim().parse::<f64>(), unit) {
        (Ok(number), Some(unit)) if number > 0.0 => {
            Ok(((number * unit) as usize).min(allowed_memory().unwrap_or(usize::MAX)))
        }
        _ => Err("expected megabytes, or a size such as 512M or 4G".to_owned()),
    }
}

pub(super) fn termination() -> impl TypedValueParser<Value = Termination> {
    PossibleValuesParser::new([
        PossibleValue::new("sieve").help("a count that only falls ranks a cycle"),
        PossibleValue::new("bounded").help("so does a count that only rises"),
    ])
    .map(|name| match name.as_str() {
        "bounded" => Termination::Bounded,
        _ => Termination::Sieve,
    })
}

pub(super) fn scope() -> impl TypedValueParser<Value = Scope> {
    PossibleValuesParser::new([
        PossibleValue::new(Scope::All.name()).help("every solvable state (Def. 35)"),
        PossibleValue::new(Scope::Reached.name())
            .help("the states that the sketch leads to from an initial state"),
    ])
    .map(|name| Scope::named(&name).expect("it is one of the names"))
}

pub(super) fn width(text: &str) -> Result<usize, String> {
    text.parse()
        .ok()
        .filter(|&width| width <= MAX_WIDTH)
        .ok_or_else(|| format!("expected a number from 0 to {MAX_WIDTH}"))
}
