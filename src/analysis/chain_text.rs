//! Reads the tuples of a chain.

use crate::support::{InputError, Source};
use crate::task::AtomId;

/// The policy of a chain has a rule and a feature for each tuple, so it is quadratic in them.
const MAX_TUPLES: usize = 2_000;

/// The tuples of `source`, each atom as its place in `names`.
pub(super) fn parse(source: &Source, names: &[String]) -> Result<Vec<Vec<AtomId>>, InputError> {
    let text = without_comments(source.text());
    let mut tuples = Vec::new();
    // Where the tuple that is being read opened, and its atoms so far.
    let mut open: Option<(usize, Vec<AtomId>)> = None;
    let mut at = 0;
    while let Some(skip) = text[at..].find(|c: char| !c.is_whitespace() && c != ',') {
        let start = at + skip;
        at = start + token_length(&text[start..]);
        match (&text[start..at], open.take()) {
            ("{", None) if tuples.len() == MAX_TUPLES => {
                let cause = format!("the chain has more than the limit of {MAX_TUPLES} tuples");
                return Err(source.error(start..at, cause));
            }
            ("{", None) => open = Some((start, Vec::new())),
            (_, None) => {
                let error = source.error(start..at, "expected `{`, which opens a tuple");
                return Err(error.with_help("a tuple looks like {(on a b), n=2}"));
            }
            ("{", Some((opened, _))) => return Err(unclosed(source, opened)),
            ("}", Some((_, atoms))) => tuples.push(atoms),
            (token, Some((opened, mut atoms))) => {
                let name = normalised(token);
                let atom = names.iter().position(|known| *known == name).ok_or_else(|| {
                    let cause = format!("`{name}` is not an atom of the language that holds in a reachable state");
                    source.error(start..at, cause).suggest(&name, names.iter().map(String::as_str))
                }).map(AtomId::new)?;
                if !atoms.contains(&atom) {
                    atoms.push(atom);
                }
                open = Some((opened, atoms));
            }
        }
    }
    match open {
        Some((opened, _)) => Err(unclosed(source, opened)),
        None if tuples.is_empty() => Err(InputError::new(source.name(), "the chain has no tuple")),
        None => Ok(tuples),
    }
}

fn unclosed(source: &Source, opened: usize) -> InputError {
    source.error(opened..opened + 1, "this tuple is never closed")
}

/// Comments become spaces, so that every other byte keeps its place.
fn without_comments(text: &str) -> String {
    let lines = text.split_inclusive('\n').map(|line| {
        let kept = line.split(';').next().unwrap_or(line);
        kept.to_owned() + &" ".repeat(line.len() - kept.len())
    });
    lines.collect()
}

/// The length of the brace, the atom in parentheses or the word that `text` starts with.
fn token_length(text: &str) -> usize {
    let mut depth = 0_usize;
    for (at, c) in text.char_indices() {
        match c {
            '{' | '}' | ',' => return at.max(1),
            '(' => depth += 1,
            ')' if depth <= 1 => return at + 1,
            ')' => depth -= 1,
            _ if depth == 0 && c.is_whitespace() => return at,
            _ => {}
        }
    }
    text.len()
}

/// The spelling that an encoding gives the atom. PDDL ignores case; feature names do not.
fn normalised(token: &str) -> String {
    if !token.starts_with('(') {
        return token.replace('!', "¬").replace("=inf", "=∞");
    }
    let spaced = token.to_lowercase().replace('(', " (");
    let words: Vec<&str> = spaced.split_whitespace().collect();
    words.join(" ").replace("( ", "(").replace(" )", ")")
}
