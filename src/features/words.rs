//! Features as plain sentences.

use super::Expr;
use crate::task::Vocabulary;

impl Expr {
    /// What the feature measures, in plain words.
    pub fn sentence(&self) -> String {
        self.sentence_in(None)
    }

    pub(crate) fn sentence_in(&self, _: Option<&Vocabulary>) -> String {
        self.notation()
    }
}
