//! The policy graph for Graphviz.

use std::collections::BTreeSet;

use super::figure::{Figure, title};
use super::svg::escape;
use crate::sketch::{Literal, Valuation};

/// Ranking effects are bold and blue; a cycle that no feature ranks is red.
pub(super) fn draw(figure: &Figure<'_>) -> String {
    let sketch = figure.sketch;
    let mut lines = preamble(&title(sketch));
    let ends = figure.edges.iter().flat_map(|edge| [edge.from, edge.to]);
    for node in ends.collect::<BTreeSet<Valuation>>() {
        let label = escape(&sketch.valuation_text(node));
        lines.push(format!("  b{} [label=< {label} >];", node.0));
    }
    for edge in &figure.edges {
        let effect = |literal: Literal| match escape(&sketch.literal_text(literal)) {
            text if figure.marks.ranks(edge.rule, literal) => ranking(text),
            text => text,
        };
        let effects: Vec<String> = sketch.effects(edge.rule).into_iter().map(effect).collect();
        let (from, to, effects) = (edge.from.0, edge.to.0, effects.join(", "));
        let style = if figure.marks.cycle.contains(edge) {
            ", color=red, fontcolor=red, penwidth=2"
        } else {
            ""
        };
        lines.push(format!(
            "  b{from} -> b{to} [label=< {{{effects}}} >{style}];"
        ));
    }
    lines.join("\n") + "\n}\n"
}

pub(super) fn preamble(title: &str) -> Vec<String> {
    // Labels are HTML-like, where Graphviz still expands `\N` and its like.
    let title = escape(title).replace('\\', "\\\\");
    vec![
        "digraph sketch {".to_owned(),
        format!("  label=<{title}>;"),
        "  node [shape=box, style=filled, fillcolor=gray92];".to_owned(),
    ]
}

pub(super) fn ranking(effect: String) -> String {
    format!("<font color=\"blue\"><b>{effect}</b></font>")
}
