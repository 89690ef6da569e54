//! Proving a sketch for problems of every size.

use learn_sketch::Input;
use learn_sketch::job::ProveOptions;
use pyo3::prelude::*;

use crate::background::Background;
use crate::domain::Domain;
use crate::errors::Outcome;
use crate::input::{Given, inputs};
use crate::options::Arguments;
use crate::report::Report;
use crate::sketch::Sketch;

/// Gives the report, the sketch with its theorem, and the obligations if they are asked for.
#[pyfunction]
pub fn prove(
    py: Python<'_>,
    domain: &Domain,
    problems: (Vec<Given>, Vec<Given>),
    sketch: &Sketch,
    obligations: bool,
    arguments: Arguments<'_>,
) -> Outcome<(Report, Sketch, Vec<String>)> {
    let (like, problems) = problems;
    let (benchmark, procedures, sketch) = (domain.0.clone(), sketch.1.clone(), sketch.0.clone());
    let (given, mut options) = (arguments.stress_options()?, ProveOptions::default());
    (options.max_width, options.seed, options.limits) = (given.max_width, given.seed, given.limits);
    (options.like, options.laws) = (inputs(like), arguments.laws()?.map(Input::from));
    options.obligations = obligations;
    let background = Background {
        procedures: procedures.clone(),
        ..Background::default()
    };
    background.run(py, move |link| {
        link.watch(&mut options.limits);
        let benchmark = benchmark.with_limits(&options.limits);
        options.problems = benchmark.problems(&inputs(problems))?;
        let proof = benchmark.prove(&sketch, &options)?;
        let report = Report::plain(&proof.to_json(), proof.to_text()).with_page(proof.to_html());
        Ok((report, Sketch(proof.sketch, procedures), proof.obligations))
    })
}
