//! What every command gets: the global flags, the two output streams and the limits.

use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indexmap::IndexSet;

use super::exit::{Error, Exit};
use super::guard::Backstop;
use super::relearn::Flags;
use crate::job::Files;
use crate::support::{Limits, Tell, Watchdog, Watched, allowed_memory};

/// Whether standard output has been written to. A second JSON object must not follow the first,
/// and a signal must not wait behind a write that is blocked.
static HAS_PRINTED: AtomicBool = AtomicBool::new(false);

const MESSAGES_SHOWN: usize = 3;

/// What ends a run with the best answer so far. `ulimit -t` sends the last.
const SIGNALS: &[i32] = &[
    signal_hook::consts::SIGINT,
    signal_hook::consts::SIGTERM,
    #[cfg(unix)]
    signal_hook::consts::SIGXCPU,
];

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Options of every command")]
pub(super) struct GlobalArgs {
    /// Threads to use [default: one per core]
    #[arg(long, global = true, value_name = "N", value_parser = super::values::threads)]
    threads: Option<NonZeroUsize>,

    /// Seed of every random choice; 0 keeps successors in their natural order
    #[arg(long, global = true, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Print the result as one JSON object
    #[arg(long, global = true)]
    json: bool,

    /// Show neither progress nor warnings
    #[arg(short, long, global = true, conflicts_with = "verbose")]
    quiet: bool,

    /// Say more, and log to standard error; twice for more logs
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    verbose: u8,
}

impl GlobalArgs {
    /// Takes over the logs and the signals of the process, and runs `command` under a watchdog.
    pub fn run(
        self,
        given: Flags,
        command: impl FnOnce(&Context) -> Result<Exit, Error> + Send + 'static,
    ) -> Exit {
        let answer = self.install().and_then(|interrupt| {
            let signals = Limits::default().with_interrupt(Arc::clone(&interrupt));
            self.watch(&signals, move |watchdog| {
                command(&Context {
                    flags: self,
                    given,
                    files: Files::default(),
                    interrupt,
                    watchdog,
                })
            })
        });
        answer.unwrap_or_else(|error| report_error(&error, self.json))
    }

    /// Gives the flag that a signal raises.
    fn install(self) -> Result<Arc<AtomicBool>, Error> {
        if self.verbose > 0 {
            let level = match self.verbose {
                1 => tracing::Level::DEBUG,
                _ => tracing::Level::TRACE,
            };
            tracing_subscriber::fmt()
                .with_max_level(level)
                .with_timer(tracing_subscriber::fmt::time::uptime())
                .with_writer(io::stderr)
                .log_internal_errors(false)
                .init();
        }
        let interrupt = Arc::<AtomicBool>::default();
        for &signal in SIGNALS {
            signal_hook::flag::register(signal, Arc::clone(&interrupt))
                .map_err(|error| Error::usage(format!("cannot handle signals: {error}")))?;
        }
        Ok(interrupt)
    }

    fn watch(
        self,
        signals: &Limits,
        work: impl FnOnce(Tell<Option<Limits>>) -> Result<Exit, Error> + Send + 'static,
    ) -> Result<Exit, Error> {
        let threads = self.threads.map(NonZeroUsize::get);
        let mut watchdog = Watchdog::start(threads, Backstop::GRACE, work)
            .map_err(|error| Error::usage(format!("cannot start a thread: {error}")))?;
        // A command that has no limit of its own has that of the system.
        let mut bounds =
            allowed_memory().map(|memory| Limits::default().with_process_memory(memory));
        loop {
            // An answer that waits for its reader has come in time.
            let open = (bounds.as_ref()).filter(|_| !HAS_PRINTED.load(Ordering::Relaxed));
            // Memory that has been given back is no reason to end the process.
            let own = open.map_or(Ok(()), |own| own.afresh().check());
            match watchdog.wait(signals.check().and(own)) {
                Watched::Quiet => {}
                Watched::News(new) => bounds = new,
                Watched::Done(answer) => return answer,
                Watched::Overdue(limit) => return Err(limit.into()),
            }
        }
    }
}

pub(super) struct Context {
    flags: GlobalArgs,
    given: Flags,
    /// All that the command reads and writes. `inputs` and `Output` declare theirs.
    pub files: Files,
    interrupt: Arc<AtomicBool>,
    watchdog: Tell<Option<Limits>>,
}

impl Context {
    pub fn given_flags(&self) -> Flags {
        self.given.clone()
    }

