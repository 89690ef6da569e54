//! No command replaces a file that it reads, or one of the user's that it has not been told to.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::common::Scratch;

/// The garden, with a file of each other kind that a command reads.
fn garden() -> Scratch {
    let garden = Scratch::garden();
    garden.write("my.laws", "laws 1\ndomain garden\n");
    garden.write("my.toml", "version = 1\nextends = \"default\"\n");
    let log = [
        r#"{"state": ["(off a)"], "action": "(press a)"}"#,
        r#"{"state": ["(on a)"]}"#,
    ];
    garden.write("log.jsonl", log.join("\n"));
    garden.write("dk.1", garden.read("by-hand.sketch"));
    garden.write("pfile", garden.read("train/pot.pddl"));
    garden
}

fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let of = |path: PathBuf| match path.is_dir() {
        true => contents(&path),
        false => [(path.clone(), std::fs::read(path).unwrap())].into(),
    };
    let entries = folder.read_dir().unwrap();
    entries.flat_map(|own| of(own.unwrap().path())).collect()
}

const LEARN: &str = "--domain . --from by-hand.sketch --laws my.laws --grammar my.toml --harden";
const LEARN_READS: &str = "by-hand.sketch my.laws my.toml plans/pot.plan";
const SKETCH: &str = "by-hand.sketch";

/// Each command, its output flags, and the files other than PDDL that it reads.
const COMMANDS: &[(&str, &str, &str)] = &[
    ("actions --traces log.jsonl", "--out", "log.jsonl"),
    (
        LEARN,
        "--out --report --save-attempt --save-plans --save-made",
        LEARN_READS,
    ),
    (
        "learn dk domain.pddl pfile --traces plans",
        "--out",
        "plans/pot.plan",
    ),
    (
        "validate --domain . --sketch by-hand.sketch",
        "--report --plans",
        SKETCH,
    ),
    (
        "solve --domain . --sketch by-hand.sketch --problem pfile",
        "--plan",
        SKETCH,
    ),
    (
        "check --domain . --sketch by-hand.sketch --problems train",
        "--report",
        SKETCH,
    ),
    (
        "explain --domain . --sketch by-hand.sketch",
        "--report",
        SKETCH,
    ),
    (
        "prove --domain . --sketch by-hand.sketch --laws my.laws --problems test",
        "--out --smt",
        "by-hand.sketch my.laws",
    ),
    ("export --sketch by-hand.sketch", "--out", SKETCH),
    ("laws --domain . --laws my.laws", "--out", "my.laws"),
    (
        "generate --domain . --laws my.laws --size 8",
        "--out",
        "my.laws",
    ),
    (
        "stress --domain . --sketch by-hand.sketch --laws my.laws",
        "--out",
        "by-hand.sketch my.laws",
    ),
];

#[test]
fn no_output_flag_of_any_command_changes_an_input_however_it_is_spelled() {
    COMMANDS.par_iter().for_each(|&(command, flags, read)| {
        let (garden, mut dice) = (garden(), fastrand::Rng::with_seed(1));
        let before = contents(garden.root());
        let pddl = ["domain.pddl", "train/bed.pddl", "test/park.pddl", "pfile"];
        for (flag, input) in (flags.split(' '))
            .flat_map(|flag| read.split(' ').chain(pddl).map(move |own| (flag, own)))
        {
            let links = Scratch::new();
            let path = match dice.u8(..4) {
                0 => garden.path(input),
                1 => Path::new("./test/..").join(input),
                #[cfg(unix)]
                2 => {
                    std::os::unix::fs::symlink(garden.path(input), links.path("link")).unwrap();
                    links.path("link")
                }
                _ => input.into(),
            };
            let words = command.split(' ').chain([flag, path.to_str().unwrap()]);
            let words = Vec::from_iter(words);
            let ran = garden.run(&words).exits(2).complains("not overwritten");
            assert_eq!(ran.stdout, "", "{words:?}");
            assert!(contents(garden.root()) == before, "{words:?}");
        }
    });
}

#[test]
fn a_file_that_the_command_does_not_name_stays() {
    let garden = garden();
    garden.write("dk.2", garden.read("dk.1"));
    let before = contents(garden.root());
    for line in [
        "generate --domain . --size 8 --out plans/pot.pddl",
        "stress --domain . --sketch by-hand.sketch --out plans/pot.pddl",
        "--domain domain.pddl --train train --save-plans plans",
        "validate --domain . --sketch by-hand.sketch --test train --plans plans",
        "generate --domain gripper --size 3 --out domain.pddl",
        "generate --domain gripper --size 3 --out by-hand.sketch",
        "plan dk domain.pddl pfile dk",
    ] {
        garden.run_line(line).exits(2).complains("not overwritten");
        assert!(contents(garden.root()) == before, "{line}");
    }
}

#[test]
fn two_outputs_do_not_share_a_file() {
    let garden = garden();
    for flags in [
        "--out x --save-attempt ./x",
        "--out x --save-plans x",
        "--report train/bed.plan --save-plans train",
    ] {
        let ran = garden.run_line(&format!("--domain . {flags}"));
        ran.exits(2).complains("the same file");
    }
}

