use std::sync::Arc;

use fastrand::Rng;

use super::learn;
use crate::pddl::Domain;
use crate::support::{InputError, Limits, Source};
use crate::task::Task;
use crate::task::random::damaged;
use crate::trajectory::{Trajectory, read_plan};

const AMLGYM: &str = include_str!("../../../tests/fuzz/seeds/trajectory/amlgym");
const SAM: &str = include_str!("../../../tests/fuzz/seeds/trajectory/sam");
const LINES: &str = include_str!("../../../tests/fuzz/seeds/trajectory/lines.jsonl");
const STATES: &str = include_str!("../../../tests/fuzz/seeds/trajectory/states");
const LAMPS: &str = include_str!("../../../tests/fuzz/seeds/trajectory/lamps");

fn vault() -> Task {
    let source = Source::new(
        "vault",
        include_str!("../../../tests/fuzz/seeds/pddl/vault.pddl"),
    );
    Task::new(&Arc::new(Domain::parse(&source).unwrap()), &source).unwrap()
}

fn steps(text: &str, task: &Task) -> Result<String, InputError> {
    let plan = read_plan(Source::new("log", text), task, &Limits::default())?;
    Ok(plan
        .actions()
        .iter()
        .map(|own| task.action_name(own))
        .collect())
}

#[test]
fn each_format_gives_the_same_plan_however_it_is_typed() {
    let lines = Vec::from_iter(LINES.lines());
    let with_next_states = r#"
        {"state": ["at hall", "in brass hall", "in gold safe"], "action": "sweep hall",
         "next_state": ["at hall", "held brass", "in gold safe"]}
        {"state": ["in gold safe", "at hall", "held brass"], "action": "unlock brass safe"}
        {"state": ["at hall", "held brass", "in gold safe", "open safe"], "action": "go hall safe",
         "next_state": ["at safe", "held brass", "in gold safe", "open safe"]}"#;
    let task = vault();
    for text in [
        AMLGYM,
        SAM,
        LINES,
        STATES,
        with_next_states,
        &AMLGYM.to_uppercase().replace('\n', " ; a (comment\r\n"),
        &AMLGYM.replace(' ', "\n\t").replace(
            "(:action\n\t(go\n\thall\n\tsafe))",
            "(:action go hall safe)",
        ),
        AMLGYM
            .trim_start_matches("(:trajectory")
            .trim_end()
            .strip_suffix(')')
            .unwrap(),
        &format!("\u{feff}[{}]", lines.join(",\n")),
    ] {
        let plan = steps(text, &task).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(
            plan, "(sweep hall)(unlock brass safe)(go hall safe)",
            "{text}"
        );
    }
}

