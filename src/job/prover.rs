//! Proves a sketch for problems of every size, or else looks for a problem that refutes it.

use rayon::prelude::*;

use super::benchmark::Benchmark;
use super::generator::{Generator, StressOptions};
use super::input::Input;
use super::problem::Problem;
use super::solver::SolveOptions;
use crate::features::Expr;
use crate::proof::{self, broken_premises};
use crate::report::made::{Counterexample, MadeProblem};
use crate::report::proof::{Coverage, Proof};
use crate::search::{self, Algorithm, Run, Status};
use crate::sketch::{Premise, Sketch};
use crate::support::{InputError, Limits, Source};
use crate::task::{Model, Task};

/// The work for the proof that SIW_R succeeds, and for the proof that methods do: a few seconds in all.
const BUDGETS: [u64; 2] = [20_000_000, 60_000_000];
/// The states that the searches on all examples may generate, to tell which have a plan.
const STATES: u64 = 1_000_000;
/// The effort of the stress that looks for a counterexample.
const EFFORT: u32 = 5;
/// With laws and no examples, problems of these sizes are made to stand in for them.
const MADE_SIZES: [usize; 6] = [6, 8, 10, 13, 16, 20];

/// How to prove a sketch. Start from the default and set what differs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ProveOptions {
    /// The examples, files or folders; by default the domain's training problems.
    pub like: Vec<Input>,
    /// A file of laws, which are tried as premises before any others.
    pub laws: Option<Input>,
    /// The largest k for IW(k); by default the sketch's own width, else 2.
    pub max_width: Option<usize>,
    /// The problems of which to say whether the theorem covers them.
    pub problems: Vec<Problem>,
    /// Whether to write the obligations in SMT-LIB.
    pub obligations: bool,
    /// Seeds the search for a counterexample. The theorem does not depend on it.
    pub seed: u64,
    /// When to give up.
    pub limits: Limits,
}

/// What is known of an example.
enum Verdict {
    /// SIW_R solves it, or it is too hard to tell.
    Kept,
    Unsolvable,
    /// The run of SIW_R, which sticks, and that of BFWS, which finds a plan.
    Fails(Box<[Run; 2]>),
}

