//! Help, completions, bad usage and bad input.

use crate::common::{Scratch, run};

const VALIDATE: &str = "validate --domain . --sketch by-hand.sketch";

#[test]
fn completions_name_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        run(&["completions", shell]).exits(0).prints("max-width");
    }
}

#[test]
fn every_command_has_an_example_and_a_section_that_names_its_flags() {
    let manual = std::fs::read_to_string(crate::common::repository("docs/commands.md")).unwrap();
    let help = run(&["--help"]).exits(0).prints("Examples:").stdout;
    let listing = help.split_once("Commands:\n").unwrap().1;
    let listing = listing.split_once("Options:").unwrap().0;
    let lines = listing.lines().filter_map(|line| line.strip_prefix("  "));
    let commands = Vec::from_iter(lines.filter_map(|line| line.split(' ').next()));
    assert_eq!(commands[..3], ["learn", "validate", "solve"]);
    assert!(commands.contains(&"completions"));
    for command in commands {
        let help = run(&[command, "--help"]).exits(0).stdout;
        let (flags, examples) = help.split_once("\nExample").expect(command);
        assert!(
            examples.contains(&format!("learn-sketch {command}")),
            "{command}"
        );
        assert!(
            manual.contains(&format!("## `{command}`")),
            "{command} has no section"
        );
        let flags = flags
            .lines()
            .filter_map(|line| line.strip_prefix("      --"));
        for flag in flags.filter_map(|line| line.split_whitespace().next()) {
            assert!(
                manual.contains(&format!("--{flag}")),
                "{command} --{flag} is not in the manual"
            );
        }
    }
}

#[test]
fn bad_usage_exits_with_two_and_says_what_is_wrong() {
    let garden = Scratch::garden();
    for (line, complaint) in [
        ("", "Usage"),
        ("--max-width 1", "needs --domain"),
        ("--domain delivry", "did you mean `delivery`"),
        ("--domain domain.pddl", "no training problems"),
        ("--domain . --max-width two", "or `auto`"),
        ("--domain . --time-limit=-1", "number of seconds"),
        ("--domain . --time-limit nan", "number of seconds"),
        ("--domain . --memory-limit 4X", "512M"),
        ("--domain . --threads 0", "from 1 to"),
        ("--domain . --grammar ful", "did you mean `full`"),
        ("--domain . --out x --report x", "the same file"),
        (
            "--time-limit 1 validate --domain . --sketch by-hand.sketch",
            "after the command",
        ),
        (
            "validate --domain domain.pddl --sketch by-hand.sketch",
            "no test problems",
        ),
        ("learn dk domain.pddl", "TASK"),
        ("valdate", "validate"),
    ] {
        let ran = garden.run_line(line).exits(2).complains(complaint);
        assert_eq!(ran.stdout, "", "{line}");
    }
}

#[test]
fn global_flags_go_before_or_after_the_command() {
    let garden = Scratch::garden();
    for line in [format!("--json {VALIDATE}"), format!("{VALIDATE} --json")] {
        assert_eq!(garden.run_line(&line).exits(0).json()["solved"], 2);
    }
}

#[test]
fn an_error_under_json_is_one_object() {
    for line in ["--json --domain nowhere.pddl", "--json --no-such-flag"] {
        assert_eq!(
            Scratch::new().run_line(line).exits(2).json()["status"],
            "error"
        );
    }
}

#[test]
fn a_missing_file_is_named() {
    let garden = Scratch::garden();
    for line in [
        "--domain gone.pddl",
        "--domain . --train gone.pddl",
        "--domain . --test gone.pddl",
        "--domain . --traces gone.pddl",
        "validate --domain . --sketch gone.pddl",
        "solve --domain . --problem gone.pddl",
        "replay --domain . --problem train/pot.pddl --plan gone.pddl",
        "export --sketch gone.pddl --format text",
    ] {
        garden.run_line(line).exits(2).complains("gone.pddl");
    }
}

#[test]
fn a_mistake_in_a_file_is_shown_at_its_place() {
    for (file, right, wrong, line) in [
        (
            "domain.pddl",
            ":effect (full))",
            ":effect (full)))",
            "--domain .",
        ),
        (
            "domain.pddl",
            "(well ?x) (not",
            "(wel ?x) (not",
            "--domain .",
        ),
        (
            "train/pot.pddl",
            "(grows p1 x3)",
            "(grows p1 x9)",
            "--domain .",
        ),
        ("test/park.pddl", "(well x1)", "(wel x1)", VALIDATE),
        ("by-hand.sketch", "{!F} -> {F}", "{!F} -> {G}", VALIDATE),
        (
            "by-hand.sketch",
            "b_nullary(full)",
            "b_nullary(ful)",
            VALIDATE,
        ),
    ] {
        let garden = Scratch::garden();
        let text = garden.read(file);
        garden.write(file, text.replace(right, wrong));
        let ran = garden
            .run_line(line)
            .exits(2)
            .complains(&format!("{file}:"))
            .complains("^");
        if wrong != ":effect (full)))" {
            let number = 1 + text.lines().position(|line| line.contains(right)).unwrap();
            ran.complains(&format!("{file}:{number}:")).complains(wrong);
        }
    }
}

#[test]
fn a_sketch_for_another_domain_is_refused_at_its_place() {
    Scratch::garden()
        .run_line("validate --domain delivery --sketch by-hand.sketch")
        .exits(2)
        .complains("by-hand.sketch:")
        .complains("delivery");
}

#[test]
fn an_unknown_feature_on_the_command_line_is_marked() {
    let replay = "replay --domain . --problem train/pot.pddl --plan plans/pot.plan --feature";
    let garden = Scratch::garden();
    garden
        .run_line(&format!("{replay} n_cuont(c_top)"))
        .exits(2)
        .complains("n_count");
    garden
        .run_line(&format!("{replay} b_nullary(ful)"))
        .exits(2)
        .complains("--feature:1:11");
}

#[test]
fn a_folder_named_like_a_built_in_domain_gets_a_warning() {
    let scratch = Scratch::new().with_copy("docs/examples/garden", "gripper");
    let solve = "solve --problem gripper/train/pot.pddl --domain";
    scratch
        .run_line(&format!("{solve} gripper"))
        .exits(2)
        .complains("`./gripper`");
    scratch.run_line(&format!("{solve} ./gripper")).exits(0);
}

#[test]
fn a_name_cannot_send_control_sequences_to_the_terminal() {
    let ran = run(&["--domain", "\u{1b}[2Jgone.pddl"]).exits(2);
    assert!(!ran.stderr.contains('\u{1b}'), "{:?}", ran.stderr);
}
