//! The policy graph as SVG, in the manner of the paper's Fig. 1.
//!
//! The edges of a rule that lead to the same valuations pass through one label, which keeps a
//! graph with many `?` effects legible.

use std::collections::{BTreeMap, VecDeque};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::figure::{Figure, title};
use super::layout::{Item, Layout};
use crate::sketch::{Literal, Sketch, Valuation};

const MAX_PER_ROW: usize = 4;
pub(super) const MARGIN: f64 = 14.0;
const ROW: f64 = 68.0;
pub(super) const BOX: f64 = 24.0;
/// The advance of a monospace character at the size used, so that boxes fit their text.
pub(super) const CHARACTER: f64 = 7.9;
const INK: &str = "#1f2933";
pub(super) const RANKING: &str = "#0b57d0";
/// Red for the cycle that no feature ranks, and then a colour for each rule in turn.
pub(super) const COLOURS: [&str; 7] = [
    "#c5221f", "#52606d", "#b26a00", "#00897b", "#8e44ad", "#3d9bd9", "#7f8f1a",
];

/// The valuations at the ends of one plan, which Fig. 1 paints yellow and green.
#[derive(Clone, Copy, Default)]
pub(in crate::report) struct Ends {
    pub initial: Option<Valuation>,
    pub goal: Option<Valuation>,
}

/// Any text as the content or attribute of an XML or HTML element.
pub(in crate::report) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\'' => escaped += "&#39;",
            '\n' => escaped.push(c),
            // XML has no way to write these.
            _ if c.is_control() || c == '\u{fffe}' || c == '\u{ffff}' => escaped.push('\u{fffd}'),
            _ => escaped.push(c),
        }
    }
    escaped
}

#[derive(Clone, Copy)]
enum Shape {
    Node(Valuation),
    /// The effects of this rule.
    Label(usize),
}

/// The shapes, nodes first, and the arrows between nodes and labels.
struct Drawing<'a> {
    figure: &'a Figure<'a>,
    shapes: Vec<Shape>,
    arrows: Vec<(usize, usize)>,
    /// For each arrow, whether the cycle that no feature ranks uses it.
    on_cycle: Vec<bool>,
}

/// The `<svg>` element. Valuations without an edge are left out.
pub(in crate::report) fn draw(figure: &Figure<'_>, ends: Ends) -> String {
    let drawing = Drawing::new(figure);
    let item = |(&shape, row)| Item {
        row,
        width: drawing.text(shape).chars().count() as f64 * CHARACTER + 14.0,
    };
    let items = drawing
        .shapes
        .iter()
        .zip(drawing.rows())
        .map(item)
        .collect();
    let layout = Layout::new(items, &drawing.arrows);
    let last_row = layout.items.iter().map(|item| item.row).max().unwrap_or(0);
    let width = (layout.width + 2.0 * MARGIN).ceil();
    let height = last_row as f64 * ROW + BOX + 2.0 * MARGIN;

    let mut text = frame(figure.sketch, &title(figure.sketch), [width, height]);
    for (index, &shape) in drawing.shapes.iter().enumerate() {
        text += &match shape {
            Shape::Label(rule) => drawing.bundle(&layout, index, rule),
            Shape::Node(valuation) => {
                let fill = match Some(valuation) {
                    own if own == ends.initial => "#fdf2a6",
                    own if own == ends.goal => "#b9ecb9",
                    _ => "#e9ecef",
                };
                let style = format!("fill=\"{fill}\" stroke=\"{INK}\" stroke-width=\"1.3\"");
                boxed(&layout, index, &style, &escape(&drawing.text(shape)))
            }
        };
    }
    text + "</svg>\n"
}

/// The start of an `<svg>` element of this size, with an arrowhead for each colour.
pub(super) fn frame(sketch: &Sketch, title: &str, [width, height]: [f64; 2]) -> String {
    let meaning = |(index, name)| format!("{name}: {}", sketch.sentence(index));
    let meanings: Vec<String> = sketch.names.iter().enumerate().map(meaning).collect();
    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"{left} {top} {width} {height}\" role=\"img\" fill=\"{INK}\" font-size=\"13\" \
         font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" text-anchor=\"middle\">\n\
         <title>{}</title>\n<desc>{}</desc>\n\
         <rect x=\"{left}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n",
        escape(title),
        escape(&meanings.join("\n")),
        left = -MARGIN,
        top = -MARGIN - BOX / 2.0,
    );
    for (index, colour) in COLOURS.iter().enumerate() {
        text += &format!(
            "<marker id=\"head-{index}\" viewBox=\"0 0 10 8\" refX=\"9\" refY=\"4\" orient=\"auto\" \
             markerUnits=\"userSpaceOnUse\" markerWidth=\"10\" markerHeight=\"8\">\
             <path d=\"M0 0L10 4L0 8L2 4z\" fill=\"{colour}\"/></marker>\n"
        );
    }
    text
}

