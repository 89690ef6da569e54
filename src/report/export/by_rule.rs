//! A policy graph that is too large to read, drawn with a node for each rule. An arrow says that
//! the second rule may apply where the first has ended.

use super::figure::{GraphTooLarge, Marks};
use super::svg::{BOX, CHARACTER, COLOURS, MARGIN, RANKING, escape, frame};
use crate::sketch::{Condition, Effect, Literal, Rule, Sketch};

/// Every rule may follow every other, so the arrows grow with the square of this.
const MAX_RULES: usize = 200;
const ROW: f64 = 46.0;
/// How much farther an arrow bends out for each rule that it passes.
const BEND: f64 = 16.0;

pub(in crate::report) struct RuleGraph<'a> {
    sketch: &'a Sketch,
    marks: Marks,
    arrows: Vec<(usize, usize)>,
}

fn may_follow(first: &Rule, second: &Rule) -> bool {
    (0..first.effects.len()).all(|feature| {
        let after = match first.effects[feature] {
            Effect::Unchanged => first.conditions[feature],
            Effect::Zero => Condition::Zero,
            Effect::Positive | Effect::Rises => Condition::Positive,
            Effect::Falls | Effect::Any => Condition::Any,
        };
        let wanted = second.conditions[feature];
        after == wanted || [after, wanted].contains(&Condition::Any)
    })
}

impl<'a> RuleGraph<'a> {
    pub fn new(sketch: &'a Sketch) -> Result<Self, GraphTooLarge> {
        let rules = &sketch.rules;
        if rules.len() > MAX_RULES {
            return Err(GraphTooLarge::Rules(MAX_RULES));
        }
        let pairs = (0..rules.len()).flat_map(|from| (0..rules.len()).map(move |to| (from, to)));
        Ok(Self {
            sketch,
            marks: Marks::of(sketch).unwrap_or_default(),
            arrows: Vec::from_iter(
                pairs.filter(|&(from, to)| may_follow(&rules[from], &rules[to])),
            ),
        })
    }

    fn title(&self) -> String {
        super::figure::title(self.sketch) + ", by rule"
    }

    fn is_on_cycle(&self, (from, to): (usize, usize)) -> bool {
        let cycle = &self.marks.cycle;
        let mut steps = cycle.iter().zip(cycle.iter().cycle().skip(1));
        steps.any(|(one, next)| (one.rule, next.rule) == (from, to))
    }

    /// The rule as markup, with `ranking` applied to each effect that ranks cycles.
    fn label(&self, rule: usize, ranking: impl Fn(String) -> String) -> String {
        let sketch = self.sketch;
        let effect = |literal: Literal| match escape(&sketch.literal_text(literal)) {
            text if self.marks.ranks(rule, literal) => ranking(text),
            text => text,
        };
        let conditions = escape(&sketch.literals_text(&sketch.conditions(rule)));
        let effects = Vec::from_iter(sketch.effects(rule).into_iter().map(effect)).join(", ");
        format!("{} {{{conditions}}} ↦ {{{effects}}}", rule + 1)
    }

    pub fn dot(&self) -> String {
        let mut lines = super::dot::preamble(&self.title());
        for rule in 0..self.sketch.rules.len() {
            let label = self.label(rule, super::dot::ranking);
            lines.push(format!("  r{} [label=< {label} >];", rule + 1));
        }
        for &(from, to) in &self.arrows {
            let style = if self.is_on_cycle((from, to)) {
                " [color=red, penwidth=2]"
            } else {
                ""
            };
            lines.push(format!("  r{} -> r{}{style};", from + 1, to + 1));
        }
        lines.join("\n") + "\n}\n"
    }

    /// The rules stand in a column. Arrows go down on its right, and up on its left.
    pub fn svg(&self) -> String {
        let (sketch, rules) = (self.sketch, 0..self.sketch.rules.len());
        let longest = rules
            .clone()
            .map(|rule| sketch.rule_text(rule).chars().count())
            .max();
        let column = (longest.unwrap_or(0) + 6) as f64 * CHARACTER;
        let bend = |passed: usize| 2.0 * BEND + BEND * passed as f64;
        let left = bend(rules.len()) * 0.75;
        let size = [
            column + 2.0 * (left + MARGIN),
            rules.len().saturating_sub(1) as f64 * ROW + BOX + 2.0 * MARGIN,
        ];
        let mut text = frame(sketch, &self.title(), size.map(f64::ceil));
        for rule in rules {
            let own = 1 + usize::from(self.marks.cycle.is_empty()) * (rule % (COLOURS.len() - 1));
            let y = rule as f64 * ROW;
            text += "<g class=\"bundle\">\n";
            for &(from, to) in self.arrows.iter().filter(|arrow| arrow.0 == rule) {
                let (x, side) = if to > from {
                    (left + column, 1.0)
                } else {
                    (left, -1.0)
                };
                let (out, start, end) = (
                    x + side * bend(from.abs_diff(to)),
                    y + 6.0 * side,
                    to as f64 * ROW - 6.0 * side,
                );
                let (class, colour) = if self.is_on_cycle((from, to)) {
                    ("cycle", 0)
                } else {
                    ("plain", own)
                };
                text += &format!(
                    "<path class=\"{class}\" d=\"M{x:.1} {start}C{out:.1} {start} {out:.1} {end} {x:.1} {end}\" \
                     fill=\"none\" stroke=\"{}\" stroke-width=\"1.3\" marker-end=\"url(#head-{colour})\"/>\n",
                    COLOURS[colour]
                );
            }
            let ranking = |own| {
                format!(
                    "<tspan class=\"ranking\" fill=\"{RANKING}\" font-weight=\"bold\">{own}</tspan>"
                )
            };
            text += &format!(
                "<rect x=\"{left:.1}\" y=\"{}\" width=\"{column:.1}\" height=\"{BOX}\" rx=\"6\" fill=\"white\" \
                 stroke=\"{}\"/><text x=\"{:.1}\" y=\"{}\" text-anchor=\"start\">{}</text></g>\n",
                y - BOX / 2.0,
                COLOURS[own],
                left + CHARACTER,
                y + 4.5,
                self.label(rule, ranking)
            );
        }
        text + "</svg>\n"
    }
}
