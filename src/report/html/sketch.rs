//! The sections on the sketch itself: its rules, its features and its policy graph.

use super::markup::{note, prose, table};
use crate::report::export::{Ends, Figure, RuleGraph, draw, escape};
use crate::report::results::CutPlan;
use crate::report::words::{LINE, rule_sentence};
use crate::sketch::{SieveOutcome, Sketch, Valuation};

/// Past this many, the edges are a thicket, and the graph is drawn by rule.
const MAX_EDGES: usize = 600;

pub(super) fn rules(sketch: &Sketch) -> String {
    if sketch.rules.is_empty() {
        return "<p>The sketch has no rules: each search goes straight for the goal.</p>\n".into();
    }
    let row = |rule: usize| {
        format!(
            "<tr><td class=\"number\">{}</td><td class=\"rule\">{}</td><td>{}</td></tr>\n",
            rule + 1,
            escape(&sketch.rule_text(rule)),
            prose(&rule_sentence(sketch, rule, &Default::default()))
        )
    };
    let rows: String = (0..sketch.rules.len()).map(row).collect();
    table(&["#Rule", "Conditions ↦ effects", "In words"], &rows)
        + &note("A feature that a rule's effects leave out keeps its value.")
}

/// The features as they are shown, and below each how it is `written` if that is otherwise.
pub(super) fn features(sketch: &Sketch, written: &Sketch) -> Option<String> {
    let row = |index: usize| {
        let formula = sketch.formula_of(index).map(|own| own.indented(LINE));
        let mut notation = formula
            .map(|own| format!("<pre>{}</pre>", escape(&own)))
            .unwrap_or_default();
        let expr = written.features[index].expr();
        match expr {
            None => notation += &note("given by a procedure"),
            Some(expr) if expr.formula.is_some() => {}
            Some(expr) => {
                notation += &format!(
                    "<details><summary class=\"note\">In description logic</summary>\
                     <div class=\"notation\">{}</div><code class=\"syntax\">{} = {}</code></details>",
                    escape(&expr.notation()),
                    escape(&written.names[index]),
                    escape(&expr.to_string()).replace(',', ",<wbr>")
                );
            }
        }
        let complexity = expr
            .map(|own| own.complexity().to_string())
            .unwrap_or_default();
        format!(
            "<tr><td class=\"rule\">{}</td><td><div>{}</div>{notation}</td>\
             <td class=\"number\">{complexity}</td></tr>\n",
            escape(&sketch.names[index]),
            prose(&sketch.sentence(index))
        )
    };
    let rows: String = (0..sketch.features.len()).map(row).collect();
    (!rows.is_empty()).then(|| table(&["Name", "Meaning", "#Complexity"], &rows))
}

pub(super) fn graph(sketch: &Sketch, plan: Option<&CutPlan>) -> String {
    let criterion = sketch.termination.name();
    let (verdict, lines, marks) = match sketch.terminates(sketch.termination) {
        Err(refusal) => {
            return note(&format!("Termination is not checked: {refusal}.")) + &by_rule(sketch, "");
        }
        Ok(SieveOutcome::Terminating(ranking)) => (
            format!("<strong>The rules terminate</strong> under <code>{criterion}</code>:"),
            sketch.ranking_text(&ranking),
            if ranking.steps.is_empty() {
                ""
            } else {
                " The effects in <b class=\"ranking\">bold blue</b> rank the cycles."
            },
        ),
        Ok(SieveOutcome::Cyclic(cycle)) => (
            format!(
                "<strong class=\"bad\">The rules do not terminate</strong> under \
                 <code>{criterion}</code>. No feature ranks this cycle:"
            ),
            sketch.cycle_text(&cycle),
            " The cycle that no feature ranks is <b class=\"bad\">red</b>.",
        ),
    };
    let items = lines
        .iter()
        .map(|line| format!("<li>{}</li>\n", escape(line)));
    let text = format!(
        "<p>{verdict}</p>\n<ul>\n{}</ul>\n",
        items.collect::<String>()
    );

    let figure = match Figure::new(sketch, MAX_EDGES) {
        Some(figure) if figure.edges.is_empty() => return text,
        Some(figure) => figure,
        None => return text + &by_rule(sketch, marks),
    };
    let ends = plan.map(|plan| Ends {
        initial: Some(Valuation::of(&plan.initial_values)),
        goal: plan.parts.last().map(|part| Valuation::of(&part.values)),
    });
    let colours = match ends {
        Some(_) => {
            " The plan below starts at the yellow box, and ends at the green one if that is another."
        }
        None => "",
    };
    format!(
        "{text}<figure class=\"graph\">\n{}<figcaption>A box is a valuation of the features; those \
         with no edge are left out. Each edge passes through the number and effects of its \
         rule; point at one to see its edges alone.{marks}{colours}</figcaption>\n</figure>\n",
        draw(&figure, ends.unwrap_or_default())
    )
}

fn by_rule(sketch: &Sketch, marks: &str) -> String {
    match RuleGraph::new(sketch) {
        Err(refusal) => note(&format!("Not drawn: {refusal}.")),
        Ok(graph) => format!(
            "<figure class=\"graph\">\n{}<figcaption>The valuations are too many to draw, so a box is \
             a rule. An arrow leads to each rule that may apply next; point at a rule to see its \
             arrows alone.{marks}</figcaption>\n</figure>\n",
            graph.svg()
        ),
    }
}
