//! The command that learns again with a test problem on which the sketch stuck.

use std::path::{Path, PathBuf};

use crate::job::{AttemptStatus, Benchmark, Validation};

/// The words of the flags that have a value.
pub(super) fn flags<'a>(given: impl IntoIterator<Item = (&'a str, Option<String>)>) -> Vec<String> {
    let given = given.into_iter();
    given
        .filter_map(|(flag, value)| Some([flag.to_owned(), value?]))
        .flatten()
        .collect()
}

/// A paragraph with the command for the smallest such problem, or nothing if none is a file.
pub(super) fn advice(
    domain: &Path,
    benchmark: &Benchmark,
    train: &[PathBuf],
    flags: &[String],
    validation: &Validation,
) -> String {
    let stuck = validation.attempts.iter().filter(|attempt| {
        attempt.status == AttemptStatus::Stuck && Path::new(&attempt.problem).is_file()
    });
    let Some(smallest) = stuck.min_by_key(|attempt| attempt.objects) else {
        return String::new();
    };
    let text = |path: &Path| path.display().to_string();
    let mut words = vec![
        "learn-sketch".to_owned(),
        "--domain".to_owned(),
        text(domain),
        "--train".to_owned(),
    ];
    let mut aside = "";
    match (train, benchmark.train_folder()) {
        ([], Some(own)) => words.push(text(&own)),
        ([], None) => aside = " Add the other training problems to --train.",
        _ => words.extend(train.iter().map(|path| text(path))),
    }
    words.push(smallest.problem.clone());
    words.extend_from_slice(flags);
    // Only a NUL cannot be quoted, and no argument has one.
    let command = shlex::try_join(words.iter().map(String::as_str)).unwrap_or_default();
    format!(
        "\nThis learns again with the smallest stuck problem, which is then no longer held out.{aside}\n  {command}\n"
    )
}
