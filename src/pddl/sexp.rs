//! Text to nested lists of words, each with its place in the file.

use std::cell::RefCell;
use std::ops::Range;

use super::limits::{MAX_ITEMS, MAX_NESTING, MAX_WARNINGS};
use crate::support::{InputError, Limits, Pace, Source, is_fence};

/// All the lists and words of a file, in the order in which they start.
pub(super) struct Tree<'a> {
    source: &'a Source,
    /// The text in lower case, byte for byte in the same places.
    text: String,
    nodes: Vec<Node>,
    pace: Pace<'a>,
    warnings: RefCell<Vec<String>>,
}

#[derive(Clone, Copy)]
struct Node {
    start: u32,
    end: u32,
    /// The first node that is not inside this one.
    next: u32,
}

/// A word or a list.
#[derive(Clone, Copy)]
pub(super) struct Sexp<'a> {
    tree: &'a Tree<'a>,
    index: u32,
}

/// What is left of a list.
#[derive(Clone)]
pub(super) struct Items<'a> {
    tree: &'a Tree<'a>,
    indices: Range<u32>,
}

/// `text` in lower case, except for the rare letters whose length would change.
pub(crate) fn fold_case(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let fold = |letter: char| {
        let lower = letter.to_lowercase().next();
        (lower.filter(|lower| lower.len_utf8() == letter.len_utf8())).unwrap_or(letter)
    };
    text.chars().map(fold).collect()
}

/// `?` starts a variable even with no space before it.
fn ends_word(character: char) -> bool {
    matches!(character, '(' | ')' | ';' | '?')
        || character.is_whitespace()
        || character.is_control()
}

/// Why this can be no word of PDDL, if it cannot.
fn flaw(word: &str) -> Option<&'static str> {
    if word.contains(char::REPLACEMENT_CHARACTER) {
        Some("a letter of this word is not UTF-8; save the file as UTF-8")
    } else {
        is_fence(word)
            .then_some("a file is read from one code block, with a line of ``` at each end")
    }
}

impl<'a> Tree<'a> {
    pub fn parse(source: &'a Source, limits: &'a Limits) -> Result<Self, InputError> {
        source.check_size()?;
        let pace = Pace::new(limits);
        let text = fold_case(source.text());
        let mut nodes: Vec<Node> = Vec::new();
        let mut open: Vec<usize> = Vec::new();
        let (mut start, mut comma) = (0, None);
        while let Some(first) = text[start..].chars().next() {
            source.poll(&pace)?;
            let mut end = start + first.len_utf8();
            let fail = move |cause: &str| Err(source.error(start..end, cause));
            let node = |end: usize, index: usize| Node {
                start: start as u32,
                end: end as u32,
                next: index as u32 + 1,
            };
            match first {
                '(' if open.len() == MAX_NESTING => {
                    return fail(&format!(
                        "parentheses are nested deeper than the limit of {MAX_NESTING}"
                    ));
                }
                '(' => {
                    open.push(nodes.len());
                    nodes.push(node(end, nodes.len()));
                }
                ')' => {
                    let Some(list) = open.pop() else {
                        return Err(surplus_parenthesis(source, &text, &nodes, start));
                    };
                    nodes[list].end = end as u32;
                    nodes[list].next = nodes.len() as u32;
                }
                ';' => end += text[end..].find('\n').unwrap_or(text.len() - end),
                _ if first.is_whitespace() => {}
                _ if first.is_control() => return fail("a control character is not PDDL"),
                _ => {
                    end += text[end..].find(ends_word).unwrap_or(text.len() - end);
                    let word = &text[start..end];
                    let name = word.trim_end_matches(',');
                    if let Some(cause) = flaw(word) {
                        return Err(source.error(start..end, cause));
                    }
                    comma = comma.or((name != word).then_some(end - 1..end));
                    nodes.extend((!name.is_empty()).then(|| node(start + name.len(), nodes.len())));
                }
            }
            if nodes.len() > MAX_ITEMS {
                return fail(&format!(
                    "there are more words and lists than the limit of {MAX_ITEMS}"
                ));
            }
            start = end;
        }
        let cause = "PDDL has no commas, so one after a word is read as a space";
        let warning = comma.map(|at| source.error(at, cause).headline());
        match open.last() {
            Some(&list) => Err(missing_parenthesis(source, &text, &nodes, list)),
            None => Ok(Self {
                source,
                text,
                nodes,
                pace,
                warnings: RefCell::new(Vec::from_iter(warning)),
            }),
        }
    }

    /// What is inside no list.
    pub fn top(&'a self) -> Items<'a> {
        Items {
            tree: self,
            indices: 0..self.nodes.len() as u32,
        }
    }

    pub fn source(&self) -> &Source {
        self.source
    }

    /// What was odd but did not stop the reading, each with its place.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.take()
    }
}

fn opens_section(text: &str, node: Node) -> bool {
    let rest = text[node.start as usize..].strip_prefix('(');
    rest.is_some_and(|rest| rest.trim_start().starts_with(':'))
}

