//! `check`, `width`, `table1` and the searches of `solve`, as a user runs them.

use serde_json::{Value, json};

use crate::common::{Scratch, run, shared};

/// A scratch folder with a generated problem in `p.pddl`.
fn with_problem(arguments: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch
        .run_line(&format!("generate --out p.pddl --domain {arguments}"))
        .exits(0);
    scratch
}

#[test]
#[ignore = "reads ../shared"]
fn check_reproduces_the_reference_widths_of_table_1() {
    let file = |name: &str| shared(&format!("reference/delivery-table/{name}"));
    let domain = shared("benchmarks/icaps2022/delivery/domain.pddl");
    let lines = std::fs::read_to_string(file("expected.jsonl")).unwrap();
    assert_eq!(lines.lines().count(), 27);
    for line in lines.lines() {
        let expected: Value = serde_json::from_str(line).unwrap();
        let [sketch, problem] =
            ["sketch", "problem"].map(|key| file(expected[key].as_str().unwrap()));
        let ran = run(&[
            "check",
            "--json",
            "--domain",
            &domain,
            "--sketch",
            &sketch,
            "--problems",
            &problem,
        ]);
        let found = ran.exits(i32::from(expected["width"].is_null())).json();
        for key in ["terminating", "width"] {
            assert_eq!(found[key], expected[key], "{line}");
        }
    }
}

#[test]
fn table_1_meets_the_bounds_of_the_paper_and_grows_where_it_has_none() {
    let table = run(&["table1", "--json"]).exits(0).json();
    let widths: Vec<&Value> = table["rows"]
        .as_array()
        .unwrap()
        .iter()
        .map(|row| &row["widths"])
        .collect();
    let expected = json!([
        [2, 3, 4],
        [2, 3, 4],
        [1, 3, 4],
        [null, null, null],
        [2, 2, 2],
        [1, 1, 1],
        [2, 3, 4],
        [2, 3, 4],
        [0, 0, 0]
    ]);
    assert_eq!(json!(widths), expected);
}

#[test]
fn the_exit_code_of_check_follows_termination_and_width() {
    let scratch = with_problem("delivery --size 2 --items 2");
    let check = |rest: &str| scratch.run_line(&format!("check --domain delivery --sketch {rest}"));
    let text = check("sigma5").exits(0).prints("n only falls").stdout;
    assert!(text.starts_with("In short: the rules terminate."), "{text}");
    check("sigma3")
        .exits(1)
        .prints("no feature ranks this cycle");
    check("sigma5 --problems p.pddl")
        .exits(0)
        .prints("closed (Def. 26): no")
        .prints("Thm. 37");
    check("sigma4 --problems p.pddl --max-width 1")
        .exits(1)
        .prints("has width above 1");
    let found = check("sigma4 --problems p.pddl --max-width 1 --json")
        .exits(1)
        .json();
    assert_eq!(
        (&found["terminating"], &found["width"]),
        (&json!(true), &Value::Null)
    );
    assert!(found["witnesses"]["width"]["states"][0]["atoms"].is_array());
    let found = check("sigma3 --problems p.pddl --order n --json")
        .exits(1)
        .json();
    assert_eq!(
        (&found["width"], &found["serialized_width"]),
        (&Value::Null, &json!(2))
    );
    check("sigma9").exits(2).complains("sigma8");
    check("sigma5 --problems p.pddl --report r.html").exits(0);
    assert!(scratch.read("r.html").contains("closed (Def. 26): no"));
}

#[test]
fn an_unsolvable_problem_has_no_width() {
    let scratch = Scratch::new();
    let problem = "(define (problem p) (:domain visitall) (:objects a b - cell) (:init (at a)) (:goal (visited b)))";
    scratch.write("p.pddl", problem);
    let found = scratch
        .run_line("width --domain visitall --problem p.pddl --json")
        .exits(1)
        .json();
    assert_eq!(
        (&found["width"], &found["status"]),
        (&Value::Null, &json!("unsolvable"))
    );
    scratch
        .run_line("check --domain visitall --sketch goals --problems p.pddl")
        .exits(1)
        .prints("no problem is solvable");
}

