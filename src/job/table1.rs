//! The exact widths of the paper's nine sketches for Delivery.

use std::sync::Arc;

use super::error::Error;
use crate::analysis::{self, CheckOptions};
use crate::domains::{self, BuiltIn};
use crate::pddl::Domain;
use crate::report::table1::{PRINTED, PROBLEMS, Row};
use crate::support::Limits;
use crate::task::Task;

pub(crate) fn rows(seed: u64, limits: &Limits) -> Result<Vec<Row>, Error> {
    let delivery = domains::find("delivery").expect("it is built in");
    let domain = Arc::new(Domain::parse(&delivery.domain())?);
    let tasks = PROBLEMS.iter().map(|&(side, packages)| {
        Task::new(
            &domain,
            &delivery.generate_with(side, Some(packages), seed)?,
        )
    });
    let tasks = tasks.collect::<Result<Vec<_>, _>>()?;
    (0..PRINTED.len())
        .map(|number| row(delivery, number, &tasks, limits))
        .collect()
}

fn row(delivery: &BuiltIn, number: usize, tasks: &[Task], limits: &Limits) -> Result<Row, Error> {
    let name = format!("sigma{number}");
    let sketch = delivery.sketch(&name).expect("σ0 to σ8 are built in");
    let options = CheckOptions {
        limits: limits.clone(),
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
