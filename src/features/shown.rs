//! A feature as a person reads it: its formula, and the sentence that is made from that.

use super::Expr;
use super::formula::Formula;
use crate::task::Vocabulary;

impl Expr {
    /// What the feature measures, in plain words.
    ///
    /// ```
    /// use learn_sketch::{features::Expr, support::Source};
    ///
    /// let text = "(count (?c) (and (goal (served ?c)) (not (served ?c))))";
    /// assert_eq!(
    ///     Expr::parse(&Source::new("example", text))?.sentence(),
    ///     "the number of unmet `served` goals",
    /// );
    /// # Ok::<(), learn_sketch::support::InputError>(())
    /// ```
    pub fn sentence(&self) -> String {
        self.sentence_in(None)
    }

    /// The vocabulary tells goal predicates, types and arities; without it none is guessed.
    pub(crate) fn sentence_in(&self, vocabulary: Option<&Vocabulary>) -> String {
        Formula::of(self, vocabulary).map_or_else(
            || format!("an expression of complexity {}", self.complexity()),
            |formula| formula.sentence(vocabulary),
        )
    }

    /// The same feature as a formula with typed variables, unless it is too long to read.
    ///
    /// ```
    /// use learn_sketch::{features::Expr, support::Source, task::Vocabulary};
    ///
    /// let vocabulary = Vocabulary::builder("blocks").fluent("on", 2).build()?;
    /// let feature = Expr::parse(&Source::new("example", "n_count(c_primitive(on,1))"))?;
    /// let formula = feature.to_formula(&vocabulary).unwrap();
    /// assert_eq!(formula.to_string(), "(count (?x) (exists (?y) (on ?y ?x)))");
    /// # Ok::<(), learn_sketch::support::InputError>(())
    /// ```
    pub fn to_formula(&self, vocabulary: &Vocabulary) -> Option<Self> {
        Formula::of(self, Some(vocabulary)).map(Self::from)
    }
}