#[test]
fn a_refusal_names_its_limit() {
    let scratch = with_problem("delivery --size 10");
    for command in ["width --problem", "check --sketch sigma5 --problems"] {
        let line = format!("{command} p.pddl --domain delivery --max-states 500");
        scratch
            .run_line(&line)
            .exits(3)
            .complains("p.pddl has more states than the limit of 500; --max-states");
    }
    let features: String = (0..40)
        .map(|number| format!("f{number} = n_count(c_top)\n"))
        .collect();
    scratch.write("many.sketch", features + "{} -> {f0-}");
    scratch
        .run_line("check --sketch many.sketch")
        .exits(3)
        .complains("is 16 features");
}

#[test]
fn the_chain_that_width_prints_can_be_given_back() {
    let scratch = with_problem("boxes --size 2 --items 2");
    let width =
        |rest: &str| scratch.run_line(&format!("width --domain boxes --problem p.pddl {rest}"));
    width("--max-width 9 --without in")
        .exits(1)
        .prints("--false-atoms");
    assert_eq!(
        width("--false-atoms --max-width 2 --json").exits(1).json()["width"],
        Value::Null
    );
    width("--false-atoms --counts in")
        .exits(0)
        .prints("width 2");
    width("--false-atoms --feature n_count(r_primitive(in,0,1))")
        .exits(0)
        .prints("f1=");
    width("--without inn")
        .exits(2)
        .complains("did you mean `in`");

    let printed = width("--features-of policy").exits(0).stdout;
    scratch.write("chain.txt", &printed[printed.find('{').unwrap()..]);
    width("--features-of policy --chain chain.txt")
        .exits(0)
        .prints("Thm. 16");
    scratch.write(
        "chain.txt",
        "{} {m=1} {m=0} {n=1} {n=1, m=1} {n=1, m=0} {n=0} ; the policy's values",
    );
    width("--features-of policy --chain chain.txt --projection-of policy")
        .exits(0)
        .prints("Thm. 18");
    scratch.write("chain.txt", "{} {m=1} {m=0} {n=1} {m=1} {n=1, m=0} {n=0}");
    let examined = &width("--features-of policy --chain chain.txt --json")
        .exits(1)
        .json()["examined"];
    assert_eq!(
        (&examined["feasible"], &examined["admissible"]),
        (&json!(true), &json!(false))
    );
}

#[test]
fn a_bad_chain_is_refused_at_its_place() {
    let scratch = with_problem("boxes --size 1");
    let faults = [
        ("{}\n{(ONTABLE  box1), (ontable bx1)}", "chain.txt:2:19"),
        ("{}\n {(ontable box1)", "chain.txt:2:2"),
        ("(ontable box1)", "expected `{`"),
        ("{((é}", "chain.txt:1:2"),
        ("; nothing", "no tuple"),
        (&"{}".repeat(2001), "limit of 2000 tuples"),
    ];
    for (text, message) in faults {
        scratch.write("chain.txt", text);
        scratch
            .run_line("width --domain boxes --problem p.pddl --chain chain.txt")
            .exits(2)
            .complains(message);
    }
}

#[test]
fn each_search_solves_what_it_should_and_no_more() {
    let scratch = with_problem("delivery --size 3 --items 2");
    let solve = |rest: &str| {
        scratch.run_line(&format!(
            "solve --domain delivery --problem p.pddl --search {rest}"
        ))
    };
    for search in [
        "iw --max-width 4",
        "iw-phi --sketch policy",
        "siw",
        "siw-phi --sketch sigma5",
        "siw-phi --sketch sigma0 --order n",
        "siwr --sketch sigma5",
        "policy --sketch policy",
    ] {
        assert_eq!(
            solve(&format!("{search} --json")).exits(0).json()["status"],
            "solved",
            "{search}"
        );
    }
    for search in [
        "iw --max-width 1",
        "siw --max-width 1",
        "policy --sketch sigma5",
        "policy --sketch sigma3",
    ] {
        assert_eq!(
            solve(&format!("{search} --json")).exits(1).json()["status"],
            "stuck",
            "{search}"
        );
    }
    solve("policy --sketch sigma5").prints("no transition is compatible");
    solve("siw-phi --sketch sigma3").exits(2).complains("cycle");
    solve("policy").exits(2).complains("--sketch");
    solve("siw --order n").exits(2).complains("siw-phi");
}

#[test]
fn check_sums_up_with_what_to_change() {
    let scratch = Scratch::new();
    let rules = "n = n_goals\nm = n_count(c_top)\n{} -> {n+}\n{m=0} -> {m-}";
    scratch.write("s", rules);
    let ran = scratch.run_line("check --sketch s").exits(1);
    ran.prints("only under --termination bounded")
        .prints("Nothing can meet rule 2");
}
