//! Checks a plan against the syntax tree, by the definitions.
//!
//! It distrusts the searches, so it shares none of their atoms, states, joins or derivations.

mod explain;
mod quantifier;
mod world;

use std::fmt;

use super::{Action, Plan, Task};
use crate::pddl::syntax::{Cost, Schema};
use crate::support::{Limit, Limits};
use explain::{falsehood, written};
use world::{World, ground};

/// What is known of a valid plan.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Replay {
    /// The sum of the actions' costs if the problem has a metric, and else their number.
    pub cost: f64,
}

/// Why a plan does not solve its task.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InvalidPlan {
    /// The step that fails, counted from 1. One past the last step if it is the goal that fails.
    pub step: usize,
    /// A sentence that names the step and the false condition.
    pub cause: String,
}

impl fmt::Display for InvalidPlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause)
    }
}

impl std::error::Error for InvalidPlan {}

/// Runs `plan` from the initial state, and checks each precondition and then the goal.
///
/// See [`Task`] for an example.
pub fn replay(task: &Task, plan: &Plan) -> Result<Replay, InvalidPlan> {
    run(
        &mut World::initial(&task.domain, &task.problem, &Limits::default()),
        task,
        plan,
    )
}

/// Like [`replay`], and gives up at a limit.
pub(crate) fn replay_within(
    task: &Task,
    plan: &Plan,
    limits: &Limits,
) -> Result<Result<Replay, InvalidPlan>, Limit> {
    let mut world = World::initial(&task.domain, &task.problem, limits);
    let replayed = run(&mut world, task, plan);
    world.stopped.map_or(Ok(replayed), Err)
}

fn run<'a>(world: &mut World<'a>, task: &'a Task, plan: &Plan) -> Result<Replay, InvalidPlan> {
    let mut cost = 0.0;
    for (action, step) in plan.actions.iter().zip(1..) {
        if world.must_stop() {
            break;
        }
        let invalid = |cause| InvalidPlan { step, cause };
        let schema = schema_of(task, action)
            .ok_or_else(|| invalid(format!("step {step} is an action of another problem")))?;
        cost += execute(world, schema, &action.objects)
            .map_err(|why| invalid(format!("step {step}, {}: {why}", task.action_name(action))))?;
    }
    let mut binding = vec![0; task.problem.goal_slots];
    if !world.holds(&task.problem.goal, &mut binding) {
        let condition = falsehood(world, &task.problem.goal, &mut binding);
        let end = match plan.actions.len() {
            0 => "the plan has no step".to_owned(),
            last => format!("the plan ends after step {last}"),
        };
        return Err(InvalidPlan {
            step: plan.actions.len() + 1,
            cause: format!("{end}, but the goal condition {condition} is false"),
        });
    }
    // Binary fractions would make 0.1 + 0.2 cost 0.30000000000000004.
    let decimal = format!("{cost:.12e}").parse().unwrap_or(cost);
    Ok(Replay {
        cost: if cost == cost.trunc() { cost } else { decimal },
    })
}

fn schema_of<'a>(task: &'a Task, action: &Action) -> Option<&'a Schema> {
    let schema = task.domain.schemas.get(action.schema as usize)?;
    let exists = |&object: &u32| (object as usize) < task.problem.objects.len();
    (schema.parameters.len() == action.objects.len() && action.objects.iter().all(exists))
        .then_some(schema)
}

/// Takes one step. Gives its cost, or why it cannot be taken.
fn execute<'a>(world: &mut World<'a>, schema: &'a Schema, objects: &[u32]) -> Result<f64, String> {
    let (domain, problem) = (world.domain, world.problem);
    for (parameter, &object) in schema.parameters.iter().zip(objects) {
        let object = &problem.objects[object as usize];
        if !object.is_of(&parameter.types) {
            let (name, wanted) = (&object.name, domain.type_name(&parameter.types));
            return Err(format!(
                "`{name}` is not of the type `{wanted}` that {} has",
                parameter.name
            ));
        }
    }
    let mut binding = objects.to_vec();
    binding.resize(schema.slots, 0);
    if !world.holds(&schema.precondition, &mut binding) {
        let condition = falsehood(world, &schema.precondition, &mut binding);
        return Err(format!("the precondition {condition} is false"));
    }

    let (mut deletes, mut adds, mut amounts) = (Vec::new(), Vec::new(), Vec::new());
    for effect in &schema.effects {
        world.any(&effect.variables, &mut binding, &mut |world, binding| {
            if world.holds(&effect.condition, binding) {
                deletes.extend(effect.deletes.iter().map(|atom| ground(atom, binding)));
                adds.extend(effect.adds.iter().map(|atom| ground(atom, binding)));
                amounts.extend(effect.costs.iter().map(|cost| amount(world, cost, binding)));
            }
            false
        });
    }
    world.change(&deletes, adds);
    if problem.has_costs {
        amounts.into_iter().sum()
    } else {
        Ok(1.0)
    }
}

fn amount(world: &World<'_>, cost: &Cost, binding: &[u32]) -> Result<f64, String> {
    match cost {
        Cost::Constant(amount) => Ok(*amount),
        Cost::Function(function) => {
            let (head, objects) = ground(function, binding);
            let value = world.problem.values.get(&(head, objects.to_vec()));
            value.copied().ok_or_else(|| {
                let name = &world.domain.functions[head as usize].name;
                let term = written(world, name, &function.terms, binding, &[]);
                format!("its cost {term} has no value in the problem's `:init`")
            })
        }
    }
}
