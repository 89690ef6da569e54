//! Counts, lists and states as parts of sentences.

use std::path::Path;

use crate::task::{Atom, Instance, State};

/// A state of a large problem has thousands of atoms; the JSON has them all.
const ATOMS_SHOWN: usize = 24;

/// `1 rule`, `2 rules`, `12,345 states`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let digits = count.to_string();
    let mut text = String::new();
    for (place, digit) in digits.chars().enumerate() {
        if place > 0 && (digits.len() - place).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    format!("{text} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first of many items, and a count of the rest.
pub(crate) fn first_few(items: &[String], shown: usize, separator: &str) -> String {
    match items.len().checked_sub(shown) {
        None | Some(0) => items.join(separator),
        Some(more) => format!("{} and {more} more", items[..shown].join(separator)),
    }
}

pub(crate) fn atoms(atoms: &[String]) -> String {
    match atoms {
        [] => "no changeable atom is true".to_owned(),
        _ => first_few(atoms, ATOMS_SHOWN, " "),
    }
}

pub(crate) fn file_name(path: &str) -> String {
    let name = Path::new(path).file_name().and_then(|name| name.to_str());
    name.unwrap_or(path).to_owned()
}

pub(crate) fn atom_names(instance: &Instance, state: &State) -> Vec<String> {
    let atoms = state.atoms().iter();
    atoms.map(|&atom| instance.atom_name(atom)).collect()
}

pub(crate) fn unmet_goals(instance: &Instance, state: &State) -> Vec<String> {
    let goals = instance.goals.iter();
    let unmet = goals.filter(|&&(atom, wanted)| state.contains(atom) != wanted);
    unmet.map(|&goal| literal_name(instance, goal)).collect()
}

pub(crate) fn literal_name(instance: &Instance, (atom, truth): (Atom, bool)) -> String {
    match truth {
        true => instance.atom_name(atom),
        false => format!("(not {})", instance.atom_name(atom)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_have_plurals_and_separators() {
        assert_eq!(counted(1, "rule"), "1 rule");
        assert_eq!(counted(100, "state"), "100 states");
        assert_eq!(counted(1_234_567, "state"), "1,234,567 states");
    }
}