impl Benchmark {
    /// Seeks premises that the examples keep, and under which the sketch solves every problem.
    ///
    /// ```
    /// use learn_sketch::job::{Benchmark, ProofStatus, ProveOptions};
    ///
    /// let delivery = Benchmark::open("delivery")?;
    /// let sketch = delivery.sketch(&std::path::Path::new("sigma5").into())?;
    /// let proof = delivery.prove(&sketch, &ProveOptions::default())?;
    /// assert_eq!(proof.status(), ProofStatus::Proved);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are neither examples nor laws, if one cannot be read, or if the sketch names something
    /// that the domain lacks.
    pub fn prove(&self, sketch: &Sketch, options: &ProveOptions) -> Result<Proof, InputError> {
        let limits = &options.limits;
        let read = |own: &Input| own.read_within(limits).map(Input::Text);
        let mut texts =
            (self.train(&options.like)?.iter().map(read)).collect::<Result<Vec<_>, _>>()?;
        let mut examples = self.read_listed(&texts)?;
        let generator = |examples: &[Problem]| self.generator_of(examples, options.laws.as_ref());
        let lawful = (options.laws.is_some() || examples.is_empty())
            .then(|| generator(&examples))
            .transpose()?;
        if let Some(lawful) = lawful.as_ref().filter(|_| examples.is_empty()) {
            let made = MADE_SIZES
                .iter()
                .filter_map(|&size| lawful.generate(size, 0, limits).ok());
            texts = made.map(|own| Input::from(&own)).collect();
            examples = self.read_listed(&texts)?;
        }
        let tasks = Vec::from_iter(examples.iter().filter_map(Problem::task));
        let solving = SolveOptions {
            max_width: options.max_width,
            limits: limits.clone(),
            ..SolveOptions::default()
        };
        let searching = search::Options {
            max_generated: Some(STATES / tasks.len().max(10) as u64),
            ..solving.for_search(Some(sketch))
        };
        let verdicts = Vec::from_par_iter(
            tasks
                .par_iter()
                .map(|task| verdict(task, sketch, &searching)),
        );
        let verdicts = verdicts.into_iter().collect::<Result<Vec<_>, _>>()?;
        let (unsolvable, kept): (Vec<_>, Vec<_>) =
            (0..tasks.len()).partition(|&at| matches!(verdicts[at], Verdict::Unsolvable));
        let max_width = searching.max_width;

        let found = proof::prove(
            sketch,
            &Vec::from_iter(kept.iter().map(|&at| tasks[at])),
            &proof::Options {
                budget: BUDGETS[0],
                methods_budget: BUDGETS[1],
                laws: lawful.iter().flat_map(laws).collect(),
                writes_obligations: options.obligations,
                ..proof::Options::quick(max_width, limits)
            },
        );
        let mut proof = Proof {
            sketch: Sketch {
                // A plain `solve` runs at the sketch's own width, which must not fall short.
                width: (sketch.width).map(|own| {
                    own.max(found.theorem.iter().find_map(|own| own.width).unwrap_or(0))
                }),
                theorem: found.theorem,
                ..sketch.clone()
            },
            gaps: found.gaps,
            counterexample: None,
            problems: Vec::new(),
            unsolvable: unsolvable
                .iter()
                .map(|&at| examples[at].name().to_owned())
                .collect(),
            obligations: found.obligations,
            limit: found.limit,
            work: found.work,
            max_width,
        };

        // Methods that fulfil no rule say nothing for the sketch, so they yield to its refutation.
        let theorem = proof.sketch.theorem.as_ref();
        if theorem.is_none_or(|own| {
            own.width.is_none() && own.methods.iter().any(|own| own.rule.is_none())
        }) {
            let failures = (0..tasks.len())
                .filter_map(|at| failure(tasks[at], &texts[at], sketch, max_width, &verdicts[at]));
            proof.counterexample = failures.min_by_key(|own| own.problem.objects);
            if proof.counterexample.is_none() && proof.limit.is_none() {
                let stressing = StressOptions {
                    max_width: Some(max_width),
                    seed: options.seed,
                    effort: EFFORT,
                    limits: limits.clone(),
                    ..StressOptions::default()
                };
                // Where no problems can be made, the examples are all that is known.
                let stress = lawful
                    .map_or_else(|| generator(&examples), Ok)
                    .and_then(|own| own.stress(sketch, &stressing));
                proof.counterexample = stress.ok().and_then(|own| own.counterexample);
            }
            if let Some((theorem, failure)) = theorem.zip(proof.counterexample.as_ref()) {
                match broken_premises(theorem, &self.task(&(&failure.problem).into())?, limits)?
                    .is_empty()
                {
                    true => (proof.sketch.theorem, proof.obligations) = (None, Vec::new()),
                    false => proof.counterexample = None,
                }
            }
        }
        let coverage = |problem: &Problem| {
            let both = proof.sketch.theorem.as_ref().zip(problem.task());
            let breaks = both
                .map(|(theorem, task)| broken_premises(theorem, task, limits))
                .transpose()?;
            let (problem, covered) = (
                problem.name().to_owned(),
                breaks.as_ref().map(Vec::is_empty),
            );
            Ok(Coverage {
                problem,
                covered,
                breaks: breaks.unwrap_or_default(),
            })
        };
        proof.problems = options
            .problems
            .iter()
            .map(coverage)
            .collect::<Result<_, InputError>>()?;
        Ok(proof)
    }
}

fn verdict(task: &Task, sketch: &Sketch, options: &search::Options) -> Result<Verdict, InputError> {
    let stuck = search::siw_r(task, sketch, options)?;
    if !matches!(stuck.status, Status::Stuck(_)) {
        return Ok(Verdict::Kept);
    }
    let solved = search::solve(task, Algorithm::Bfws, options)?;
    Ok(match solved.status {
        Status::Solved => Verdict::Fails(Box::new([stuck, solved])),
        Status::Stuck(_) => Verdict::Unsolvable,
        Status::Limit(_) => Verdict::Kept,
    })
}

/// An example as a counterexample, if it is one.
fn failure(
    task: &Task,
    text: &Input,
    sketch: &Sketch,
    max_width: usize,
    verdict: &Verdict,
) -> Option<Counterexample> {
    let Verdict::Fails(runs) = verdict else {
        return None;
    };
    let [stuck, solved] = &**runs;
    let problem = MadeProblem {
        name: text.name(),
        pddl: text.read().ok()?.text().to_owned(),
        plan: solved.cost.map(|cost| solved.plan.to_text(task, cost)),
        objects: task.instance().objects().len(),
        breaks: Vec::new(),
        copied: Vec::new(),
    };
    super::diagnosis::counterexample(problem, task, sketch, max_width, 0, stuck)
}

/// The laws that are formulas.
fn laws(generator: &Generator) -> impl Iterator<Item = Premise> {
    generator.family.premises().into_iter().filter_map(|law| {
        let formula = Expr::parse(&Source::new("law", law.formula?)).ok()?;
        Some(Premise {
            formula,
            sentence: law.sentence,
        })
    })
}
