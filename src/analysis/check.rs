//! Everything that can be said of a set of rules: by their form, and on a set of problems.

use super::goals::GoalValuations;
use super::{Error, Explored, Holds, Policy, Width};
use crate::search::Order;
use crate::sketch::{self, PolicyGraph, Regularity, Scope, Sketch};
use crate::support::Limits;
use crate::task::Model;

/// How to check. Start from `CheckOptions::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckOptions {
    /// The largest width to look for.
    pub max_width: usize,
    /// The most states that a problem may have.
    pub max_states: usize,
    /// The order for the serialized width, if not the one that the rules induce.
    pub order: Option<Order>,
    /// The states at which the width and the safety are checked, if not the sketch's own scope.
    pub scope: Option<Scope>,
    /// When to give up.
    pub limits: Limits,
}

impl Default for CheckOptions {
    fn default() -> Self {
        Self {
            max_width: 4,
            max_states: 200_000,
            order: None,
            scope: None,
            limits: Limits::default(),
        }
    }
}

/// What [`check`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// The ranking features or the offending cycle, under the sketch's own criterion (Def. 24).
    pub termination: sketch::SieveOutcome,
    /// Whether the form of the rules alone shows termination.
    pub regularity: Regularity,
    /// Each problem, in the order given.
    pub problems: Vec<CheckedProblem>,
    /// What holds on the solvable problems, if there are any.
    pub properties: Option<Properties>,
    /// The states that the sketch width and the safety speak of.
    pub scope: Scope,
    pub(crate) order_is_induced: bool,
}

/// One problem of a [`Check`]. An unsolvable one is counted and otherwise skipped.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct CheckedProblem {
    /// Its name.
    pub problem: String,
    /// The number of reachable states.
    pub states: usize,
    /// How many of them are dead ends.
    pub dead_ends: usize,
    /// The length of an optimal plan, if there is a plan.
    pub optimal_length: Option<u32>,
    /// The sketch width, if it is defined and within the limit.
    pub width: Option<usize>,
    /// The serialized width, likewise.
    pub serialized_width: Option<usize>,
}

/// The properties of a set of rules on a set of problems. Each "no" is the first one found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Properties {
    /// Def. 8: Boolean valuations tell goal states from the others.
    pub separates_goals: Holds,
    /// See [`Policy::closed`].
    pub closed: Holds,
    /// See [`Policy::sound`].
    pub sound: Holds,
    /// Def. 29: in the policy graph, initial nodes lead only to nodes that lead to a goal node.
    pub goal_connected: Holds,
    /// See [`Policy::solves`].
    pub solves: Holds,
    /// See [`Policy::optimal`].
    pub optimal: Holds,
    /// See [`Policy::markovian`].
    pub markovian: Holds,
    /// See [`Policy::markovian_on_trajectories`].
    pub markovian_on_trajectories: Holds,
    /// Whether no nearest subgoal of a solvable state is a dead end.
    pub safe: Holds,
    /// See [`Policy::sketch_width`]. It is defined for terminating rules only.
    pub width: Option<Width>,
    /// See [`Policy::serialized_width`]. It needs terminating rules or a given order.
    pub serialized_width: Option<Width>,
}

impl Check {
    /// The sketch width over all problems, if it is defined and within the limit.
    pub fn width(&self) -> Option<usize> {
        self.properties.as_ref()?.width.as_ref()?.value
    }
}