#[test]
fn the_same_command_runs_twice() {
    let lines = [
        "--domain . --no-stress --no-test --out s --report r --save-plans plans",
        "--domain . --no-stress --no-test --train train/bed.pddl pfile --save-plans plans",
        "validate --domain . --sketch by-hand.sketch --test train --plans out",
        "solve --domain . --sketch by-hand.sketch --problem pfile --plan plan.pddl",
        "generate --domain . --size 8 --out x.pddl",
        "generate --domain flat --size 8 --out flat/x.pddl",
        "generate --domain . --size 8 --count 2 --out made",
        "generate --domain gripper --size 3 --out x.pddl",
        "actions --traces log.jsonl --out x.pddl",
    ];
    lines.par_iter().for_each(|line| {
        let garden = garden().with_copy("docs/examples/garden/train", "flat");
        garden.write("flat/domain.pddl", garden.read("domain.pddl"));
        let [first, second] = [(); 2].map(|()| {
            garden.run_line(line).exits(0);
            Vec::from_iter(contents(garden.root()).into_keys())
        });
        assert_eq!(first, second, "{line}");
    });
}

#[test]
fn a_made_problem_is_replaced_with_its_plan_until_the_user_edits_one() {
    let garden = garden();
    let generate = |flags| garden.run_line(&format!("generate --out x.pddl --domain {flags}"));
    generate(". --size 9").exits(0);
    generate(". --size 14").exits(0);
    let replay = "replay --domain . --problem x.pddl --plan x.plan";
    garden.run_line(replay).exits(0);
    generate("gripper --size 3").exits(0);
    assert!(!garden.path("x.plan").exists());

    generate(". --size 9").exits(0);
    garden.write("x.plan", garden.read("x.plan") + "; mine\n");
    generate(". --size 9").exits(0);
    generate(". --size 14").exits(2).complains("x.plan");
    assert!(garden.read("x.plan").ends_with("; mine\n"));
    garden.run_line(replay).exits(0);

    for flags in [". --size 9", "gripper --size 3"] {
        generate(flags).exits(0);
        garden.write("x.pddl", garden.read("x.pddl") + "; mine\n");
        generate(flags).exits(2).complains("edited");
        std::fs::remove_file(garden.path("x.pddl")).unwrap();
    }
}

#[test]
fn made_problems_get_free_names_in_a_folder() {
    let garden = garden();
    garden.write("made/garden-8-0.pddl", "mine");
    garden.write("made/garden-8-0-2.plan", "mine");
    let line = "generate --domain . --size 8 --count 1 --out made --json";
    let answer = garden.run_line(line).exits(0).json();
    let made = &answer["problems"][0];
    assert_eq!(made["name"], "garden-8-0-3.pddl");
    assert_eq!(made["problem"], garden.read("made/garden-8-0-3.pddl"));
    garden
        .run_line(&format!("{line} --like made/garden-8-0-3.pddl"))
        .exits(0);
    assert!(garden.path("made/garden-8-0-4.pddl").exists());
    assert_eq!(garden.read("made/garden-8-0.pddl"), "mine");
}

#[test]
fn learning_saves_its_made_problems_beside_one_that_it_trains_on() {
    let garden = garden();
    garden.write("made/made-1.pddl", garden.read("pfile"));
    let line = "--domain domain.pddl --train made/made-1.pddl --max-width 1 --harden \
                --effort 1 --save-made made --json";
    let answer = garden.run_line(line).exits(0).json();
    let made = &answer["made"][0];
    assert_eq!(made["name"], "made-1-2.pddl");
    assert_eq!(made["pddl"], garden.read("made/made-1-2.pddl"));
    assert_eq!(garden.read("made/made-1.pddl"), garden.read("pfile"));
    let replay = "replay --domain . --problem made/made-1-2.pddl --plan made/made-1-2.plan";
    garden.run_line(replay).exits(0);
}

#[test]
fn a_time_limit_leaves_the_problems_made_so_far() {
    let garden = garden();
    let line = "generate --domain . --size 8 --count 100000000 --time-limit 1 --out made --json";
    let ran = garden.run_line(line);
    // A machine may be too slow to make any.
    let count = ran.json()["problems"].as_array().map_or(0, Vec::len);
    assert_eq!(contents(&garden.path("made")).len(), 2 * count);
    ran.exits(if count > 0 { 1 } else { 3 });
}

#[test]
fn numbered_sketches_are_found_and_kept_across_a_gap() {
    let garden = garden();
    std::fs::rename(garden.path("dk.1"), garden.path("dk.3")).unwrap();
    garden.run_line("plan dk domain.pddl pfile out").exits(0);
    garden.run_line("learn dk domain.pddl pfile").exits(0);
    assert_eq!(garden.read("dk.3"), garden.read("by-hand.sketch"));
    assert!(garden.path("dk.4").exists() && !garden.path("dk.1").exists());
}
