//! Every command and search ends as `limit` on inputs that blow up.
//!
//! No test here measures time or memory; `experiments/limits.py` does that on the same table.

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::Deserialize;

use crate::common::{Ran, Scratch};

#[derive(Deserialize)]
struct Table {
    commands: BTreeMap<String, Vec<String>>,
    inputs: BTreeMap<String, Input>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Input {
    fills: Vec<String>,
    lasts: Vec<String>,
    domain: String,
    problem: String,
    sketch: Option<String>,
    plan: String,
}

/// `text` with each `[N|part]` written out.
fn expand(text: &str) -> String {
    let Some((before, rest)) = text.split_once('[') else {
        return text.to_owned();
    };
    let (repeat, after) = rest.split_once(']').unwrap();
    let (count, part) = repeat.split_once('|').unwrap();
    let copy = |i: usize| {
        part.replace('#', &i.to_string())
            .replace('+', &(i + 1).to_string())
    };
    let copies: String = (0..count.parse().unwrap()).map(copy).collect();
    [before, &copies, &expand(after)].concat()
}

fn write(input: &Input) -> Scratch {
    let folder = Scratch::new();
    folder.write(
        "d.pddl",
        format!("(define (domain d) {})", expand(&input.domain)),
    );
    folder.write(
        "p.pddl",
        format!("(define (problem p) {})", expand(&input.problem)),
    );
    folder.write(
        "s.sketch",
        input
            .sketch
            .as_deref()
            .unwrap_or("g = n_goals\n{g>0} -> {g-}"),
    );
    folder.write("p.plan", &input.plan);
    folder
}

#[track_caller]
fn assert_limit(ran: &Ran, words: &str, case: &str) {
    let answer = ran.json();
    // A problem at its limit is unsolved, which for `validate` is an answer.
    let (code, answer) = match answer.get("problems") {
        Some(problems) => (1, &problems[0]),
        None => (3, &answer),
    };
    let ending = (ran.code, answer["status"].as_str());
    assert_eq!(ending, (Some(code), Some("limit")), "{case}: {ran:?}");
    assert!(answer.to_string().contains(words), "{case}: {ran:?}");
}

/// Runs these `groups` of commands of each input under `limits`. Each answer must have `words`.
fn all_end_as_limit(limits: &str, words: &str, groups: fn(&Input) -> Vec<String>) {
    let table: Table = toml::from_str(include_str!("blow-ups.toml")).unwrap();
    table.inputs.par_iter().for_each(|(name, input)| {
        let folder = write(input);
        for command in groups(input)
            .iter()
            .flat_map(|group| &table.commands[group])
        {
            let ran = folder.run_line(&format!("{command} {limits} --json"));
            assert_limit(&ran, words, &format!("{name}: {command}"));
        }
    });
}

/// The time limit is there so that a failure is not a hang.
#[test]
fn the_memory_limit_ends_every_command() {
    let limits = "--memory-limit 12M --time-limit 100";
    all_end_as_limit(limits, "memory", |input| input.fills.clone());
}

#[test]
fn the_time_limit_ends_every_command() {
    let groups = |input: &Input| [&input.fills[..], &input.lasts].concat();
    all_end_as_limit("--time-limit 0.05", "time", groups);
}

#[test]
fn a_problem_that_fills_the_memory_leaves_the_others_alone() {
    let folder = Scratch::new();
    folder.write(
        "domain.pddl",
        "(define (domain d) (:predicates (p ?a ?b ?c) (at ?a) (next ?a ?b) (big ?a))
           (:action flood :parameters (?a) :precondition (big ?a) :effect (forall (?a ?b ?c) (p ?a ?b ?c)))
           (:action go :parameters (?a ?b) :precondition (and (at ?a) (next ?a ?b))
             :effect (and (not (at ?a)) (at ?b))))",
    );
    folder.write("s.sketch", "g = n_goals\n{g>0} -> {g-}");
    for index in 0..12 {
        let big = if index % 4 == 0 { "(big o0)" } else { "" };
        let sections = expand(&format!(
            "(:objects [2001|o# ]) (:init {big} (at o0) [2000|(next o# o+) ])"
        ));
        let problem = format!("(define (problem p) {sections} (:goal (at o2000)))");
        folder.write(&format!("test/p{index}.pddl"), problem);
    }
    let line =
        "validate --domain . --sketch s.sketch --max-width 1 --memory-limit 16M --threads 4 --json";
    let answer = folder.run_line(line).exits(1).json();
    for (index, problem) in answer["problems"].as_array().unwrap().iter().enumerate() {
        assert_eq!(
            problem["status"],
            if index % 4 == 0 { "limit" } else { "solved" }
        );
    }
    assert_eq!(answer["solved"], 9);
}

/// The system refuses memory here, where it would abort the process.
#[cfg(target_os = "linux")]
#[test]
fn a_limit_on_the_address_space_is_a_memory_limit() {
    let table: Table = toml::from_str(include_str!("blow-ups.toml")).unwrap();
    let folder = write(&table.inputs["effect"]);
    let run = |command: &str| -> Ran {
        let script = format!("ulimit -v 100000; exec \"$0\" {command} --threads 64 --json");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_learn-sketch")]);
        shell.current_dir(folder.root()).output().unwrap().into()
    };
    for command in &table.commands["enumerate"] {
        assert_limit(&run(command), "memory", command);
    }
    // A command that has no limit of its own.
    let huge = "generate --domain delivery --size 300";
    assert_limit(&run(huge), "memory", huge);
    run("domains").exits(0);
}
