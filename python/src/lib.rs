//! The extension module `learn_sketch._native`: the library's `job` layer, as Python can call it.
//!
//! It converts values and errors, and keeps Python responsive. The package around it gives the
//! arguments their names and defaults, and the results their classes.

mod background;
mod controller;
mod domain;
mod errors;
mod generator;
mod input;
mod jobs;
mod maker;
mod options;
mod procedure;
mod proof;
mod report;
mod simulator;
mod sketch;
mod task;

use std::ffi::OsString;

use learn_sketch::support::CountingAllocator;
use pyo3::prelude::*;

/// Lets `memory_limit` hold all that this module allocates. Python's own objects are not counted.
#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

/// Runs the command line, and gives its exit code.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| learn_sketch::cli::run(&arguments))
}

// Users' simulators and features are called from several threads, and rely on the GIL.
#[pymodule(gil_used = true)]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<controller::Controller>()?;
    module.add_class::<domain::Domain>()?;
    module.add_class::<generator::Generator>()?;
    module.add_class::<sketch::Sketch>()?;
    module.add_class::<task::Action>()?;
    module.add_class::<task::State>()?;
    module.add_class::<task::Task>()?;
    module.add_function(wrap_pyfunction!(run_command, module)?)?;
    module.add_function(wrap_pyfunction!(input::problem_texts, module)?)?;
    module.add_function(wrap_pyfunction!(task::simulate, module)?)?;
    module.add_function(wrap_pyfunction!(task::restore_task, module)?)?;
    module.add_function(wrap_pyfunction!(jobs::learn, module)?)?;
    module.add_function(wrap_pyfunction!(jobs::solve, module)?)?;
    module.add_function(wrap_pyfunction!(jobs::follow, module)?)?;
    module.add_function(wrap_pyfunction!(jobs::next_subgoal, module)?)?;
    module.add_function(wrap_pyfunction!(jobs::validate, module)?)?;
    module.add_function(wrap_pyfunction!(jobs::check, module)?)?;
    module.add_function(wrap_pyfunction!(jobs::explain, module)?)?;
    module.add_function(wrap_pyfunction!(proof::prove, module)?)?;
    module.add_function(wrap_pyfunction!(sketch::write_file, module)?)
}
