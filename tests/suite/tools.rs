//! The exports and the report in the programs that they are for.

use std::process::Command;

use crate::common::{Ran, Scratch};

/// Every name is markup for one of the outputs.
const ODD_NAMES: &str = r#"
domain "</svg><b>\\N \" \\end{document} & 100% ~^ é 日本"
_a-b' = b_nullary("<i>$x_{1}#\\input")
α = n_procedure("50% of `x` & <y> \\ }")
f12 = n_sum_role_distance(r_inverse(r_inverse(r_primitive(a_g,1,0))), r_not(r_top),
  r_transitive_reflexive_closure(r_transitive_closure(r_compose(r_identity(c_one_of(&amp)),
  r_or(r_restrict(r_top,c_bot), r_til_c(r_diff(r_top,r_top),c_projection(r_top,1)))))))
B = b_inclusion(c_and(c_equal(r_top,r_top),c_subset(r_top,r_top)),c_all(r_top,c_some(r_top,c_top)))
E = b_empty(c_not(c_primitive(p,2)))
g = n_goals
{!_a-b', α>0, f12=0} -> {_a-b', α-, f12+, B?}
{_a-b'} -> {!_a-b', g=0}
"#;

const MARKUP: &str = "<img/src=x/onerror=alert>";

const ROAD: &str = "(define (domain road) (:predicates (at ?a) (next ?a ?b))
  (:action go :parameters (?a ?b) :precondition (and (at ?a) (next ?a ?b))
   :effect (and (not (at ?a)) (at ?b))))";

const NEARER: &str = "
d = n_concept_distance(c_primitive(at,0), r_primitive(next,0,1), c_primitive(at_g,0))
{d>0} -> {d-}";

fn tool(scratch: &Scratch, program: &str, args: &[&str]) -> Ran {
    let output = Command::new(program)
        .args(args)
        .current_dir(scratch.root())
        .output();
    let output = output.unwrap_or_else(|error| panic!("{program}: {error}"));
    let ran = Ran {
        code: output.status.code(),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    };
    ran.exits(0)
}

/// Exports an ordinary sketch, an empty one and the one with odd names, which is last.
fn exports(file: &str, mut check: impl FnMut(&Scratch) -> Ran) -> Ran {
    let [_, _, odd] = [NEARER, "sketch 1", ODD_NAMES].map(|sketch| {
        let scratch = Scratch::new();
        scratch.write("my.sketch", sketch);
        scratch
            .run(&["export", "--sketch", "my.sketch", "--out", file])
            .exits(0);
        check(&scratch)
    });
    odd
}

/// The document as Chromium built it, and what it logged to the console.
fn browse(scratch: &Scratch, file: &str) -> (String, Vec<String>) {
    let profile = format!("--user-data-dir={}", scratch.path("profile").display());
    let url = format!("file://{}", scratch.path(file).display());
    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
        --disable-background-networking --disable-component-update --enable-logging=stderr --dump-dom";
    let mut args: Vec<&str> = flags.split_whitespace().chain([&*profile, &*url]).collect();
    // Chromium will not start its sandbox as root.
    if tool(scratch, "id", &["-u"]).stdout.trim() == "0" {
        args.push("--no-sandbox");
    }
    let ran = tool(scratch, "chromium", &args);
    let console = ran.stderr.lines().filter(|line| line.contains(":CONSOLE"));
    (ran.stdout.clone(), console.map(str::to_owned).collect())
}

#[track_caller]
fn assert_page(scratch: &Scratch, content: &[&str]) -> String {
    let (page, console) = browse(scratch, "report.html");
    assert!(console.is_empty(), "{console:?}");
    for text in content {
        assert!(page.contains(text), "no {text:?} in\n{page}");
    }
    assert!(!page.contains("<script") && !page.contains("<img"));
    page
}