/// Checks the rules by their form, and on each of the named problems.
///
/// ```
/// use std::sync::Arc;
/// use learn_sketch::analysis::{CheckOptions, check};
/// use learn_sketch::{domains, pddl::Domain, task::Task};
///
/// let delivery = domains::find("delivery").expect("it is built in");
/// let domain = Arc::new(Domain::parse(&delivery.domain())?);
/// let task = Task::new(&domain, &delivery.generate_with(3, Some(2), 0)?)?;
/// let sketch = delivery.sketch("sigma5").expect("it is in Table 1");
/// let found = check(&sketch, &[("two packages", &task)], &CheckOptions::default())?;
/// assert!(found.termination.is_terminating());
/// assert_eq!(found.width(), Some(1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If a feature names something that a problem lacks, or a limit is reached.
pub fn check(
    sketch: &Sketch,
    problems: &[(&str, &dyn Model)],
    options: &CheckOptions,
) -> Result<Check, Error> {
    let (termination, graph) = (
        sketch.terminates(sketch.termination)?,
        PolicyGraph::new(sketch)?,
    );
    let terminates = termination.is_terminating();
    let order = options
        .order
        .clone()
        .or_else(|| terminates.then(|| Order::of_terminating(sketch)));

    let scope = options.scope.or(sketch.scope).unwrap_or_default();
    let (mut checked, mut goals) = (Vec::new(), GoalValuations::default());
    let mut properties: Option<Properties> = None;
    for &(name, model) in problems {
        let problem = Explored::new(name, model, options.max_states, &options.limits)?;
        let policy = Policy::new(&problem, sketch)?;
        let mut summary = CheckedProblem {
            problem: name.to_owned(),
            states: problem.states(),
            dead_ends: problem.dead_ends(),
            optimal_length: problem.optimal_length(),
            width: None,
            serialized_width: None,
        };
        if summary.optimal_length.is_some() {
            goals.add(&policy);
            let own = Properties::of(
                &policy,
                terminates,
                order.as_ref(),
                scope,
                options.max_width,
            )?;
            summary.width = own.width.as_ref().and_then(|width| width.value);
            summary.serialized_width = own.serialized_width.as_ref().and_then(|width| width.value);
            properties = Some(match properties {
                Some(earlier) => earlier.and(own),
                None => own,
            });
        }
        checked.push(summary);
    }
    Ok(Check {
        termination,
        regularity: sketch.regularity()?,
        problems: checked,
        scope,
        order_is_induced: options.order.is_none(),
        properties: properties.map(|properties| Properties {
            separates_goals: goals.separated(),
            goal_connected: goals.connected(sketch, &graph),
            ..properties
        }),
    })
}

impl Properties {
    /// All but the two about goal valuations, which only the whole set of problems can settle.
    fn of(
        policy: &Policy<'_>,
        terminates: bool,
        order: Option<&Order>,
        scope: Scope,
        max_width: usize,
    ) -> Result<Self, Error> {
        Ok(Self {
            separates_goals: Ok(()),
            goal_connected: Ok(()),
            closed: policy.closed(),
            sound: policy.sound(),
            solves: policy.solves(),
            optimal: policy.optimal(),
            markovian: policy.markovian(),
            markovian_on_trajectories: policy.markovian_on_trajectories(),
            safe: policy.safe_within(scope)?,
            width: terminates
                .then(|| policy.width_within(scope, max_width))
                .transpose()?,
            serialized_width: order
                .map(|order| policy.serialized_width(order, max_width))
                .transpose()?,
        })
    }

    fn and(self, other: Self) -> Self {
        let wider = |one: Option<Width>, other: Option<Width>| {
            let size = |width: &Option<Width>| {
                width
                    .as_ref()
                    .map(|width| width.value.unwrap_or(usize::MAX))
            };
            if size(&other) > size(&one) {
                other
            } else {
                one
            }
        };
        Self {
            closed: self.closed.and(other.closed),
            sound: self.sound.and(other.sound),
            solves: self.solves.and(other.solves),
            optimal: self.optimal.and(other.optimal),
            markovian: self.markovian.and(other.markovian),
            markovian_on_trajectories: self
                .markovian_on_trajectories
                .and(other.markovian_on_trajectories),
            safe: self.safe.and(other.safe),
            width: wider(self.width, other.width),
            serialized_width: wider(self.serialized_width, other.serialized_width),
            ..self
        }
    }
}
