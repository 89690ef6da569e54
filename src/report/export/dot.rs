//! The policy graph for Graphviz.

use std::collections::BTreeSet;

use super::figure::{Figure, GraphTooLarge};
use super::svg::escape;
use crate::sketch::{Literal, Sketch, Valuation};

const MAX_EDGES: usize = 100_000;

/// Ranking effects are bold and blue; a cycle that no feature ranks is red.
pub(crate) fn dot(sketch: &Sketch) -> Result<String, GraphTooLarge> {
    let figure = Figure::new(sketch, MAX_EDGES)?;
    // Labels are HTML-like, where Graphviz still expands `\N` and its like.
    let title = escape(&figure.title()).replace('\\', "\\\\");
    let mut lines = vec![
        "digraph sketch {".to_owned(),
        format!("  label=<{title}>;"),
        "  node [shape=box, style=filled, fillcolor=gray92];".to_owned(),
    ];
    let ends = figure.edges.iter().flat_map(|edge| [edge.from, edge.to]);
    for node in ends.collect::<BTreeSet<Valuation>>() {
        let label = escape(&sketch.valuation_text(node));
        lines.push(format!("  b{} [label=< {label} >];", node.0));
    }
    for edge in &figure.edges {
        let effect = |literal: Literal| match escape(&sketch.literal_text(literal)) {
            text if figure.ranks(edge.rule, literal) => {
                format!("<font color=\"blue\"><b>{text}</b></font>")
            }
            text => text,
        };
        let effects: Vec<String> = sketch.effects(edge.rule).into_iter().map(effect).collect();
        let (from, to, effects) = (edge.from.0, edge.to.0, effects.join(", "));
        let style = if figure.cycle.contains(edge) {
            ", color=red, fontcolor=red, penwidth=2"
        } else {
            ""
        };
        lines.push(format!(
            "  b{from} -> b{to} [label=< {{{effects}}} >{style}];"
        ));
    }
    Ok(lines.join("\n") + "\n}\n")
}
