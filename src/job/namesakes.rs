//! Which problem a plan or a trajectory belongs to.

use std::ffi::OsStr;
use std::path::Path;

use rustc_hash::FxHashMap;

use crate::support::{InputError, bare_stem, problem_stems};

/// Problems by the names that their plans may have.
pub(super) struct Namesakes<'a, Problem>(FxHashMap<&'a OsStr, Vec<Problem>>);

impl<'a, Problem: Copy> Namesakes<'a, Problem> {
    pub fn new(problems: impl Iterator<Item = (&'a Path, Problem)>) -> Self {
        let mut by_stem = FxHashMap::<_, Vec<_>>::default();
        for (path, problem) in problems {
            for stem in path.file_stem().into_iter().chain(bare_stem(path)) {
                by_stem.entry(stem).or_default().push(problem);
            }
        }
        Self(by_stem)
    }

    /// The first success of `fit` on the problems that `plan` is named after, or else its first error.
    pub fn find<Fit>(
        &self,
        plan: &Path,
        fit: impl Fn(Problem) -> Result<Fit, InputError>,
    ) -> Result<Option<Fit>, InputError> {
        let namesakes = problem_stems(plan).find_map(|stem| self.0.get(stem));
        let attempts = namesakes.into_iter().flatten().map(|&problem| fit(problem));
        (attempts.reduce(|first, next| first.or_else(|error| next.or(Err(error))))).transpose()
    }
}
