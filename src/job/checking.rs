//! What is true of a set of rules, by their form and on given problems.

use serde::{Serialize, Serializer};

use super::error::Error;
use super::problem::Problem;
use crate::analysis::{self, Check, CheckOptions};
use crate::report::check::CheckReport;
use crate::report::deeds::Deeds;
use crate::report::html::Page;
use crate::search::Order;
use crate::sketch::{Scope, Sketch, Termination};
use crate::support::Limits;

/// A finished check. It serialises as [`Checked::to_json`].
#[derive(Debug)]
pub struct Checked {
    /// What was found.
    pub check: Check,
    /// Why the problems were not checked, if the rules are a "no" without them.
    pub skipped: Option<analysis::Error>,
    sketch: Sketch,
    deeds: Deeds,
    max_width: usize,
}

/// Checks sketches. Start from the default and set what differs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Checker {
    /// The largest width to look for; by default the sketch's own width, else 4.
    pub max_width: Option<usize>,
    /// What may rank a cycle; by default the sketch's own criterion.
    pub termination: Option<Termination>,
    /// The states at which the width is checked; by default the sketch's own scope, else all.
    pub scope: Option<Scope>,
    /// The features of a lexicographic order for the serialized width; by default the rules induce
    /// the order.
    pub order: Vec<String>,
    /// The most states that a problem may have; by default as in [`CheckOptions`].
    pub max_states: Option<usize>,
    /// When to give up.
    pub limits: Limits,
}

impl Checker {
    /// Checks the rules by their form, and on problems that are small enough to enumerate.
    ///
    /// # Errors
    ///
    /// If the sketch does not fit a problem, or a limit is reached before there is an answer.
    pub fn check(&self, sketch: &Sketch, problems: &[Problem]) -> Result<Checked, Error> {
        let mut sketch = sketch.clone();
        sketch.termination = self.termination.unwrap_or(sketch.termination);
        let order = (!self.order.is_empty()).then(|| Order::lexicographic(&sketch, &self.order));
        let defaults = CheckOptions::default();
        let options = CheckOptions {
            max_width: self
                .max_width
                .or(sketch.width)
                .unwrap_or(defaults.max_width),
            max_states: self.max_states.unwrap_or(defaults.max_states),
            scope: self.scope,
            order: order.transpose()?,
            limits: self.limits.clone(),
        };
        let deeds = Deeds::observe(&sketch, problems.iter().filter_map(Problem::task));
        let problems = Vec::from_iter(problems.iter().map(|own| (own.name(), own.model())));
        let of_rules = analysis::check(&sketch, &[], &options)?;
        let terminates = of_rules.termination.is_terminating();
        let (check, skipped) = match analysis::check(&sketch, &problems, &options) {
            // Rules that do not terminate are a "no" whatever the problems would have shown.
            Err(error @ analysis::Error::TooLarge { .. }) if !terminates => (of_rules, Some(error)),
            result => (result?, None),
        };
        Ok(Checked {
            check,
            skipped,
            sketch,
            deeds,
            max_width: options.max_width,
        })
    }
}

impl Checked {
    /// Whether the rules terminate and, with problems, their width is within the bound.
    pub fn passes(&self) -> bool {
        self.check.termination.is_terminating()
            && (self.check.problems.is_empty() || self.check.width().is_some())
    }

    fn report(&self) -> CheckReport<'_> {
        CheckReport {
            sketch: &self.sketch,
            deeds: &self.deeds,
            check: &self.check,
            max_width: self.max_width,
        }
    }

    /// The verdict, the sketch, and each finding with its witness.
    pub fn to_text(&self) -> String {
        self.report().to_text()
    }

    /// The object that the command prints under `--json`.
    pub fn to_json(&self) -> serde_json::Value {
        self.report().to_json()
    }

    /// A self-contained web page, whose title calls the sketch `name`.
    pub fn to_html(&self, name: &str) -> String {
        let page = Page {
            title: &format!("Check of {name}"),
            sketch: Some(&self.sketch),
            findings: &self.report().statements(),
            ..Page::default()
        };
        page.render()
    }
}

impl Serialize for Checked {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_json().serialize(serializer)
    }
}
