//! Signals, closed pipes and full disks.

#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::common::{Ran, Scratch};

/// Sends `signal` once the run has logged a line that holds `cue`.
fn signalled(scratch: &Scratch, line: &str, cue: &str, signal: &str) -> Ran {
    let words: Vec<_> = line
        .split_whitespace()
        .chain(["--verbose", "--json"])
        .collect();
    let mut command = scratch.command(&words);
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap())
        .lines()
        .map(Result::unwrap);
    assert!(
        log.any(|line| line.contains(cue)),
        "the run ended before `{cue}`"
    );
    let kill = format!("kill -{signal} {}", child.id());
    assert!(
        Command::new("sh")
            .args(["-c", &kill])
            .status()
            .unwrap()
            .success()
    );
    std::thread::spawn(move || log.for_each(drop));
    child.wait_with_output().unwrap().into()
}

#[test]
fn a_signal_ends_a_search_as_a_limit() {
    let garden = Scratch::garden();
    garden.write("none.sketch", "sketch 1\n");
    for (line, signal) in [
        ("solve --problem test/park.pddl", "INT"),
        (
            "validate --test test/park.pddl --sketch none.sketch",
            "TERM",
        ),
    ] {
        let line = format!("{line} --domain . --max-width 9");
        let answer = signalled(&garden, &line, "searching", signal)
            .exits(3)
            .json();
        let attempt = answer
            .get("problems")
            .map_or(&answer, |problems| &problems[0]);
        assert_eq!(attempt["status"], "limit");
        assert!(
            attempt["expanded"].is_u64(),
            "the search did not stop by itself"
        );
    }
}

#[test]
fn a_signal_ends_learning_with_what_it_has() {
    for signal in ["INT", "TERM", "XCPU"] {
        let scratch = Scratch::new();
        let line = "--domain blocks --max-width 0 --grammar full --out s";
        let ran = signalled(&scratch, line, "read the training set", signal);
        let answer = ran.json();
        let has_sketch = scratch.path("s").exists();
        assert_eq!(answer["status"], if has_sketch { "found" } else { "limit" });
        assert!(answer["lower_bound"].is_u64());
        ran.exits(if has_sketch { 0 } else { 3 });
    }
}

#[test]
fn a_closed_pipe_is_an_error_and_loses_no_file() {
    let garden = Scratch::garden();
    for words in [
        &["--help"][..],
        &["completions", "bash"],
        &["--domain", ".", "--no-stress", "--out", "s"],
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = Ran::from(garden.command(words).stdout(writer).output().unwrap());
        ran.exits(2).complains("cannot write to standard output");
    }
    garden.run_line("validate --domain . --sketch s").exits(0);
}

#[test]
fn a_closed_standard_error_does_not_matter() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let garden = Scratch::garden();
    let output = garden
        .command(&["--domain", ".", "--no-stress", "--verbose"])
        .stderr(writer)
        .output();
    Ran::from(output.unwrap()).exits(0).prints("minimal");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let garden = Scratch::garden();
    garden
        .learn("--domain . --out /dev/full")
        .exits(2)
        .complains("/dev/full");
    let unsaved = garden
        .learn("--domain . --out /dev/full --json")
        .exits(2)
        .json();
    assert_eq!(unsaved["status"], "minimal");
    let full = std::fs::File::options()
        .write(true)
        .open("/dev/full")
        .unwrap();
    let output = garden
        .command(&["--domain", ".", "--no-stress", "--json"])
        .stdout(full)
        .output();
    Ran::from(output.unwrap())
        .exits(2)
        .complains("cannot write to standard output");
}

#[test]
fn a_result_that_is_sent_to_a_redirected_stream_is_not_overwritten() {
    let garden = Scratch::garden();
    let redirected = |line: &str| {
        let file = std::fs::File::create(garden.path("f")).unwrap();
        let mut command = garden.command(&Vec::from_iter(line.split_whitespace()));
        Ran::from(command.stdout(file).output().unwrap()).exits(0);
        garden.read("f")
    };
    let problem = "--domain . --problem test/park.pddl";
    for name in ["/dev/stdout", "/dev/fd/1", "f"] {
        let text = redirected(&format!(
            "solve {problem} --sketch by-hand.sketch --plan {name}"
        ));
        assert!(text.contains("; solved: "), "{text}");
        garden
            .run_line(&format!("replay {problem} --plan f"))
            .exits(0);
    }

    // Delivery has several sketches on the way to the best, and a stream gets only that one.
    let learning = "--domain delivery --no-test --out";
    garden.run_line(&format!("{learning} s")).exits(0);
    let text = redirected(&format!("{learning} /dev/stdout"));
    let summary = text.strip_prefix(&garden.read("s")).expect(&text);
    assert!(summary.starts_with("Learned a sketch"), "{text}");
}
