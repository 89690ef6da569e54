//! The section on made problems: the verdict, the counterexample, and the laws.

use crate::report::export::escape;
use crate::report::made::Stress;

pub(super) fn section(stress: &Stress) -> String {
    let mut markup = super::findings(&stress.findings()).unwrap_or_default();
    let mut fold = |open: &str, title: &str, text: &str| {
        markup += &format!(
            "<details{open}><summary>{title}</summary><pre>{}</pre></details>\n",
            escape(text)
        );
    };
    if let Some(failure) = &stress.counterexample {
        fold(" open", "The counterexample", &failure.problem.pddl);
        fold(
            "",
            "A plan for it",
            failure.problem.plan.as_deref().unwrap_or(""),
        );
    }
    let laws = Vec::from_iter(stress.law_lines()).join("\n");
    fold(
        "",
        "The laws of the examples; a ? marks one that may be chance",
        &laws,
    );
    markup
}
