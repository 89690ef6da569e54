//! The command that is suggested when a sketch sticks on a test problem.

use crate::common::Scratch;

/// The garden, with a test problem that has no well.
fn dry_garden() -> Scratch {
    let garden = Scratch::garden();
    let problem = garden.read("train/bed.pddl");
    let well = problem.find("(well ").unwrap();
    let end = well + problem[well..].find(')').unwrap();
    garden.write("dry.pddl", [&problem[..well], &problem[end + 1..]].concat());
    garden
}

fn suggested(garden: &Scratch, line: &str) -> String {
    let ran = garden.run_line(line).exits(1);
    let command = ran.stdout.lines().last().unwrap().trim();
    command.strip_prefix("learn-sketch ").unwrap().to_owned()
}

#[test]
fn learning_again_keeps_every_flag() {
    let garden = dry_garden();
    let flags = "--test dry.pddl test --test-time-limit 600 --separate-goals --threads 1 \
                 --out=-my.sketch --memory-limit 1G --seed 3 --no-stress --max-width 1";
    for start in ["--domain . --train train", "learn dk domain.pddl train"] {
        let again = suggested(&garden, &format!("{start} {flags}"));
        assert!(
            again.ends_with(
                &format!(" --train train dry.pddl {flags}")
                    .replace("--out=-my.sketch", "'--out=-my.sketch'")
            ),
            "{again}"
        );
        garden
            .run_line(&again.replace('\'', ""))
            .exits(1)
            .prints("minimal");
    }
}

#[test]
fn learning_after_validation_keeps_the_flags_that_both_have() {
    let line = "--seed 3 validate --domain . --sketch by-hand.sketch --test dry.pddl --time-limit 600 --shorten";
    let again = suggested(&dry_garden(), line);
    assert!(
        again.starts_with("--domain . --train ./train dry.pddl --max-width 1 "),
        "{again}"
    );
    for kept in ["--seed 3", "--test dry.pddl", "--test-time-limit 600"] {
        assert!(again.contains(kept), "{again}");
    }
    assert!(!again.contains("--sketch") && !again.contains("--shorten"));
}
