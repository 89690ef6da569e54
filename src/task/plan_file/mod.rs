//! Reads plans as planners, libraries and people write them.

mod cursor;
mod prose;

use rustc_hash::FxHashMap;

use super::{Action, Plan, Task};
use crate::pddl::{fold_case, wrong_arity};
use crate::support::{InputError, Limits, Pace, Source};
use cursor::{Cursor, Span};
use prose::{Names, is_message};

/// What unified-planning prints for a plan without steps.
const EMPTY_PLAN: &str = "sequentialplan:";

/// The step that FF adds where a goal is no conjunction.
const FF_GOAL_STEP: &str = "reach-goal";

impl Plan {
    /// Reads steps `(action object…)`, in any letter case and with comments after `;`.
    ///
    /// A step may also be a call `action(object, …)`, or bare words on a line of their own. It may
    /// have a number or time before it and a duration after it, as in `0.001: (pick a) [1]`. The
    /// steps may stand in a Python list, and between the lines that a planner prints around them.
    ///
    /// Unknown names and wrong numbers of arguments are errors here. All else that can be wrong
    /// with a plan is for [`replay`](super::replay()) to find.
    pub fn parse(source: &Source, task: &Task) -> Result<Self, InputError> {
        Self::parse_within(source, task, &Limits::default())
    }

    /// Like [`Plan::parse`], and gives up at a limit.
    pub(crate) fn parse_within(
        source: &Source,
        task: &Task,
        limits: &Limits,
    ) -> Result<Self, InputError> {
        let text = fold_case(source.text());
        let schemas = task.domain.schemas.iter().map(|schema| &*schema.name);
        let objects = task.problem.objects.iter().map(|object| &*object.name);
        let mut reader = Reader {
            source,
            task,
            pace: Pace::new(limits),
            cursor: Cursor { text: &text, at: 0 },
            names: Names {
                schemas: schemas.zip(0..).collect(),
                objects: objects.zip(0..).collect(),
            },
            time: f64::NEG_INFINITY,
            actions: Vec::new(),
        };
        reader.file()?;
        Ok(Self {
            actions: reader.actions,
        })
    }
}

struct Reader<'a> {
    source: &'a Source,
    task: &'a Task,
    pace: Pace<'a>,
    cursor: Cursor<'a>,
    names: Names<'a>,
    /// The number or time of the last step that had one.
    time: f64,
    actions: Vec<Action>,
}

