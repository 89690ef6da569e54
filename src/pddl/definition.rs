//! The frame of a file: `(define (KIND NAME) SECTION…)`.

use super::sexp::{Items, Sexp, Tree};
use crate::support::InputError;

/// A domain or problem whose sections are not read yet. They may come in any order.
pub(super) struct Definition<'a> {
    pub name: &'a str,
    /// The place of the name.
    pub header: Sexp<'a>,
    sections: Items<'a>,
}

impl<'a> Definition<'a> {
    /// The one definition of this `kind` in the file, which may have the sections `known`.
    pub fn find(tree: &'a Tree<'a>, kind: &str, known: &[&str]) -> Result<Self, InputError> {
        let form = format!("`(define ({kind} NAME) …)`");
        let (mut found, mut other) = (None, None);
        for item in tree.top() {
            match item.keyword() {
                Some("define") => {}
                // The files of 1998 are Lisp.
                Some("in-package") => continue,
                _ if found.is_some() => {
                    return Err(
                        (item.error(format!("this comes after the end of the {kind}"))).with_help(
                            "look for a `)` too many before it; a comment starts with `;`",
                        ),
                    );
                }
                _ => return Err(item.error(format!("expected {form}"))),
            }
            let (_, _, mut sections) = item.split(&form)?;
            let header = sections.next().unwrap_or(item);
            match header.keyword() {
                Some(word) if word == kind && found.is_some() => {
                    return Err(header.error(format!("a file can hold only one {kind}")));
                }
                Some(word) if word == kind => found = Some((header, sections)),
                Some(word @ ("domain" | "problem")) => other = Some((header, word)),
                _ => return Err(header.error(format!("expected `({kind} NAME)`"))),
            }
        }
        let Some((header, sections)) = found else {
            return Err(match other {
                Some((header, word)) => (header.error(format!("this is a {word}, not a {kind}")))
                    .with_help("are the domain and the problem swapped?"),
                None => {
                    let cause = format!("the file is empty: expected {form}");
                    InputError::new(tree.source().name(), cause)
                }
            });
        };
        for section in sections.clone() {
            check_section(section, kind, known)?;
        }
        let [name] = header.operands(&format!("({kind} NAME)"))?;
        Ok(Self {
            name: name.name("a name")?,
            header,
            sections,
        })
    }

    /// The sections that start with `keyword`.
    pub fn sections(&self, keyword: &'static str) -> impl Iterator<Item = Sexp<'a>> + use<'a> {
        (self.sections.clone()).filter(move |section| section.keyword() == Some(keyword))
    }

    /// What follows `keyword` in each section that starts with it.
    pub fn bodies(&self, keyword: &'static str) -> impl Iterator<Item = Items<'a>> + use<'a> {
        self.sections(keyword).filter_map(|section| {
            let mut items = section.items()?;
            items.next().map(|_| items)
        })
    }

    /// The section that starts with `keyword`, unless it is absent or empty. Two are an error.
    pub fn only(&self, keyword: &'static str) -> Result<Option<Sexp<'a>>, InputError> {
        let mut sections = self.sections(keyword);
        let first = sections.next();
        match sections.next() {
            Some(second) => Err(second.error(format!("there is already a `{keyword}` section"))),
            None => Ok(first.filter(|first| first.items().into_iter().flatten().count() > 1)),
        }
    }
}

fn check_section(section: Sexp<'_>, kind: &str, known: &[&str]) -> Result<(), InputError> {
    let (keyword, at, mut body) = section.split("a section such as `(:requirements …)`")?;
    let refused = match keyword {
        // What a file uses is seen in the file, so what it declares does not matter.
        ":requirements" => {
            return match body.find(|item| item.word().is_none()) {
                Some(list) => Err(list.expected("a requirement such as `:strips`")),
                None => Ok(()),
            };
        }
        _ if known.contains(&keyword) => return Ok(()),
        ":durative-action" => "durative actions",
        ":process" | ":event" => "processes and events",
        ":constraints" if body.all(Sexp::is_empty) => return Ok(()),
        ":constraints" => "trajectory constraints and preferences",
        ":task" | ":method" | ":htn" => "hierarchical tasks",
        ":axiom" => {
            let error = at.error("the `:axiom` of PDDL 1.2 is not supported");
            return Err(error.with_help("write it as `(:derived (PREDICATE ?x…) CONDITION)`"));
        }
        _ => {
            let error = at.error(format!("a {kind} has no section `{keyword}`"));
            return Err(error.suggest(keyword, known.iter().copied().chain([":requirements"])));
        }
    };
    Err(at.unsupported(&format!("{refused} (`{keyword}`)")))
}