/// Sections do not nest, so one that holds another is the one that lacks its `)`.
fn missing_parenthesis(source: &Source, text: &str, nodes: &[Node], open: usize) -> InputError {
    let sections = (0..nodes.len()).filter(|&index| opens_section(text, nodes[index]));
    let mut pairs = sections.clone().zip(sections.skip(1));
    let swallowing = pairs.find(|&(outer, inner)| inner < nodes[outer].next as usize);
    let start = nodes[swallowing.map_or(open, |(outer, _)| outer)].start as usize;
    (source.error(start..start + 1, "this `(` is never closed"))
        .with_help("a `)` is missing somewhere after it")
}

/// The `)` too many is where the definition ends early, not where the file runs out of `(`.
fn surplus_parenthesis(source: &Source, text: &str, nodes: &[Node], at: usize) -> InputError {
    let error = source.error(at..at + 1, "this `)` closes nothing");
    match nodes.first() {
        Some(first)
            if (first.next as usize) < nodes.len()
                && text.as_bytes()[first.start as usize] == b'(' =>
        {
            let line = 1 + text[..first.end as usize].matches('\n').count();
            error.with_help(format!(
                "the definition already ends on line {line}: look for a `)` too many up to there"
            ))
        }
        _ => error,
    }
}

impl<'a> Sexp<'a> {
    fn node(self) -> Node {
        self.tree.nodes[self.index as usize]
    }

    pub fn span(self) -> Range<usize> {
        self.node().start as usize..self.node().end as usize
    }

    pub fn word(self) -> Option<&'a str> {
        Some(&self.tree.text[self.span()]).filter(|text| !text.starts_with('('))
    }

    pub fn items(self) -> Option<Items<'a>> {
        self.word().is_none().then(|| Items {
            tree: self.tree,
            indices: self.index + 1..self.node().next,
        })
    }

    /// The word that this list starts with.
    pub fn keyword(self) -> Option<&'a str> {
        self.items()?.next()?.word()
    }

    /// Whether this is `()`.
    pub fn is_empty(self) -> bool {
        self.items().is_some_and(|mut items| items.next().is_none())
    }

    pub fn error(self, cause: impl Into<String>) -> InputError {
        self.tree.source.error(self.span(), cause)
    }

    /// Notes something odd at this place.
    pub fn warn(self, cause: impl Into<String>) {
        if self.takes_warnings() {
            let warning = self.error(cause).headline();
            self.tree.warnings.borrow_mut().push(warning);
        }
    }

    /// False once the file has as many warnings as are kept.
    pub fn takes_warnings(self) -> bool {
        self.tree.warnings.borrow().len() < MAX_WARNINGS
    }

    /// Fails at a limit. Each loop over the parts of a file calls it.
    pub fn poll(self) -> Result<(), InputError> {
        self.tree.source.poll(&self.tree.pace)
    }

    pub fn expected(self, what: &str) -> InputError {
        match self.word() {
            Some(word) => self.error(format!("expected {what}, found `{word}`")),
            None => self.error(format!("expected {what}, found a list")),
        }
    }

    /// A refusal of a part of PDDL that is not classical planning.
    pub fn unsupported(self, what: &str) -> InputError {
        (self.error(format!("{what} are not supported")))
            .with_help("only classical PDDL is read: STRIPS, ADL, derived predicates, action costs")
    }

    /// This word, if it can name something.
    pub fn name(self, what: &str) -> Result<&'a str, InputError> {
        self.poll()?;
        let name = self.word().filter(|word| !word.starts_with(['?', ':']));
        name.ok_or_else(|| self.expected(what))
    }

    pub fn list(self, what: &str) -> Result<Items<'a>, InputError> {
        self.items().ok_or_else(|| self.expected(what))
    }

    /// The first word of this list, its place, and the rest of the list.
    pub fn split(self, what: &str) -> Result<(&'a str, Self, Items<'a>), InputError> {
        self.poll()?;
        let mut items = self.list(what)?;
        let Some(head) = items.next() else {
            return Err(self.error(format!("expected {what}, found `()`")));
        };
        match head.word() {
            Some(word) => Ok((word, head, items)),
            None => Err(self.error(format!(
                "expected {what}, found a list that starts with a list"
            ))),
        }
    }

    /// What follows the first word of this list, which must be as in `form`.
    pub fn operands<const N: usize>(self, form: &str) -> Result<[Self; N], InputError> {
        let wrong = |at: Self, cause| at.error(format!("{cause}: the form is `{form}`"));
        let mut items = self.list(form)?.skip(1);
        let mut operands = [self; N];
        for operand in &mut operands {
            *operand = (items.next()).ok_or_else(|| wrong(self, "a part is missing here"))?;
        }
        match items.next() {
            Some(extra) => Err(wrong(extra, "this is one part too many")),
            None => Ok(operands),
        }
    }
}

impl<'a> Iterator for Items<'a> {
    type Item = Sexp<'a>;

    fn next(&mut self) -> Option<Sexp<'a>> {
        let item = Sexp {
            tree: self.tree,
            index: self.indices.next()?,
        };
        self.indices.start = item.node().next;
        Some(item)
    }
}