fn boxed(layout: &Layout, index: usize, style: &str, content: &str) -> String {
    let (item, x) = (layout.items[index], layout.centres[index]);
    let y = item.row as f64 * ROW;
    format!(
        "<rect x=\"{:.1}\" y=\"{}\" width=\"{:.1}\" height=\"{BOX}\" {style}/>\
         <text x=\"{x:.1}\" y=\"{}\">{content}</text>\n",
        x - item.width / 2.0,
        y - BOX / 2.0,
        item.width,
        y + 4.5
    )
}

/// The path through one x in each row, from the row at `top`; `half` is half a box, and negative
/// for a path that goes up. Beside the boxes of a row it is straight and steep, so that it stays
/// in the gap that the layout left for it.
fn curve(xs: &[f64], top: f64, half: f64) -> String {
    let (step, last) = (ROW.copysign(half), xs.len() - 1);
    // The sideways movement over half a box.
    let drift = |at: usize| {
        if at == 0 || at == last {
            return 0.0;
        }
        let (before, after) = (xs[at] - xs[at - 1], xs[at + 1] - xs[at]);
        let slope = (before.abs().min(after.abs()) / ROW).min(0.6);
        if before * after > 0.0 {
            (slope * BOX / 2.0).copysign(after)
        } else {
            0.0
        }
    };
    let point = |at: usize, halves: f64| {
        let y = top + at as f64 * step + halves * half;
        format!("{:.1} {y:.1}", xs[at] + halves * drift(at))
    };
    let mut path = format!("M{}", point(0, 1.0));
    for at in 1..=last {
        // The head needs a straight end to point the right way.
        let (enter, leave) = if at == last {
            (-1.6, -1.0)
        } else {
            (-1.0, 1.0)
        };
        let controls = [point(at - 1, 2.3), point(at, enter - 1.3)].join(" ");
        path += &format!("C{controls} {}L{}", point(at, enter), point(at, leave));
    }
    path
}

impl<'a> Drawing<'a> {
    fn new(figure: &'a Figure<'a>) -> Self {
        let mut nodes: Vec<Valuation> = figure.edges.iter().flat_map(|e| [e.from, e.to]).collect();
        // Plans tend to start where the counts are positive and the Booleans false.
        let boolean = figure.sketch.boolean();
        let progress = |node: &Valuation| {
            let done = (0..boolean.len()).filter(|&f| node.is_positive(f) == boolean[f]);
            (done.count(), *node)
        };
        nodes.sort_by_key(progress);
        nodes.dedup();
        let index: BTreeMap<Valuation, usize> = nodes.iter().copied().zip(0..).collect();
        let mut drawing = Self {
            figure,
            shapes: nodes.into_iter().map(Shape::Node).collect(),
            arrows: Vec::new(),
            on_cycle: Vec::new(),
        };
        for bundle in figure.graph.bundles() {
            let label = drawing.shapes.len();
            drawing.shapes.push(Shape::Label(bundle.rule));
            let cycle = || {
                let own = figure
                    .marks
                    .cycle
                    .iter()
                    .filter(|edge| edge.rule == bundle.rule);
                own.filter(|edge| bundle.sources().any(|from| from == edge.from))
            };
            for from in bundle.sources() {
                drawing.arrows.push((index[&from], label));
                drawing.on_cycle.push(cycle().any(|edge| edge.from == from));
            }
            for to in bundle.targets() {
                drawing.arrows.push((label, index[&to]));
                drawing.on_cycle.push(cycle().any(|edge| edge.to == to));
            }
        }
        drawing
    }

    fn text(&self, shape: Shape) -> String {
        let sketch = self.figure.sketch;
        match shape {
            Shape::Node(valuation) => sketch.valuation_text(valuation),
            Shape::Label(rule) => {
                format!(
                    "{} {{{}}}",
                    rule + 1,
                    sketch.literals_text(&sketch.effects(rule))
                )
            }
        }
    }

