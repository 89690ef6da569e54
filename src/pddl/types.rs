//! Typed lists and the hierarchy of types.

use std::iter::Take;

use rustc_hash::FxHashMap;

use super::limits::{MAX_SUPERTYPES, MAX_TYPES};
use super::sexp::{Items, Sexp};
use super::slips::{is_dash, new_name};
use super::syntax::{Domain, Names, Type};
use crate::support::InputError;

/// A name, and where it stands.
type Mention<'a> = (&'a str, Sexp<'a>);

/// Entries of a typed list that share what follows their `-`: no type, one, or an `either`.
pub(super) struct Group<'a> {
    pub entries: Take<Items<'a>>,
    pub types: Vec<Mention<'a>>,
}

/// Reads `a b - t c - (either u v) d`.
pub(super) fn typed_list(mut items: Items<'_>) -> Result<Vec<Group<'_>>, InputError> {
    let mut groups = Vec::new();
    let (mut start, mut count) = (items.clone(), 0);
    while let Some(item) = items.next() {
        item.poll()?;
        let word = item.word().unwrap_or("");
        let types = match word.strip_prefix('-') {
            // A word processor or a PDF leaves these, and each would pass for a name.
            None if word.starts_with(is_dash) => {
                return Err(item.error("this is a typographic dash; write a plain `-`"));
            }
            None => {
                count += 1;
                continue;
            }
            Some("") => match items.next() {
                Some(after) => type_names(after)?,
                None => return Err(item.error("a type must follow this `-`")),
            },
            Some(glued) => vec![(glued, item)],
        };
        let entries = start.take(count);
        groups.push(Group { entries, types });
        (start, count) = (items.clone(), 0);
    }
    groups.push(Group {
        entries: start.take(count),
        types: Vec::new(),
    });
    Ok(groups)
}

fn type_names(item: Sexp<'_>) -> Result<Vec<Mention<'_>>, InputError> {
    if item.keyword() != Some("either") {
        return Ok(vec![(item.name("a type")?, item)]);
    }
    let (_, _, names) = item.split("a type")?;
    let names = names.map(|name| Ok((name.name("a type")?, name)));
    let names: Vec<_> = names.collect::<Result<_, InputError>>()?;
    match names.len() {
        0 => Err(item.error("`either` needs at least one type")),
        1..=MAX_SUPERTYPES => Ok(names),
        _ => Err(item.error(format!(
            "`either` has more types than the limit of {MAX_SUPERTYPES}"
        ))),
    }
}

impl Group<'_> {
    /// The types of the group. With none given, that is `object`.
    pub fn resolve(&self, domain: &Domain) -> Result<Vec<u32>, InputError> {
        if self.types.is_empty() {
            return Ok(vec![0]);
        }
        let find = |&(name, at): &Mention<'_>| find(&domain.type_names, "type", name, at);
        self.types.iter().map(find).collect()
    }
}

/// The index of `name`, which must be declared as a `kind`.
pub(super) fn find(names: &Names, kind: &str, name: &str, at: Sexp<'_>) -> Result<u32, InputError> {
    names.get(name).copied().ok_or_else(|| {
        let error = at.error(format!("the {kind} `{name}` is not declared"));
        error.suggest(name, names.keys().map(String::as_str))
    })
}

/// Reads the `:types` sections. To name a type as a parent declares it.
pub(super) fn hierarchy<'a>(
    sections: impl Iterator<Item = Items<'a>>,
) -> Result<Vec<Type>, InputError> {
    let mut names = indexmap::IndexSet::from(["object"]);
    let mut declare = |(name, at): Mention<'a>| match names.insert_full(name).0 {
        MAX_TYPES => Err(at.error(format!(
            "there are more types than the limit of {MAX_TYPES}"
        ))),
        index => Ok(index),
    };
    let mut parents: FxHashMap<usize, Vec<(usize, Sexp<'a>)>> = FxHashMap::default();
    for section in sections {
        for group in typed_list(section)? {
            for entry in group.entries {
                let child = declare((new_name(entry, "a type")?, entry))?;
                for &(name, at) in &group.types {
                    let parent = declare((new_name(at, "a type").map(|_| name)?, at))?;
                    if child == 0 && parent != 0 {
                        let cause = format!("the types form a cycle: object - {name} - object");
                        return Err(at.error(cause).with_help("`object` is above every type"));
                    }
                    let known = parents.entry(child).or_default();
                    // `s t - s` puts `t` below `s`, and says nothing new of `s`.
                    if parent != 0
                        && parent != child
                        && known.iter().all(|&(other, _)| other != parent)
                    {
                        known.push((parent, at));
                    }
                }
            }
            (group.types.iter()).try_for_each(|&mention| declare(mention).map(drop))?;
        }
    }
    let ancestors = |own: usize| {
        // Each type found, with the position of the one that it was found from.
        let mut found = vec![(own, 0)];
        let mut next = 0;
        while let Some(&(child, _)) = found.get(next) {
            for &(parent, at) in parents.get(&child).into_iter().flatten() {
                if parent == own {
                    let back = |&position: &usize| (position > 0).then(|| found[position].1);
                    let path = std::iter::successors(Some(next), back);
                    let mut cycle: Vec<&str> = path.map(|step| names[found[step].0]).collect();
                    cycle.reverse();
                    cycle.push(names[own]);
                    return Err(at.error(format!("the types form a cycle: {}", cycle.join(" - "))));
                }
                if found.iter().all(|&(other, _)| other != parent) {
                    found.push((parent, next));
                }
                if found.len() > MAX_SUPERTYPES {
                    let name = names[own];
                    return Err(at.error(format!(
                        "`{name}` has more supertypes than the limit of {MAX_SUPERTYPES}"
                    )));
                }
            }
            next += 1;
        }
        Ok(sorted(
            found.iter().map(|&(index, _)| index as u32).chain([0]),
        ))
    };
    let types = names.iter().enumerate().map(|(index, &name)| {
        Ok(Type {
            name: name.to_owned(),
            ancestors: ancestors(index)?,
        })
    });
    types.collect()
}

pub(super) fn sorted(types: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut types: Vec<u32> = types.collect();
    types.sort_unstable();
    types.dedup();
    types
}
