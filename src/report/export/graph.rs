//! The policy graph as a file of its own: by valuation up to a number of edges, and else by rule.

use super::by_rule::RuleGraph;
use super::figure::{Figure, GraphTooLarge};
use super::{dot, svg};
use crate::sketch::Sketch;

const SVG_EDGES: usize = 2_000;
const DOT_EDGES: usize = 100_000;

pub(crate) fn to_svg(sketch: &Sketch) -> Result<String, GraphTooLarge> {
    let sketch = &sketch.in_formulas();
    Ok(match Figure::new(sketch, SVG_EDGES) {
        Some(figure) => svg::draw(&figure, svg::Ends::default()),
        None => RuleGraph::new(sketch)?.svg(),
    })
}

pub(crate) fn to_dot(sketch: &Sketch) -> Result<String, GraphTooLarge> {
    let sketch = &sketch.in_formulas();
    Ok(match Figure::new(sketch, DOT_EDGES) {
        Some(figure) => dot::draw(&figure),
        None => RuleGraph::new(sketch)?.dot(),
    })
}