impl Reader<'_> {
    /// Reads a header, the steps and a trailer. Other lines between steps are read as steps, and so
    /// refused: they may part two plans.
    fn file(&mut self) -> Result<(), InputError> {
        let mut is_first = true;
        loop {
            let start = self.cursor;
            let (mut has_message, mut last) = (false, None);
            while self.cursor.skip_blank(true) && !self.names.starts_step(self.cursor) {
                self.source.poll(&self.pace)?;
                let line = self.cursor.line();
                (has_message, last) = (has_message || is_message(line), Some(line));
            }
            let is_over = self.cursor.rest().is_empty();
            let is_skipped = match last {
                None => true,
                Some(line) if is_first && is_over => line.ends_with(EMPTY_PLAN),
                Some(_) => has_message && (is_first || is_over),
            };
            if !is_skipped {
                self.cursor = start;
                self.cursor.skip_blank(true);
                let help = match (is_first, is_over) {
                    (true, true) => "no line of this file is a step such as `(pick a b)`",
                    _ => "a file holds one plan, and a comment starts with `;`",
                };
                self.line().map_err(|error| error.or_help(help))?;
            } else if is_over {
                return Ok(());
            } else {
                self.line()?;
            }
            is_first = false;
        }
    }

    /// Reads steps up to the end of a line.
    fn line(&mut self) -> Result<(), InputError> {
        if self.cursor.rest().starts_with('[') && self.names.starts_step(self.cursor) {
            self.list()?;
        }
        while self.cursor.skip_blank(false) {
            self.label()?;
            self.step(&[])?;
            self.duration()?;
        }
        Ok(())
    }

    /// Reads `[a(x), b(y)]` or `['(a x)', '(b y)']`.
    fn list(&mut self) -> Result<(), InputError> {
        let start = self.cursor.at;
        self.cursor.take("[");
        while self.cursor.skip_blank(true) {
            if self.cursor.take("]") {
                return Ok(());
            }
            let quote = ["'", "\""].into_iter().find(|mark| self.cursor.take(mark));
            let at = self.cursor.at;
            self.step(&quote.map_or([",", "]"], |quote| [quote; 2]))?;
            self.cursor.skip_blank(false);
            if quote.is_some_and(|quote| !self.cursor.take(quote)) {
                self.actions.pop();
                return Err(self.error(at - 1..at, "this quote is not closed after the step"));
            }
            self.cursor.skip_blank(true);
            self.cursor.take(",");
        }
        Err(self
            .source
            .error(start..start + 1, "this `[` is never closed"))
    }

    fn error(&self, span: Span, cause: &str) -> InputError {
        let step = self.actions.len() + 1;
        self.source.error(span, format!("step {step}: {cause}"))
    }

    fn text(&self, span: &Span) -> &str {
        &self.cursor.text[span.clone()]
    }

    fn label(&mut self) -> Result<(), InputError> {
        if let Some(label) = self.cursor.label() {
            if label.time < self.time {
                let error = self.error(label.span, "its number or time is before the last step's");
                return Err(error.with_help("put the steps in the order in which they happen"));
            }
            self.time = label.time;
            self.cursor.skip_blank(true);
        }
        Ok(())
    }

    /// Reads a step in any of its forms. Bare words also stop at one of `ends`.
    fn step(&mut self, ends: &[&str]) -> Result<(), InputError> {
        let start = self.cursor.at;
        let mut words = Vec::new();
        if self.cursor.rest().starts_with('(') {
            self.enclosed(&mut words)?;
        } else {
            self.words(false, ends, &mut words)?;
            let is_call = match &words[..] {
                [name] if self.cursor.rest().starts_with('(') => {
                    let schema = self.names.schemas.get(self.text(name));
                    let schema = schema.map(|&schema| &self.task.domain.schemas[schema as usize]);
                    schema.is_some_and(|schema| !schema.parameters.is_empty())
                        || !self.cursor.cost()
                }
                _ => false,
            };
            if is_call {
                self.enclosed(&mut words)?;
                self.cursor.skip_blank(false);
            }
            self.cursor.cost();
        }
        let is_extra = matches!(&words[..], [name] if self.text(name) == FF_GOAL_STEP)
            && !self.names.schemas.contains_key(FF_GOAL_STEP);
        if !is_extra {
            let action = self.action(&words, start..self.cursor.at)?;
            self.actions.push(action);
        }
        Ok(())
    }

    /// Reads `(word…)`.
    fn enclosed(&mut self, words: &mut Vec<Span>) -> Result<(), InputError> {
        let start = self.cursor.at;
        self.cursor.take("(");
        self.words(true, &[], words)?;
        if self.cursor.take(")") {
            Ok(())
        } else if words
            .first()
            .is_some_and(|word| self.text(word) == "define")
        {
            let span = start..self.cursor.at;
            Err(self.source.error(span, "this is PDDL, not a plan"))
        } else {
            Err(self.error(start..start + 1, "this `(` is not closed after the objects"))
        }
    }

    /// Reads words with spaces or commas between them, over several `lines` or on one.
    fn words(
        &mut self,
        lines: bool,
        ends: &[&str],
        words: &mut Vec<Span>,
    ) -> Result<(), InputError> {
        let is_end = |c: char| "()".contains(c) || ends.iter().any(|end| end.starts_with(c));
        while self.cursor.skip_blank(lines)
            && !self.cursor.rest().starts_with(|c| c == '[' || is_end(c))
        {
            self.source.poll(&self.pace)?;
            if !self.cursor.take(",") {
                let is_in_word = |c: char| !c.is_whitespace() && !";,".contains(c) && !is_end(c);
                words.push(self.cursor.take_while(is_in_word));
            }
        }
        Ok(())
    }

    /// Skips `[1.5]`, or LPG's `[D:1.00; C:0.10]`.
    fn duration(&mut self) -> Result<(), InputError> {
        self.cursor.skip_blank(false);
        let start = self.cursor.at;
        if self.cursor.take("[") {
            self.cursor.take_while(|c| !matches!(c, ']' | '(' | '\n'));
            if !self.cursor.take("]") {
                self.actions.pop();
                return Err(self.error(start..self.cursor.at, "expected a duration such as `[1]`"));
            }
        }
        Ok(())
    }

    fn action(&self, words: &[Span], whole: Span) -> Result<Action, InputError> {
        let Some((name, arguments)) = words.split_first() else {
            return Err(self.error(whole, "expected an action such as `(pick a b)`"));
        };
        let Names { schemas, objects } = &self.names;
        let Some(&schema) = schemas.get(self.text(name)) else {
            return Err(self.unknown(name, "the domain has no action", schemas));
        };
        let declared = &self.task.domain.schemas[schema as usize];
        if arguments.len() != declared.parameters.len() {
            let cause = wrong_arity(&declared.name, declared.parameters.len(), arguments.len());
            return Err(self.error(whole, &cause));
        }
        let object = |word| {
            let found = self.names.object(self.text(word));
            found.ok_or_else(|| self.unknown(word, "the problem has no object", objects))
        };
        let objects = arguments.iter().map(object).collect::<Result<_, _>>()?;
        Ok(Action { schema, objects })
    }

    fn unknown(&self, word: &Span, lack: &str, names: &FxHashMap<&str, u32>) -> InputError {
        let name = self.text(word);
        let error = self.error(word.clone(), &format!("{lack} `{name}`"));
        error.suggest(name, names.keys().copied())
    }
}