    pub fn is_verbose(&self) -> bool {
        self.flags.verbose > 0
    }

    pub fn seed(&self) -> u64 {
        self.flags.seed
    }

    /// Limits that end on a signal, and after `time` from now.
    pub fn limits(&self, time: Option<Duration>) -> Limits {
        let limits = Limits::default().with_interrupt(Arc::clone(&self.interrupt));
        match time {
            Some(time) => limits.with_time(time),
            None => limits,
        }
    }

    /// Limits as above and on the memory, with what holds them where the work does not.
    pub fn guarded(&self, time: Option<Duration>, memory: usize) -> (Limits, Backstop) {
        let limits = self.limits(time).with_process_memory(memory);
        let backstop = Backstop::new(Arc::clone(&self.watchdog), &limits);
        (limits, backstop)
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    /// Whether someone is watching standard error, and no logs are running over it.
    pub fn shows_progress(&self) -> bool {
        !self.flags.quiet && self.flags.verbose == 0 && io::stderr().is_terminal()
    }

    /// Prints the result of the command: as one object under `--json`, else as text.
    pub fn answer(
        &self,
        text: impl FnOnce() -> String,
        json: impl FnOnce() -> serde_json::Value,
    ) -> Result<(), Error> {
        if self.flags.json {
            print(&json().to_string())
        } else {
            print(&printable(&text()))
        }
    }

    /// Prints a part of the text result ahead of the rest. Does nothing under `--json`.
    pub fn preface(&self, text: &str) -> Result<(), Error> {
        if self.flags.json {
            return Ok(());
        }
        print(&printable(text))
    }

    pub fn warn(&self, message: impl Display) {
        if !self.flags.quiet {
            tell("warning", message);
        }
    }

    pub fn warn_of_many(&self, messages: impl IntoIterator<Item = impl Display>) {
        if !self.flags.quiet {
            tell_first_few("warning", messages);
        }
    }

    /// Tells errors that do not end the command.
    pub fn complain_of_many(&self, errors: impl IntoIterator<Item = impl Display>) {
        tell_first_few("error", errors);
    }
}

/// Ends a run whose arguments were refused, or asked only for help or the version.
pub(super) fn refuse(refusal: &clap::Error, arguments: &[OsString]) -> Exit {
    let printed = refusal.print().and_then(|()| io::stdout().flush());
    if !refusal.use_stderr() {
        return printed.map_or_else(
            |error| report_error(&Error::Output(error), false),
            |()| Exit::Yes,
        );
    }
    if arguments.iter().any(|word| word == "--json") {
        print_error(refusal.to_string().trim_start_matches("error: "), Exit::Bad);
    }
    Exit::Bad
}

fn report_error(error: &Error, json: bool) -> Exit {
    tell("error", error);
    if json && !HAS_PRINTED.load(Ordering::Relaxed) {
        print_error(&error.to_string(), error.exit());
    }
    error.exit()
}

fn print_error(message: &str, exit: Exit) {
    let status = if exit == Exit::Limit {
        "limit"
    } else {
        "error"
    };
    // The error is already told, so a failure to repeat it here changes nothing.
    let _ = print(&serde_json::json!({ "status": status, "error": message }).to_string());
}

/// Writes to standard output and ends the last line.
pub(super) fn print(text: &str) -> Result<(), Error> {
    let end = if text.is_empty() || text.ends_with('\n') {
        ""
    } else {
        "\n"
    };
    HAS_PRINTED.store(true, Ordering::Relaxed);
    let mut output = io::stdout().lock();
    write!(output, "{text}{end}")
        .and_then(|()| output.flush())
        .map_err(Error::Output)
}

fn tell(label: &str, message: impl Display) {
    // If standard error is closed there is nowhere left to complain.
    let _ = writeln!(io::stderr(), "{label}: {}", printable(&message.to_string()));
}

/// A whole folder of problems may share one flaw, and each repeats the warnings of their domain.
fn tell_first_few(label: &str, messages: impl IntoIterator<Item = impl Display>) {
    let distinct: IndexSet<String> = messages.into_iter().map(|one| one.to_string()).collect();
    let mut messages = distinct.into_iter();
    for message in messages.by_ref().take(MESSAGES_SHOWN) {
        tell(label, message);
    }
    match messages.count() {
        0 => {}
        more => tell(label, format!("and {more} more")),
    }
}

/// Names come from users' files, and must not reach a terminal as control sequences.
fn printable(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() && c != '\n' && c != '\t',
        "\u{fffd}",
    )
}