#[test]
fn a_bad_log_is_refused_with_its_line_and_step() {
    let second_state = "(:state (at hall) (held brass) (in gold safe))\n";
    let task = vault();
    for (text, old, new, line, cause) in [
        (
            SAM,
            second_state,
            "",
            3,
            "step 1: the state after this action is missing",
        ),
        (
            SAM,
            "(operator: (unlock brass safe))\n",
            "",
            5,
            "step 2: the action that leads",
        ),
        (
            SAM,
            "(operator: (sweep hall))\n",
            "",
            3,
            "step 1: the action that leads",
        ),
        (
            SAM,
            "(held brass) (in gold safe))",
            "(held brass))",
            3,
            "(in gold safe) is false here but true",
        ),
        (
            SAM,
            "(in brass hall)",
            "",
            2,
            "the first state: (in brass hall) is false here",
        ),
        (
            SAM,
            "(reachable hall)",
            "(reachable safe)",
            2,
            "(reachable safe) does not follow",
        ),
        (
            SAM,
            "(open safe)",
            "(opn safe)",
            6,
            "step 2: the domain has no predicate `opn`",
        ),
        (
            SAM,
            "(go hall safe)",
            "(go hall)",
            7,
            "step 3: `go` takes 2 arguments",
        ),
        (
            SAM,
            "(sweep hall)",
            "(sweep hall) (go hall safe)",
            3,
            "expected `)` after one action",
        ),
        (
            SAM,
            "(open safe)",
            "(= (toll safe) 2)",
            6,
            "numbers are not supported",
        ),
        (
            SAM,
            "(open safe)",
            "(open safe",
            7,
            "`operator:` is not a name",
        ),
        (
            SAM,
            "(open safe)",
            "(open, safe)",
            6,
            "`open,` is not a name",
        ),
        (
            SAM,
            "(:state (at safe)",
            "(:init (at safe)",
            8,
            "found `:init`",
        ),
        (
            AMLGYM,
            "(not (alarm))",
            "(not (held brass))",
            4,
            "both true and false",
        ),
        (
            AMLGYM,
            "(not (alarm))",
            "(door safe hall)",
            4,
            "false in the problem, and no action changes it",
        ),
        (AMLGYM, "\n)\n", "\n", 1, "never closed"),
        (
            AMLGYM,
            "\n)\n",
            "\n)\n(:trajectory)",
            10,
            "after the end of the trajectory",
        ),
        (
            STATES,
            "(:state (at hall) (held brass) (in gold safe) (open safe))\n",
            "",
            5,
            "step 3: no action",
        ),
        (
            LINES,
            "null",
            "\"(sweep safe)\"",
            4,
            "step 4: the state after this action is missing",
        ),
        (
            LINES,
            "\"sweep hall\"",
            "null",
            2,
            "step 1: the action that leads",
        ),
        (
            LINES,
            "\"time\"",
            "\"action\"",
            1,
            "duplicate field `action`",
        ),
        (
            LINES,
            "\"time\": 0",
            "\"next_state\": []",
            2,
            "not the `next_state`",
        ),
        (LINES, "\"state\"", "\"obs\"", 1, "no `state`"),
        (
            LINES,
            "\"(open safe)\"",
            "\"(open safe) (alarm)\"",
            3,
            "is not a name",
        ),
        (
            LINES,
            "\"(open safe)\"",
            "\"not(open safe)\"",
            3,
            "`not` cannot stand here",
        ),
        (
            LINES,
            "\"(open safe)\"",
            "[\"open\", \"Safe\"]",
            3,
            "differ only in letter case",
        ),
        (
            LINES,
            "\"(open safe)\"",
            "{\"open\": false}",
            3,
            "expected a name with its objects",
        ),
        (
            LINES,
            "\"(open safe)\"",
            "'(open safe)'",
            3,
            "this is not JSON",
        ),
    ] {
        let error = steps(&text.replacen(old, new, 1), &task).unwrap_err();
        assert!(error.cause().contains(cause), "{error}");
        assert_eq!(
            error.line_and_column().map(|place| place.0),
            Some(line),
            "{error}"
        );
    }
}

#[test]
fn a_solution_has_no_loops_and_ends_at_the_goal() {
    let log = "(:trajectory (:state (at a)) (:action (go a b)) (:state (at b)) (:action (go b a))
        (:state (at a)) (:action (go a c)) (:state (at c)) (:action (go c b)) (:state (at b))
        (:action (go b c)) (:state (at c)))";
    let learned = learn(&[log], &[]).unwrap();
    let task = learned.task(&learned.train(&[]).unwrap()[0]).unwrap();
    let trajectory = Trajectory::parse(Source::new("log", log), &Limits::default()).unwrap();
    let plan = trajectory
        .follow(&task, &Limits::default())
        .unwrap()
        .solution(&task);
    assert_eq!(
        plan.unwrap().to_text(&task, 1.0),
        "(go a c)\n; cost = 1 (unit cost)\n"
    );
}

#[test]
fn a_damaged_log_is_read_or_refused_in_its_own_name() {
    let (task, mut rng) = (vault(), Rng::with_seed(4));
    let (mut followed, mut learned) = (0, 0);
    for text in [AMLGYM, SAM, LINES, STATES, LAMPS].repeat(400) {
        let Ok(source) = Source::decode("log", damaged(&mut rng, text)) else {
            continue;
        };
        match steps(source.text(), &task) {
            Ok(_) => followed += 1,
            Err(error) => assert!(error.line_and_column().is_some(), "{error}"),
        }
        match learn(&[source.text()], &[]) {
            Ok(domain) => learned += domain.training_set(&[], &[]).unwrap().problems().len(),
            Err(error) => assert_eq!(error.file(), "0_traj", "{error}"),
        }
    }
    assert!(followed > 20 && learned > 5, "{followed} {learned}");
}
