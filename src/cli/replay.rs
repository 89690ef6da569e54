//! `replay`: checks a plan, and evaluates features along it.

use std::path::PathBuf;

use serde_json::{Value as Json, json};

use super::inputs::{DOMAIN_HELP, DomainInput};
use super::{Context, Error, Exit};
use crate::features::{Definition, Evaluator, Expr, INFINITY, Value};
use crate::report::results::{cost_json, value_json};
use crate::report::table::{counted, table};
use crate::support::Source;
use crate::task::{Model, Plan, Task, replay};

#[derive(clap::Args)]
#[command(after_help = "Example:
  learn-sketch replay --domain domain.pddl --problem p01.pddl --plan p01.plan --feature n_goals")]
pub(super) struct Args {
    #[arg(long, value_name = "D", help = DOMAIN_HELP)]
    domain: PathBuf,

    /// The problem file
    #[arg(long, value_name = "P")]
    problem: PathBuf,

    /// The plan file
    #[arg(long, value_name = "FILE")]
    plan: PathBuf,

    /// A feature to evaluate in each state; may be repeated
    #[arg(long, value_name = "EXPR")]
    feature: Vec<String>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    let task = DomainInput::open(&args.domain, context)?.task(&args.problem, context)?;
    let instance = task.instance();
    let parse = |text| Expr::parse_for(&Source::new("--feature", text), instance.vocabulary());
    let features = args
        .feature
        .iter()
        .map(|text| parse(text).map(Definition::Expr));
    let features = features.collect::<Result<Vec<_>, _>>()?;
    let evaluator = Evaluator::new(&features, instance)?;
    let plan = Plan::parse(&Source::read(&args.plan)?, &task)?;
    let verdict = replay(&task, &plan);

    // An invalid plan has states up to the step that fails.
    let steps = plan.actions().len();
    let taken = verdict
        .as_ref()
        .map_or_else(|invalid| invalid.step - 1, |_| steps);
    let mut rows = Vec::new();
    if !features.is_empty() {
        let mut state = task.initial_state();
        rows.push(evaluator.values(&state));
        for action in &plan.actions()[..taken] {
            state = task.apply(&state, action);
            rows.push(evaluator.values(&state));
        }
    }

    let text = || {
        values_table(&task, &plan, &features, &rows)
            + &match &verdict {
                Ok(replayed) => {
                    format!("valid: {}, cost {}", counted(steps, "step"), replayed.cost)
                }
                Err(invalid) => format!("invalid: {invalid}"),
            }
    };
    let json = || {
        let column = |feature| {
            rows.iter()
                .map(|row| value_json(&row[feature]))
                .collect::<Json>()
        };
        json!({
            "valid": verdict.is_ok(),
            "cost": verdict.as_ref().ok().and_then(|replayed| cost_json(replayed.cost)),
            "plan_length": steps,
            "step": verdict.as_ref().err().map(|invalid| invalid.step),
            "explanation": verdict.as_ref().err().map(ToString::to_string),
            "values": (0..features.len()).map(|feature: usize| column(feature)).collect::<Json>(),
        })
    };
    context.answer(text, json)?;
    Ok(Exit::yes_if(verdict.is_ok()))
}

fn values_table(task: &Task, plan: &Plan, features: &[Definition], rows: &[Vec<Value>]) -> String {
    if features.is_empty() {
        return String::new();
    }
    let names: Vec<String> = (1..=features.len())
        .map(|number| format!("f{number}"))
        .collect();
    let legend = names.iter().zip(features);
    let legend: String = legend
        .map(|(name, feature)| format!("  {name}: {}\n", feature.sentence()))
        .collect();
    let actions = plan.actions().iter().map(|action| task.action_name(action));
    let actions = std::iter::once(String::new()).chain(actions);
    let rows = rows
        .iter()
        .zip(actions)
        .enumerate()
        .map(|(step, (values, action))| {
            let values = values.iter().map(|&value| match value {
                INFINITY => "∞".to_owned(),
                _ => value.to_string(),
            });
            [step.to_string(), action]
                .into_iter()
                .chain(values)
                .collect()
        });
    let header = ["step", "action"]
        .into_iter()
        .chain(names.iter().map(String::as_str));
    format!(
        "{legend}\n{}\n",
        table(&Vec::from_iter(header), &Vec::from_iter(rows))
    )
}
