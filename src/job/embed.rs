//! Results as pieces of HTML, for a notebook or another page. Their style touches nothing around them.

use super::learner::Learned;
use crate::report::html::Page;
use crate::report::results::Validation;
use crate::sketch::Sketch;

/// The rules, the features and the policy graph.
pub fn sketch(sketch: &Sketch) -> String {
    let page = Page {
        sketch: Some(sketch),
        ..Page::default()
    };
    page.fragment()
}

/// The sketch, and what is proved of it.
pub fn learned(learned: &Learned) -> String {
    let page = Page {
        sketch: learned.sketch(),
        findings: &learned.report().findings(),
        ..Page::default()
    };
    page.fragment()
}

/// A table with a row for each problem.
pub fn validation(validation: &Validation) -> String {
    crate::report::html::problem_table(validation)
}
