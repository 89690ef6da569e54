//! The constants of a domain and the objects of a problem.

use std::cell::RefCell;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::limits::{MAX_OBJECTS, MAX_UNDECLARED};
use super::sexp::{Items, Sexp};
use super::slips::{is_dash, new_name};
use super::syntax::{Domain, Object};
use super::types::{sorted, typed_list};
use crate::support::InputError;

/// The objects that are declared so far.
#[derive(Default)]
pub(super) struct Objects<'a> {
    pub list: Vec<Object>,
    indices: FxHashMap<&'a str, u32>,
    /// Those of the list that have been declared once more.
    repeated: FxHashSet<u32>,
    /// In a domain: the names that it uses and does not declare, each with the error for a problem
    /// that does not declare it either. They are numbered on from the list.
    undeclared: Option<RefCell<IndexMap<String, InputError>>>,
}

impl<'a> Objects<'a> {
    pub fn of_domain() -> Self {
        Self {
            undeclared: Some(RefCell::default()),
            ..Self::default()
        }
    }

    /// Gives `domain` its constants, the undeclared ones last.
    pub fn into_constants(mut self, domain: &mut Domain) {
        for (name, error) in self.undeclared.unwrap_or_default().into_inner() {
            domain.undeclared.push((self.list.len() as u32, error));
            let types = vec![0];
            self.list.push(Object { name, types });
        }
        domain.constants = self.list;
    }

    /// The constants of `domain`, and after them the objects in `sections`.
    pub fn of_problem(
        mut sections: impl Iterator<Item = Items<'a>>,
        domain: &'a Domain,
    ) -> Result<Self, InputError> {
        let names = domain.constants.iter().map(|constant| &*constant.name);
        let mut objects = Self {
            list: domain.constants.clone(),
            indices: names.zip(0..).collect(),
            ..Self::default()
        };
        sections.try_for_each(|section| objects.declare(section, domain))?;
        let mut undeclared = domain.undeclared.iter();
        match undeclared.find(|(index, _)| !objects.repeated.contains(index)) {
            Some((_, error)) => Err(error.clone()),
            None => Ok(objects),
        }
    }

    /// Reads a typed list of objects. One that is declared again has the types of both places.
    pub fn declare(&mut self, section: Items<'a>, domain: &Domain) -> Result<(), InputError> {
        for group in typed_list(section)? {
            let own = group.resolve(domain)?;
            let ancestors = own.iter().map(|&own| &domain.types[own as usize].ancestors);
            let types = sorted(ancestors.flatten().copied());
            let mut last = None;
            for entry in group.entries {
                let name = new_name(entry, "the name of an object")?;
                if let (Some(last), Some(&kind)) = (last, domain.type_names.get(name)) {
                    check_dash(last, entry, name, types.contains(&kind) && kind != 0);
                }
                self.add(name, &types, entry)?;
                last = Some(name);
            }
        }
        Ok(())
    }

    fn add(&mut self, name: &'a str, types: &[u32], at: Sexp<'_>) -> Result<(), InputError> {
        let index = *self.indices.entry(name).or_insert(self.list.len() as u32);
        if let Some(object) = self.list.get_mut(index as usize) {
            let both = sorted(object.types.iter().chain(types).copied());
            if both != object.types && both != types {
                at.warn("this object is declared again with another type; it has both");
            }
            object.types = both;
            self.repeated.insert(index);
        } else if self.list.len() == MAX_OBJECTS {
            let cause = format!("there are more objects than the limit of {MAX_OBJECTS}");
            return Err(at.error(cause));
        } else {
            self.list.push(Object {
                name: name.to_owned(),
                types: types.to_vec(),
            });
        }
        Ok(())
    }

    pub fn get(&self, name: &str) -> Option<u32> {
        self.indices.get(name).copied()
    }

    /// The object that `item` names. A domain may name one that only its problems declare.
    pub fn find(&self, item: Sexp<'_>) -> Result<u32, InputError> {
        let name = item.name("an object")?;
        if let Some(index) = self.get(name) {
            return Ok(index);
        }
        let error = || {
            let error = item.error(format!("the object `{name}` is not declared"));
            error.suggest(name, self.indices.keys().copied())
        };
        let mut undeclared = self.undeclared.as_ref().ok_or_else(error)?.borrow_mut();
        let index = match undeclared.get_index_of(name) {
            Some(index) => index,
            None if undeclared.len() == MAX_UNDECLARED => return Err(error()),
            None => {
                new_name(item, "an object or a variable")?;
                item.warn(format!(
                    "`{name}` is not among the domain's `:constants`, so each problem must declare it"
                ));
                let error = error().or_help(
                    "add it to the domain's `:constants`, or to the `:objects` of each problem",
                );
                undeclared.insert_full(name.to_owned(), error).0
            }
        };
        Ok((self.list.len() + index) as u32)
    }
}

/// Warns of a slip in the `-` between the object `last` and an entry that is the name of a type.
/// It is no error, since published benchmarks have such slips, and planners read them as objects.
fn check_dash(last: &str, entry: Sexp<'_>, name: &str, has_that_type: bool) {
    let read = format!("the type `{name}` is read as an object here");
    if last.ends_with(|c| c == '-' || is_dash(c)) {
        entry.warn(format!(
            "{read}; is a space missing before the `-` of `{last}`?"
        ));
    } else if !has_that_type {
        entry.warn(format!("{read}; is a `-` missing before it?"));
    }
}
