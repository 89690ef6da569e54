//! The command that learns again with a test problem on which the sketch stuck.

use std::path::{Path, PathBuf};

use clap::ArgMatches;
use clap::parser::ValueSource;

use crate::job::{AttemptStatus, Benchmark, Validation};

/// The flags of this run that learning has too: each long name with its values as they were typed.
#[derive(Clone, Default)]
pub(super) struct Flags(pub Vec<(String, Vec<String>)>);

impl Flags {
    /// Reads them off the parser, so that a new flag needs nothing here.
    pub fn given(learning: &clap::Command, matches: &ArgMatches) -> Self {
        let (command, matches) = match matches.subcommand() {
            Some((name, own)) => (learning.find_subcommand(name).unwrap_or(learning), own),
            None => (learning, matches),
        };
        let mut flags = Vec::new();
        for flag in command.get_arguments() {
            let (id, long) = (flag.get_id().as_str(), flag.get_long());
            let is_shared = learning.get_arguments().any(|own| own.get_long() == long);
            let (Some(long), true) = (long, is_shared) else {
                continue;
            };
            if matches.value_source(id) != Some(ValueSource::CommandLine) {
                continue;
            }
            let (place, name) = (matches.index_of(id), format!("--{long}"));
            match flag.get_action() {
                clap::ArgAction::Count => {
                    flags.extend(vec![(place, (name, vec![])); matches.get_count(id).into()]);
                }
                action if action.takes_values() => {
                    for values in matches.get_raw_occurrences(id).into_iter().flatten() {
                        let values = values.map(|value| value.to_string_lossy().into_owned());
                        flags.push((place, (name.clone(), values.collect())));
                    }
                }
                _ => flags.push((place, (name, vec![]))),
            }
        }
        flags.sort_by_key(|&(place, _)| place);
        Self(flags.into_iter().map(|(_, flag)| flag).collect())
    }

    pub fn without(mut self, names: &[&str]) -> Self {
        self.0.retain(|(name, _)| !names.contains(&name.as_str()));
        self
    }

    /// The flags as a shell takes them.
    pub fn line(self) -> String {
        let words = Vec::from_iter(self.words());
        // Only a NUL cannot be quoted, and no argument has one.
        shlex::try_join(words.iter().map(String::as_str)).unwrap_or_default()
    }

    fn words(self) -> impl Iterator<Item = String> {
        self.0.into_iter().flat_map(|(name, values)| {
            // Apart from its flag, such a value would be taken for another.
            match values
                .iter()
                .any(|one| one.len() > 1 && one.starts_with('-'))
            {
                true => values.iter().map(|one| format!("{name}={one}")).collect(),
                false => [vec![name], values].concat(),
            }
        })
    }
}

/// A paragraph with the command for the smallest such problem, or nothing if none is a file.
pub(super) fn advice(
    domain: &Path,
    benchmark: &Benchmark,
    train: &[PathBuf],
    flags: Flags,
    validation: &Validation,
) -> String {
    let stuck = validation.attempts.iter().filter(|attempt| {
        attempt.status == AttemptStatus::Stuck && Path::new(&attempt.problem).is_file()
    });
    let Some(smallest) = stuck.min_by_key(|attempt| attempt.objects) else {
        return String::new();
    };
    let text = |path: &Path| path.display().to_string();
    let (mut problems, aside) = match (train, benchmark.train_folder()) {
        ([], Some(own)) => (vec![text(&own)], ""),
        ([], None) => (vec![], " Add the other training problems to --train."),
        _ => (train.iter().map(|path| text(path)).collect(), ""),
    };
    problems.push(smallest.problem.clone());
    let inputs = [("--domain", vec![text(domain)]), ("--train", problems)];
    let mut flags = flags.without(&["--domain", "--train"]);
    (flags.0).splice(..0, inputs.map(|(name, values)| (name.to_owned(), values)));
    let words = flags.line();
    format!(
        "\nThis learns again with the smallest stuck problem, which is then no longer held out.{aside}\n  learn-sketch {words}\n"
    )
}