    /// Nodes take even rows: components from top to bottom as the edges run, and breadth first
    /// within each. Labels take the odd row that makes their arrows shortest.
    fn rows(&self) -> Vec<usize> {
        let pairs = self
            .arrows
            .iter()
            .map(|&(from, to)| (from as u32, to as u32));
        let graph = DiGraph::<(), ()>::from_edges(pairs);
        let is_node = |shape: usize| matches!(self.shapes[shape], Shape::Node(_));
        let next = |shape: usize| graph.neighbors((shape as u32).into()).map(|to| to.index());
        let mut rows: Vec<Option<usize>> = vec![None; self.shapes.len()];
        let mut earliest = vec![0; self.shapes.len()];
        let mut taken = BTreeMap::<usize, usize>::new();
        for component in kosaraju_scc(&graph).iter().rev() {
            let members: Vec<usize> = component.iter().map(|node| node.index()).collect();
            let top = members
                .iter()
                .map(|&node| earliest[node])
                .max()
                .unwrap_or(0);
            let first = members
                .iter()
                .copied()
                .filter(|&shape| is_node(shape))
                .min();
            let mut queue: VecDeque<(usize, usize)> =
                first.map(|node| (node, top)).into_iter().collect();
            while let Some((node, mut row)) = queue.pop_front() {
                if rows[node].is_some() {
                    continue;
                }
                while taken.get(&row) == Some(&MAX_PER_ROW) {
                    row += 2;
                }
                *taken.entry(row).or_default() += 1;
                rows[node] = Some(row);
                for to in next(node).flat_map(next) {
                    earliest[to] = earliest[to].max(row + 2);
                    queue.extend(members.contains(&to).then_some((to, row + 2)));
                }
            }
        }
        let label_row = |label: usize| {
            let ends = graph.neighbors_undirected((label as u32).into());
            let ends: Vec<usize> = ends.filter_map(|end| rows[end.index()]).collect();
            let length = |row: &usize| ends.iter().map(|end| end.abs_diff(*row)).sum::<usize>();
            ends.iter()
                .map(|end| end + 1)
                .min_by_key(|row| (length(row), *row))
        };
        let row = |shape: usize| rows[shape].or_else(|| label_row(shape)).unwrap_or(0);
        (0..self.shapes.len()).map(row).collect()
    }

    /// An index into [`COLOURS`]. While a cycle is marked, the rest of the graph steps back.
    fn colour(&self, rule: usize, on_cycle: bool) -> usize {
        match (on_cycle, self.figure.marks.cycle.is_empty()) {
            (true, _) => 0,
            (false, false) => 1,
            (false, true) => 1 + rule % (COLOURS.len() - 1),
        }
    }

    /// A label with its arrows, as one element that a page can highlight.
    fn bundle(&self, layout: &Layout, label: usize, rule: usize) -> String {
        let is_own = |&arrow: &usize| self.arrows[arrow].0.max(self.arrows[arrow].1) == label;
        let mut arrows: Vec<usize> = (0..self.arrows.len()).filter(is_own).collect();
        arrows.sort_by_key(|&arrow| self.on_cycle[arrow]);
        let on_cycle = arrows.iter().any(|&arrow| self.on_cycle[arrow]);
        let colour = COLOURS[self.colour(rule, on_cycle)];
        let style = format!("rx=\"12\" fill=\"white\" stroke=\"{colour}\"");
        let paths = arrows
            .into_iter()
            .map(|arrow| self.arrow(layout, arrow, rule));
        format!(
            "<g class=\"bundle\">\n{}{}</g>\n",
            paths.collect::<String>(),
            boxed(layout, label, &style, &self.label(rule))
        )
    }

    fn arrow(&self, layout: &Layout, arrow: usize, rule: usize) -> String {
        let (from, to) = self.arrows[arrow];
        let half = if layout.items[from].row < layout.items[to].row {
            BOX
        } else {
            -BOX
        } / 2.0;
        let middle = |item: usize| layout.items[item].row as f64 * ROW;
        let route = &layout.routes[arrow];
        let place = |&item: &usize| {
            if item == from || item == to {
                layout.port(arrow, item)
            } else {
                layout.centres[item]
            }
        };
        let path = curve(
            &route.iter().map(place).collect::<Vec<f64>>(),
            middle(from),
            half,
        );
        let on_cycle = self.on_cycle[arrow];
        let (class, width) = if on_cycle {
            ("cycle", 2.4)
        } else {
            ("plain", 1.3)
        };
        let colour = self.colour(rule, on_cycle);
        format!(
            "<path class=\"{class}\" d=\"{path}\" fill=\"none\" stroke=\"{}\" \
             stroke-width=\"{width}\" marker-end=\"url(#head-{colour})\"/>\n",
            COLOURS[colour]
        )
    }

    fn label(&self, rule: usize) -> String {
        let sketch = self.figure.sketch;
        let effect = |literal: Literal| match escape(&sketch.literal_text(literal)) {
            text if self.figure.marks.ranks(rule, literal) => format!(
                "<tspan class=\"ranking\" fill=\"{RANKING}\" font-weight=\"bold\">{text}</tspan>"
            ),
            text => text,
        };
        let effects: Vec<String> = sketch.effects(rule).into_iter().map(effect).collect();
        let (number, effects) = (rule + 1, effects.join(", "));
        format!("<tspan fill=\"#66727f\">{number}</tspan> {{{effects}}}")
    }
}
