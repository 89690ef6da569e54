//! Tells the file formats apart, and hands a file to its reader.

use std::sync::Arc;

use super::comments::{Comments, Item};
use super::draft::Draft;
pub(crate) use super::draft::MAX_WIDTH;
use super::{Condition, Effect, Sketch, dlplan, json, printed, text};
use crate::features::scanner::Scanner;
use crate::support::{InputError, Source};
use crate::task::Vocabulary;

impl Sketch {
    /// Reads the native text, what a command prints, JSON, or either of DLPlan's policy syntaxes, told apart by content.
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        Self::read(source, None)
    }

    /// Like [`Sketch::parse`], and points at any name in a feature that the domain lacks.
    pub fn parse_for(source: &Source, vocabulary: &Vocabulary) -> Result<Self, InputError> {
        Self::read(source, Some(Arc::new(vocabulary.clone())))
    }

    fn read(source: &Source, vocabulary: Option<Arc<Vocabulary>>) -> Result<Self, InputError> {
        let mut draft = Draft::default();
        draft.sketch.vocabulary = vocabulary;
        let mut scanner = Scanner::new(source);
        let mut ahead = scanner.clone();
        if scanner.rest().is_empty() {
            return Err(InputError::new(source.name(), "the file holds no sketch"));
        } else if printed::is_printed(source.text()) {
            printed::read(source, &mut draft)?;
        } else if ahead.eat("(") {
            dlplan::read(&mut scanner, &mut draft)?;
            let whole = (
                Item::Header("sketch".to_owned()),
                0..source.text().len() + 1,
            );
            draft.sketch.comments = Comments::of(source.text(), &[whole]);
        } else if ahead.eat("{") && ahead.eat("\"") {
            json::read(source, scanner.position(), &mut draft)?;
        } else {
            let items = text::read(&mut scanner, &mut draft)?;
            draft.sketch.comments = Comments::of(source.text(), &items);
        }
        // A feature defined after a rule is one that the rule leaves out.
        let mut sketch = draft.sketch;
        for rule in &mut sketch.rules {
            rule.conditions.resize(sketch.names.len(), Condition::Any);
            rule.effects.resize(sketch.names.len(), Effect::Unchanged);
        }
        // The theorem of an edited file is about another sketch.
        if sketch.theorem_checksum() != draft.checksum {
            sketch.theorem = None;
        }
        Ok(sketch)
    }
}
