//! `--generator COMMAND`: the user's program that prints a problem.

use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Command, Stdio};
use std::str::FromStr;
use std::time::Duration;

use super::context::Context;
use super::exit::Error;
use crate::job::{Benchmark, Generator, Problem};
use crate::support::{Limits, Source};

/// How often the limits are checked while the program runs.
const POLL: Duration = Duration::from_millis(2);

/// The words of a command, of which there is at least one. No shell runs it.
#[derive(Clone)]
pub(super) struct Program(Vec<String>);

impl FromStr for Program {
    type Err = &'static str;

    fn from_str(line: &str) -> Result<Self, Self::Err> {
        match shlex::split(line) {
            None => Err("a quote is not closed"),
            Some(words) if words.is_empty() => Err("the command is empty"),
            Some(words) => Ok(Self(words)),
        }
    }
}

impl Program {
    /// The files that its words name count as read, so that no output replaces them.
    pub fn generator(
        &self,
        benchmark: &Benchmark,
        examples: &[Problem],
        context: &Context,
    ) -> Result<Generator, Error> {
        (context.files).read(self.0.iter().map(Path::new).filter(|own| own.is_file()))?;
        let program = self.clone();
        Ok(
            benchmark.generator_from(examples, move |size, seed, limits| {
                let text = program.run(size, seed, limits);
                let text = text.map_err(|error| format!("`{}`: {error}", program.0[0]))?;
                Source::decode("the generator's problem", text).map_err(|error| error.to_string())
            }),
        )
    }

    /// What it prints. That goes to files, which unlike pipes need no reader while it runs.
    fn run(&self, size: usize, seed: u64, limits: &Limits) -> io::Result<Vec<u8>> {
        let (size, seed) = (size.to_string(), seed.to_string());
        let filled = |own: &String| own.replace("{size}", &size).replace("{seed}", &seed);
        let (out, errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let mut child = Command::new(filled(&self.0[0]))
            .args(self.0[1..].iter().map(filled))
            .stdin(Stdio::null())
            .stdout(out.try_clone()?)
            .stderr(errors.try_clone()?)
            .spawn()?;
        let status = loop {
            match child.try_wait()? {
                Some(status) => break status,
                None if limits.check().is_err() => child.kill()?,
                None => {}
            }
            std::thread::sleep(POLL);
        };
        let (mut file, mut bytes) = (if status.success() { out } else { errors }, Vec::new());
        file.rewind()?;
        file.read_to_end(&mut bytes)?;
        if !status.success() {
            let said = String::from_utf8_lossy(&bytes);
            let message = format!("it failed with {status}\n{said}");
            return Err(io::Error::other(message.trim_end()));
        }
        Ok(bytes)
    }
}
