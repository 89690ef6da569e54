//! Problems like a domain's examples, and the stress of a sketch on them.

use learn_sketch::job;
use learn_sketch::{Benchmark, Input};
use pyo3::prelude::*;
use serde_json::json;

use crate::background::Background;
use crate::domain::Domain;
use crate::errors::Outcome;
use crate::input::{Given, inputs};
use crate::maker::by_function;
use crate::options::Arguments;
use crate::report::Report;
use crate::sketch::Sketch;

#[pyclass(frozen, module = "learn_sketch._native")]
pub struct Generator(job::Generator, Benchmark);

#[pymethods]
impl Generator {
    #[new]
    fn new(
        py: Python<'_>,
        domain: &Domain,
        like: Vec<Given>,
        laws: Option<Given>,
        function: Option<Py<PyAny>>,
    ) -> Outcome<Self> {
        let benchmark = domain.0.clone();
        Background::default().run(py, move |link| {
            let (watched, laws) = (
                benchmark.clone().with_limits(&link.limits()),
                laws.map(Input::from),
            );
            let generator = match function {
                Some(function) => by_function(
                    &watched,
                    &watched.problems(&watched.train(&inputs(like))?)?,
                    function,
                ),
                None => watched.generator(&inputs(like), laws.as_ref())?,
            };
            Ok(Self(generator, benchmark))
        })
    }

    fn laws(&self, py: Python<'_>, problems: Vec<Given>) -> Outcome<Report> {
        let (generator, benchmark) = (self.0.clone(), self.1.clone());
        Background::default().run(py, move |link| {
            let problems = benchmark
                .with_limits(&link.limits())
                .problems(&inputs(problems))?;
            let laws = generator.laws(&problems);
            Ok(Report::plain(&laws.to_json(), laws.to_text()))
        })
    }

    /// The JSON of one problem of about `size` objects.
    fn generate(&self, py: Python<'_>, size: usize, arguments: Arguments<'_>) -> Outcome<String> {
        let (generator, mut options) = (self.0.clone(), arguments.stress_options()?);
        Background::default().run(py, move |link| {
            link.watch(&mut options.limits);
            let made = generator.generate(size, options.seed, &options.limits)?;
            link.warn(made.plan.is_none().then(|| made.remarks(size).join(" ")));
            Ok(json!(made).to_string())
        })
    }

    /// The JSON of `count` problems of growing size.
    fn tests(&self, py: Python<'_>, count: u16, arguments: Arguments<'_>) -> Outcome<String> {
        let (generator, mut options) = (self.0.clone(), arguments.stress_options()?);
        Background::default().run(py, move |link| {
            link.watch(&mut options.limits);
            let made = generator.tests(count.into(), options.seed, &options.limits)?;
            Ok(json!(made).to_string())
        })
    }

    fn stress(&self, py: Python<'_>, sketch: &Sketch, arguments: Arguments<'_>) -> Outcome<Report> {
        let (generator, sketch) = (self.0.clone(), sketch.0.clone());
        let mut options = arguments.stress_options()?;
        Background::default().run(py, move |link| {
            link.watch(&mut options.limits);
            let stress = generator.stress(&sketch, &options)?;
            Ok(Report::plain(&stress.to_json(), stress.to_text()))
        })
    }
}
