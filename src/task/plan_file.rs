//! Reads plans as planners and people write them.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Action, Plan, Task};
use crate::pddl::{fold_case, wrong_arity};
use crate::support::{InputError, Source};

impl Plan {
    /// Reads steps `(action object…)`, in any letter case and with comments after `;`.
    ///
    /// A step may have a number or time before it and a duration after it, as in
    /// `0.001: (pick a) [1]`. A step on a line of its own needs no parentheses.
    ///
    /// Unknown names and wrong numbers of arguments are errors here. All else that can be wrong
    /// with a plan is for [`replay`](super::replay()) to find.
    pub fn parse(source: &Source, task: &Task) -> Result<Self, InputError> {
        let text = fold_case(source.text());
        let schemas = task.domain.schemas.iter().map(|schema| &*schema.name);
        let objects = task.problem.objects.iter().map(|object| &*object.name);
        let mut reader = Reader {
            source,
            task,
            text: &text,
            at: 0,
            schemas: schemas.zip(0..).collect(),
            objects: objects.zip(0..).collect(),
            time: f64::NEG_INFINITY,
            actions: Vec::new(),
        };
        while reader.skip_blank(true) {
            reader.step()?;
        }
        Ok(Self {
            actions: reader.actions,
        })
    }
}

type Span = Range<usize>;

struct Reader<'a> {
    source: &'a Source,
    task: &'a Task,
    text: &'a str,
    at: usize,
    schemas: FxHashMap<&'a str, u32>,
    objects: FxHashMap<&'a str, u32>,
    /// The number or time of the last step that had one.
    time: f64,
    actions: Vec<Action>,
}

fn is_space(character: char) -> bool {
    character.is_whitespace() || character == '\u{200b}'
}

fn is_in_word(character: char) -> bool {
    !is_space(character) && !matches!(character, '(' | ')' | ';')
}

fn is_in_number(character: char) -> bool {
    character.is_ascii_digit() || character == '.'
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> Span {
        let start = self.at;
        self.at = self.text.len() - self.rest().trim_start_matches(wanted).len();
        start..self.at
    }

    fn take(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    /// Skips spaces and comments, and line ends if `lines`. Tells whether anything else follows.
    fn skip_blank(&mut self, lines: bool) -> bool {
        loop {
            self.take_while(|c| is_space(c) && (lines || c != '\n'));
            if !self.rest().starts_with([';', '#']) {
                return !self.rest().is_empty() && !self.rest().starts_with('\n');
            }
            self.take_while(|c| c != '\n');
        }
    }

    fn error(&self, span: Span, cause: &str) -> InputError {
        let step = self.actions.len() + 1;
        self.source.error(span, format!("step {step}: {cause}"))
    }

    fn step(&mut self) -> Result<(), InputError> {
        self.label()?;
        let start = self.at;
        let enclosed = self.take("(");
        let mut words = Vec::new();
        while self.skip_blank(enclosed) && !self.rest().starts_with(['(', ')', '[']) {
            words.push(self.take_while(is_in_word));
        }
        if enclosed
            && words
                .first()
                .is_some_and(|word| &self.text[word.clone()] == "define")
        {
            return Err(self
                .source
                .error(start..self.at, "this is PDDL, not a plan"));
        }
        if enclosed && !self.take(")") {
            return Err(self.error(start..start + 1, "this `(` is not closed after the objects"));
        }
        let action = self.action(&words, start..self.at)?;
        self.duration(enclosed)?;
        self.actions.push(action);
        Ok(())
    }

    /// Skips `3:`, `0.001:`, `3.`, `3)` or `step 3:`.
    fn label(&mut self) -> Result<(), InputError> {
        let start = self.at;
        let worded = self.take("step");
        self.skip_blank(false);
        let number = self.take_while(is_in_number);
        self.skip_blank(false);
        let marked = self.take(":") || self.take(")");
        let apart = self.at > number.end || self.rest().starts_with('(');
        match self.text[number.clone()].parse::<f64>() {
            Ok(time) if marked || (apart && !worded) => {
                if time < self.time {
                    let error = self.error(number, "its number or time is before the last step's");
                    return Err(error.with_help("put the steps in the order in which they happen"));
                }
                self.time = time;
                self.skip_blank(true);
            }
            _ => self.at = start,
        }
        Ok(())
    }

    /// Skips `[1.5]`, or the cost `(1)` that Fast Downward prints after a step without parentheses.
    fn duration(&mut self, enclosed: bool) -> Result<(), InputError> {
        self.skip_blank(false);
        let start = self.at;
        let closed = if self.take("[") {
            // LPG writes `[D:1.00; C:0.10]`.
            self.take_while(|c| !matches!(c, ']' | '(' | '\n'));
            self.take("]")
        } else if !enclosed && self.take("(") {
            !self.take_while(is_in_number).is_empty() && self.take(")")
        } else {
            true
        };
        if !closed {
            return Err(self.error(start..self.at, "expected a duration such as `[1]`"));
        }
        Ok(())
    }

    fn action(&self, words: &[Span], whole: Span) -> Result<Action, InputError> {
        let Some((name, arguments)) = words.split_first() else {
            return Err(self.error(whole, "expected an action such as `(pick a b)`"));
        };
        let schema = self.find(&self.schemas, name, "the domain has no action")?;
        let declared = &self.task.domain.schemas[schema as usize];
        if arguments.len() != declared.parameters.len() {
            let cause = wrong_arity(&declared.name, declared.parameters.len(), arguments.len());
            return Err(self.error(whole, &cause));
        }
        let object = |word| self.find(&self.objects, word, "the problem has no object");
        let objects = arguments.iter().map(object).collect::<Result<_, _>>()?;
        Ok(Action { schema, objects })
    }

    fn find(
        &self,
        names: &FxHashMap<&str, u32>,
        word: &Span,
        lack: &str,
    ) -> Result<u32, InputError> {
        let name = &self.text[word.clone()];
        names.get(name).copied().ok_or_else(|| {
            let error = self.error(word.clone(), &format!("{lack} `{name}`"));
            error.suggest(name, names.keys().copied())
        })
    }
}
