//! A user's own generator of problems, as a Python function.

use learn_sketch::job::{self, Problem};
use learn_sketch::{Benchmark, Source};
use pyo3::prelude::*;

/// The problems of a Python function that takes a size and a seed, and gives PDDL.
pub fn by_function(benchmark: &Benchmark, like: &[Problem], function: Py<PyAny>) -> job::Generator {
    benchmark.generator_from(like, move |size, seed, _| {
        let text = Python::try_attach(|py| {
            let text = function.bind(py).call1((size, seed));
            text.and_then(|own| own.extract::<String>())
                .map_err(|error| error.to_string())
        });
        Ok(Source::new(
            "the generator's problem",
            text.ok_or("Python has shut down")??,
        ))
    })
}