#[test]
#[ignore = "needs pdflatex"]
fn the_latex_compiles() {
    let args = ["-interaction=nonstopmode", "-halt-on-error", "sketch.tex"];
    exports("sketch.tex", |scratch| tool(scratch, "pdflatex", &args))
        .prints("written on sketch.pdf");
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_accepts_the_dot_and_keeps_names_as_text() {
    let odd = exports("graph.dot", |scratch| {
        tool(scratch, "dot", &["-Tsvg", "graph.dot"])
    });
    odd.prints(r"&lt;/svg&gt;&lt;b&gt;\N &quot; \end{document} &amp; 100%");
}

#[test]
#[ignore = "needs Python"]
fn the_svg_is_well_formed_and_keeps_names_as_text() {
    let script = "import xml.etree.ElementTree as xml; \
        print(ascii(list(xml.parse('graph.svg').getroot().itertext())))";
    let odd = exports("graph.svg", |scratch| {
        tool(scratch, "python3", &["-c", script])
    });
    odd.prints("Policy graph for </svg><b>").prints("& <y>");
}

#[test]
#[ignore = "needs Chromium"]
fn a_page_that_fetches_is_noticed() {
    let scratch = Scratch::new();
    scratch.write("my.sketch", NEARER);
    scratch
        .run_line("check --sketch my.sketch --report report.html")
        .exits(0);
    assert_page(&scratch, &["The rules terminate", "class=\"ranking\""]);
    let page = scratch.read("report.html");
    scratch.write(
        "other.html",
        page.replace("<footer>", "<img src=\"x.png\"><footer>"),
    );
    assert!(!browse(&scratch, "other.html").1.is_empty());
}

#[test]
#[ignore = "needs Chromium"]
fn the_report_of_learning_has_every_section() {
    let scratch = Scratch::new();
    scratch
        .run_line("--domain delivery --max-width 1 --report report.html")
        .exits(0);
    let sections = [
        "rules", "features", "proof", "graph", "bound", "problems", "plan",
    ];
    let sections = sections.map(|id| format!("<section id=\"{id}\">"));
    let mut content = vec![
        "} ↦ {",
        "class=\"notation\"",
        "the number of",
        "class=\"ranking\"",
    ];
    content.extend(sections.iter().map(String::as_str));
    let page = assert_page(&scratch, &content);
    assert_eq!(page.matches("<svg class=\"chart\"").count(), 3);
}

#[test]
#[ignore = "needs Chromium"]
fn the_report_of_a_failed_validation_keeps_an_object_named_like_markup_as_text() {
    let scratch = Scratch::new();
    scratch.write("domain.pddl", ROAD);
    scratch.write("my.sketch", NEARER);
    for (file, links) in [("open.pddl", "(next b c)"), ("<b>cut.pddl", "")] {
        let problem = format!(
            "(define (problem p) (:domain road) (:objects {MARKUP} b c)
             (:init (at {MARKUP}) (next {MARKUP} b) {links}) (:goal (at c)))"
        );
        scratch.write(&format!("test/{file}"), problem);
    }
    let line = "validate --domain domain.pddl --sketch my.sketch --test test --report report.html";
    scratch.run_line(line).exits(1);
    let content = [
        "Solved 1 of 2",
        "(go &lt;img/src=x/onerror=alert&gt; b)",
        "&lt;b&gt;cut",
        "<td class=\"bad\">stuck</td>",
        "d=∞",
    ];
    assert_page(&scratch, &content);
}

#[test]
#[ignore = "needs Chromium"]
fn the_report_of_a_check_shows_the_offending_cycle() {
    let scratch = Scratch::new();
    scratch.write("my.sketch", format!("{ODD_NAMES} {{g>0}} -> {{g+}}"));
    scratch
        .run_line("check --sketch my.sketch --report report.html")
        .exits(1);
    let content = [
        "The rules do not terminate",
        "class=\"cycle\"",
        "&lt;i&gt;$x_{1}#",
    ];
    assert!(!assert_page(&scratch, &content).contains("<i>"));
}
