//! `table1`: the paper's Table 1, with exact widths beside its bounds.

use std::sync::Arc;

use serde::Serialize;

use super::{Context, Error, Exit};
use crate::analysis::{self, CheckOptions};
use crate::domains::{self, BuiltIn};
use crate::pddl::Domain;
use crate::report::table::table;
use crate::task::Task;

/// The side of the grid and the number of packages of each problem.
const PROBLEMS: [(usize, usize); 3] = [(3, 1), (2, 2), (2, 3)];

/// What the paper prints for σ0 to σ8: its bounds for one package and for any number.
const PRINTED: [[&str; 2]; 9] = [
    ["2", "unb"],
    ["2", "unb"],
    ["1", "unb"],
    ["---", "---"],
    ["2", "2"],
    ["1", "1"],
    ["2", "unb"],
    ["2", "unb"],
    ["0", "0"],
];

#[derive(clap::Args)]
#[command(after_help = "Example:\n  learn-sketch table1")]
pub(super) struct Args {}

#[derive(Serialize)]
struct Row {
    sketch: String,
    rules: Vec<String>,
    terminating: bool,
    /// The sketch width on each problem.
    widths: Vec<Option<usize>>,
    paper: [&'static str; 2],
}

pub(super) fn run(_: &Args, context: &Context) -> Result<Exit, Error> {
    let delivery = domains::find("delivery").expect("it is built in");
    let domain = Arc::new(Domain::parse(&delivery.domain())?);
    let tasks = PROBLEMS.iter().map(|&(side, packages)| {
        Task::new(
            &domain,
            &delivery.generate_with(side, Some(packages), context.seed())?,
        )
    });
    let tasks = tasks.collect::<Result<Vec<_>, _>>()?;
    let rows = (0..PRINTED.len()).map(|number| row(delivery, number, &tasks, context));
    let rows = rows.collect::<Result<Vec<_>, _>>()?;
    let problems =
        PROBLEMS.map(|(side, packages)| serde_json::json!({ "side": side, "packages": packages }));
    context.answer(
        || to_text(&rows),
        || serde_json::json!({ "problems": problems, "rows": rows }),
    )?;
    Ok(Exit::Yes)
}

fn row(delivery: &BuiltIn, number: usize, tasks: &[Task], context: &Context) -> Result<Row, Error> {
    let name = format!("sigma{number}");
    let sketch = delivery.sketch(&name).expect("σ0 to σ8 are built in");
    let options = CheckOptions {
        limits: context.limits(None),
        ..CheckOptions::default()
    };
    let problems: Vec<_> = tasks.iter().map(|task| ("delivery", task as _)).collect();
    let check = analysis::check(&sketch, &problems, &options)?;
    Ok(Row {
        sketch: name,
        rules: (0..sketch.rules.len())
            .map(|rule| sketch.rule_text(rule))
            .collect(),
        terminating: check.termination.is_terminating(),
        widths: check.problems.iter().map(|problem| problem.width).collect(),
        paper: PRINTED[number],
    })
}

fn to_text(rows: &[Row]) -> String {
    let mut lines = Vec::new();
    for (number, row) in rows.iter().enumerate() {
        let widths = row
            .widths
            .iter()
            .map(|width| width.map_or_else(|| "---".to_owned(), |k| k.to_string()));
        let first = row.rules.first().map_or("no rule", String::as_str);
        let mut line = vec![format!("σ{number}"), first.to_owned()];
        line.extend(widths.chain([row.paper.join(", ")]));
        lines.push(line);
        lines.extend(
            row.rules
                .iter()
                .skip(1)
                .map(|rule| vec![String::new(), rule.clone()]),
        );
    }
    let problems = PROBLEMS.map(|(side, packages)| format!("{packages} on {side}×{side}"));
    let mut header = vec!["", "rules"];
    header.extend(problems.iter().map(String::as_str).chain(["paper: D1, D"]));
    format!(
        "Table 1: exact sketch widths (Def. 35) on Delivery, by packages and grid\n\n{}\n\
         H: a package is held; p: the distance to the nearest package; t: the distance to the target;\n\
         n: the undelivered packages. The last column has the paper's bounds for one package and for\n\
         any number. --- marks rules that do not terminate, and unb a width that is not bounded.",
        table(&header, &lines)
    )
}
