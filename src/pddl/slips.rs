//! Words that PDDL's loose syntax would take for names, but that nobody means as one.

use super::sexp::Sexp;
use crate::support::InputError;

/// The name that `item` declares.
///
/// Real files stray from PDDL's letters, digits, `-` and `_`, so only what has the look of a
/// comment or of another language's list is refused.
pub(super) fn new_name<'a>(item: Sexp<'a>, what: &str) -> Result<&'a str, InputError> {
    let name = item.name(what)?;
    let help = if ["#", "//", "/*", "%"]
        .iter()
        .any(|mark| name.starts_with(mark))
    {
        "a comment starts with `;`"
    } else if name.contains(',') {
        "names are separated by spaces alone"
    } else if name.contains("..") || name.contains('…') {
        "PDDL has no ranges: write out each name"
    } else if name.ends_with(':') {
        "a type follows its names, as in `a b - block`"
    } else if name.starts_with(['[', '{', '"', '\'', '`', '“', '‘']) || name.ends_with(['”', '}'])
    {
        "names stand without quotes or brackets"
    } else if !name.contains(char::is_alphanumeric) {
        "a name needs a letter or a digit"
    } else {
        return Ok(name);
    };
    Err(item.expected(what).with_help(help))
}

/// A word processor or a PDF leaves these in place of `-`.
pub(super) fn is_dash(character: char) -> bool {
    matches!(
        character,
        '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{fe63}' | '\u{ff0d}'
    )
}
