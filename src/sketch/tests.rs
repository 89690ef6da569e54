//! The file formats.

use fastrand::Rng;

use super::*;
use crate::features::random::vocabulary;
use crate::support::{InputError, Source};
use crate::task::{Instance, State};

const TEXT: &str = include_str!("fixtures/version-1.sketch");
const JSON: &str = include_str!("fixtures/version-1.json");

fn parse(text: &str) -> Result<Sketch, InputError> {
    Sketch::parse_for(&Source::new("sketch", text), &vocabulary())
}

fn rules(sketch: &Sketch) -> Vec<String> {
    (0..sketch.rules.len())
        .map(|rule| sketch.rule_text(rule))
        .collect()
}

/// A policy over the Boolean b and the count n.
fn dlplan(conditions: &str, effects: &str) -> Result<Sketch, InputError> {
    parse(&format!(
        "(:policy (:booleans (b \"b_nullary(busy)\")) (:numericals (n \"n_count(c_top)\"))\n\
         (:rule (:conditions {conditions}) (:effects {effects})))"
    ))
}

#[test]
fn version_two_always_opens_and_is_written_only_for_a_scope() {
    let first = parse(TEXT).unwrap();
    assert_eq!(first.scope(), None);
    assert!(first.to_text().contains("\nsketch 1\n"));
    for text in [
        include_str!("fixtures/version-2.sketch"),
        include_str!("fixtures/version-2.json"),
    ] {
        let sketch = parse(text).unwrap();
        assert_eq!(
            (sketch.width, sketch.scope),
            (Some(1), Some(Scope::Reached))
        );
        assert_eq!(rules(&sketch), rules(&first));
        assert!(sketch.to_text().lines().any(|line| line == "sketch 2"));
        for written in [sketch.to_text(), sketch.to_json()] {
            assert_eq!(parse(&written).unwrap().scope, Some(Scope::Reached));
        }
    }
}

#[test]
fn version_one_always_opens() {
    for text in [TEXT, JSON] {
        let sketch = parse(text).unwrap();
        assert_eq!(sketch.domain.as_deref(), Some("two words"));
        assert_eq!(
            (sketch.width, sketch.termination),
            (Some(1), Termination::Bounded)
        );
        assert_eq!(sketch.sentence(1), "the number of unmet `at` goals");
        assert_eq!(sketch.sentence(2), "the \"fuel\" left");
        let expected = [
            "{¬H, to-go>0} ↦ {H, m↓}",
            "{H, m=0} ↦ {¬H, to-go↓, m↑}",
            "{} ↦ {H?, to-go=0, m>0}",
        ];
        assert_eq!(rules(&sketch), expected);
    }
}

#[test]
fn text_and_json_round_trip() {
    let mut rng = Rng::with_seed(6);
    for round in 0..500 {
        let mut sketch = random::sketch(&mut rng, &vocabulary());
        sketch.domain = rng
            .choice(["plain", "=x", "a \"b\"\n# c", ""])
            .map(str::to_owned);
        sketch.width = (round % 4 > 0).then_some(round % 3);
        if round == 0 {
            sketch = parse(TEXT).unwrap();
        }
        for text in [sketch.to_text(), sketch.to_json()] {
            let read = parse(&text).unwrap();
            let definitions = |sketch: &Sketch| format!("{:?}", sketch.features);
            assert_eq!(definitions(&read), definitions(&sketch));
            assert_eq!((&read.names, &read.rules), (&sketch.names, &sketch.rules));
            assert_eq!((&read.domain, read.width), (&sketch.domain, sketch.width));
            assert_eq!(read.termination, sketch.termination);
        }
    }
}

#[test]
fn dlplan_round_trips_but_for_the_order_of_features() {
    let by_name = |sketch: &Sketch| {
        let column = |feature: usize| {
            let rules = sketch.rules.iter();
            let uses = rules.map(|rule| (rule.conditions[feature], rule.effects[feature]));
            let definition = sketch.features[feature].to_string();
            (
                sketch.names[feature].clone(),
                definition,
                uses.collect::<Vec<_>>(),
            )
        };
        (0..sketch.names.len())
            .map(column)
            .collect::<std::collections::BTreeSet<_>>()
    };
    let mut rng = Rng::with_seed(7);
    for _ in 0..500 {
        let sketch = random::sketch(&mut rng, &vocabulary());
        match sketch.to_dlplan() {
            Ok(text) => assert_eq!(by_name(&parse(&text).unwrap()), by_name(&sketch)),
            Err(error) => assert!(error.to_string().contains("`n_goals`")),
        }
    }
}

#[test]
fn a_feature_left_out_stays_in_our_format_and_is_free_in_dlplans() {
    let ours = parse("b = b_nullary(busy) {} -> {b} n = n_count(c_top)").unwrap();
    assert_eq!(ours.accepting_rule(&[0, 2], &[1, 2]), Some(0));
    assert_eq!(ours.accepting_rule(&[0, 2], &[1, 3]), None);
    assert_eq!(
        rules(&dlplan("", "(:e_b_pos b)").unwrap()),
        ["{} ↦ {b, n?}"]
    );
}

#[test]
fn the_older_dlplan_syntax_indexes_each_kind_apart() {
    let text = "(:policy (:boolean_features \"b_nullary(\n busy)\n\")
        (:numerical_features \"n_count(c_top)\" \"n_count(r_top)\")
        (:rule (:conditions (:c_b_neg 0) (:c_n_gt 1)) (:effects (:e_n_bot 0) (:e_n_bot 0) (:e_n_dec 1))))";
    assert_eq!(rules(&parse(text).unwrap()), ["{¬b0, n1>0} ↦ {b0?, n1↓}"]);
}

#[test]
fn dlplans_further_effects_become_the_papers() {
    let read = |conditions, effects| rules(&dlplan(conditions, effects).unwrap());
    assert_eq!(read("", "(:e_n_dec_bot n)"), ["{} ↦ {b?, n↓}", "{} ↦ {b?}"]);
    assert_eq!(read("", "(:e_n_dec n) (:e_n_eq n)"), ["{n>0} ↦ {b?, n=0}"]);
    assert!(read("(:c_b_pos b) (:c_b_neg b)", "").is_empty());
    let error = dlplan("", "(:e_n_dec n) (:e_n_gt n)").unwrap_err();
    assert!(error.cause().contains("stay positive"), "{error}");

    let concepts = "(:policy (:concepts (c \"c_top\")) (:roles (r \"r_top\"))
        (:rule (:conditions (:c_c_gt c)) (:effects (:e_c_dec c))))";
    let sketch = parse(concepts).unwrap();
    assert_eq!(sketch.features[0].to_string(), "n_count(c_top)");
    assert_eq!(rules(&sketch), ["{c>0} ↦ {c↓}"]);
}

#[test]
fn export_to_dlplan_says_what_has_no_equivalent() {
    let predicates = [("x", 1, true), ("x_g", 1, true), ("a.b", 0, true)];
    let vocabulary = Vocabulary::new("odd", &predicates, &["x"], &[]);
    let export = |feature: &str| {
        let source = Source::new("sketch", format!("f = {feature}"));
        Sketch::parse_for(&source, &vocabulary).unwrap().to_dlplan()
    };
    assert!(export("n_count(c_primitive(x_g,0))").is_ok());
    for (feature, cause) in [
        ("n_goals", "goal counter"),
        ("n_procedure(fuel)", "procedure"),
        ("b_nullary(a.b)", "cannot spell"),
        ("n_count(c_primitive(x_g_g,0))", "would be `x_g`"),
        ("n_count(c_primitive(x_t,0))", "would be `x`"),
    ] {
        let error = export(feature).unwrap_err().to_string();
        assert!(
            error.contains(cause) && error.contains("--grammar dlplan"),
            "{error}"
        );
    }
}

#[test]
fn errors_point_at_the_place() {
    let cases = [
        (TEXT, "sketch 1", "sketch 5", (2, 8), "version 5"),
        (TEXT, "width 1", "scope some", (4, 7), "`all` or `reached`"),
        (TEXT, "width", "widht", (4, 1), "did you mean `width`"),
        (
            TEXT,
            "(held",
            "(hold",
            (7, 25),
            "written for domain `two words`",
        ),
        (TEXT, "m = ", "H = ", (10, 1), "defined twice"),
        (
            TEXT,
            "{¬H, to-go>0}",
            "{¬H, togo>0}",
            (12, 6),
            "did you mean `to-go`",
        ),
        (TEXT, "{¬H, to-go>0}", "{¬H, H}", (12, 6), "contradicts"),
        (TEXT, "to-go>0", "#g>0", (12, 6), "starts a comment"),
        (TEXT, "to-go>0", "to-go>1", (12, 12), "with zero only"),
        (TEXT, "to-go>0", "to-go↓", (12, 6), "this is an effect"),
        (TEXT, "{H, m↓}", "{H↓}", (12, 18), "is a Boolean feature"),
        (TEXT, "{H, m↓}", "{m}", (12, 18), "is a numerical feature"),
        (TEXT, "{H, m↓}", "{m?, m↓}", (12, 22), "another effect"),
        (
            JSON,
            "\"version\": 1",
            "\"version\": 5",
            (2, 3),
            "version 5",
        ),
        (
            JSON,
            "(held",
            "(hold",
            (7, 55),
            "no predicate or type `hold`",
        ),
        (JSON, "\"m=0\"", "\"k=0\"", (13, 28), "unknown feature `k`"),
        (JSON, "\"m=0\"", "7", (13, 27), "expected a string"),
        (JSON, "\"bounded\",", "\"bounded\"", (6, 3), "expected `,`"),
    ];
    for (text, right, wrong, place, words) in cases {
        let error = parse(&text.replacen(right, wrong, 1)).unwrap_err();
        assert_eq!(error.line_and_column(), Some(place), "{error}");
        assert!(error.to_string().contains(words), "{error}");
    }
    let error = dlplan("(:c_n_gt b)", "").unwrap_err();
    assert_eq!(error.line_and_column(), Some((2, 30)), "{error}");
    assert_eq!(error.cause(), "unknown numerical feature `b`");
    assert!(
        parse("(define (domain d))")
            .unwrap_err()
            .to_string()
            .contains("PDDL")
    );
    assert!(
        parse(" # nothing\n")
            .unwrap_err()
            .cause()
            .contains("no sketch")
    );
}

#[test]
fn damaged_files_are_refused_or_read_whole() {
    let policy = dlplan("(:c_b_pos b)", "(:e_n_inc_bot n)").unwrap();
    let originals = [TEXT, JSON, &policy.to_dlplan().unwrap()];
    let (mut rng, mut accepted) = (Rng::with_seed(8), 0);
    for _ in 0..6000 {
        let mut text: Vec<char> = originals[rng.usize(..3)].chars().collect();
        for _ in 0..rng.usize(1..3) {
            let at = rng.usize(..text.len());
            let copied = (0..rng.usize(..3)).map(|_| text[rng.usize(..text.len())]);
            let copied: Vec<char> = copied.collect();
            text.splice(at..text.len().min(at + rng.usize(..4)), copied);
        }
        if let Ok(sketch) = parse(&String::from_iter(text)) {
            assert_eq!(parse(&sketch.to_text()).unwrap().rules, sketch.rules);
            accepted += 1;
        }
    }
    assert!((100..3000).contains(&accepted), "{accepted}");
}

#[derive(Debug)]
struct Atoms;

impl Feature for Atoms {
    fn description(&self) -> String {
        "the number of true atoms".to_owned()
    }

    fn is_boolean(&self) -> bool {
        false
    }

    fn value(&self, _: &Instance, state: &State) -> Value {
        state.atoms().len() as Value
    }
}

#[test]
fn a_procedure_is_supplied_only_where_one_is_declared() {
    let mut sketch = parse("m = n_procedure(m) B = b_procedure(b) n = n_goals").unwrap();
    let supplied = ["m", "B", "n", "x"].map(|name| sketch.supply(name, Arc::new(Atoms)));
    assert_eq!(supplied, [true, false, false, false]);
    assert!(
        sketch
            .to_text()
            .contains("m = n_procedure(\"the number of true atoms\")")
    );
}

#[test]
fn invented_names_are_distinct() {
    let expr = crate::features::Expr::parse(&Source::new("feature", "b_nullary(busy)")).unwrap();
    let sketch = Sketch::new(vec![Definition::Expr(expr); 30], Vec::new());
    assert_eq!(sketch.names[..3], ["busy", "test-1", "test-2"]);
    assert_eq!(parse(&sketch.to_text()).unwrap().names, sketch.names);
}

fn invented_names(features: &[&str], domain: Option<&str>) -> Vec<String> {
    let features = features.iter().map(|&text| {
        Definition::Expr(crate::features::Expr::parse(&Source::new("feature", text)).unwrap())
    });
    let vocabulary = domain.map(|text| {
        let domain = crate::pddl::Domain::parse(&Source::new("domain", text)).unwrap();
        Arc::new(Vocabulary::of(&domain))
    });
    Sketch::of_domain(features.collect(), Vec::new(), vocabulary.as_ref()).names
}

#[test]
fn a_feature_that_no_short_name_fits_gets_a_neutral_one() {
    let domain = "(define (domain d) (:types cup drink) (:predicates (has ?c - cup ?d - drink))
        (:action fill :parameters (?c - cup ?d - drink) :effect (has ?c ?d)))";
    let features = [
        "(count (?c - cup) (exists (?d ?e - drink) (and (has ?c ?d) (has ?c ?e) (not (= ?d ?e)))))",
        "(count (?c - cup ?d - drink) (has ?c ?d))",
    ];
    assert_eq!(
        invented_names(&features, Some(domain)),
        ["count-1", "cup-has-drink"]
    );
    assert_eq!(
        invented_names(&features, None),
        ["count-1", "cup-has-drink"]
    );
}

#[test]
fn a_goal_counter_whose_name_is_taken_says_that_it_counts_unmet_goals() {
    let domain = "(define (domain d) (:predicates (saved ?d ?s))
        (:action save :parameters (?d ?s) :effect (saved ?d ?s)))";
    let features = [
        "n_count(r_diff(r_primitive(saved_g,0,1),r_primitive(saved,0,1)))",
        "n_count(c_not(c_primitive(saved,0)))",
    ];
    let names = invented_names(&features, Some(domain));
    assert_eq!(names, ["unmet-saved", "unsaved"]);
}

#[test]
fn version_three_always_opens_and_is_written_only_for_a_formula() {
    let texts = [
        include_str!("fixtures/version-3.sketch"),
        include_str!("fixtures/version-3.json"),
    ];
    let definitions =
        |sketch: &Sketch| Vec::from_iter(sketch.features.iter().map(|own| own.expr().cloned()));
    let first = parse(texts[0]).unwrap();
    assert_eq!(first.boolean(), [true, false, false, false, false]);
    assert_eq!(first.sentence(1), "the number of unmet `between` goals");
    assert!(first.to_text().contains("\nsketch 3\n"));
    for text in [texts[1], &first.to_text(), &first.to_json()] {
        let sketch = parse(text).unwrap();
        assert_eq!(
            (definitions(&sketch), rules(&sketch)),
            (definitions(&first), rules(&first))
        );
    }
}

#[test]
fn comments_stay_where_they_were() {
    let text = "# top\nsketch 1\ntermination sieve  # why\n\n; mine\n# true when `(busy)` holds\n# (busy)\n\
        B = b_nullary(busy)\n\nm = n_procedure(\"no # comment\")  ; fuel\n\n# first\n\
        {B} ↦ {m↓}  # beside\n{} ↦ {B}\n# end\n";
    assert_eq!(parse(text).unwrap().to_text(), text);
    let bare = text
        .replace("# true when `(busy)` holds\n# (busy)\n", "")
        .replace("{m↓}", "{m-}");
    assert_eq!(parse(&bare).unwrap().to_text(), text);
    let inside = parse("B = (and (busy) ; one\n (busy))").unwrap().to_text();
    assert!(inside.contains("; one\n"), "{inside}");
}

#[test]
fn a_negative_boolean_is_shown_the_positive_way_round() {
    let text = "no-held = b_empty(c_primitive(held,0)) E = b_empty(c_primitive(heavy,0))
        {no-held, E} -> {!no-held}  # take one";
    let sketch = parse(text).unwrap();
    let shown = sketch.in_formulas();
    assert_eq!(rules(&shown), ["{¬held, E} ↦ {held}"]);
    assert_eq!(shown.features[0].to_string(), "(exists (?x) (held ?x))");
    assert_eq!(sketch.values_as(&shown, &[1, 1]), [0, 1]);
    assert!(shown.to_text().contains("{held}  # take one"));
}

#[test]
fn a_formula_goes_to_dlplan_if_it_has_an_equal_there() {
    let exported = parse("h = (exists (?b - box) (held ?b)) {!h} -> {h}")
        .unwrap()
        .to_dlplan()
        .unwrap();
    let back = parse(&exported).unwrap();
    assert_eq!(
        back.features[0].to_string(),
        "b_empty(c_and(c_primitive(box,0),c_primitive(held,0)))"
    );
    assert_eq!(rules(&back), ["{no-h} ↦ {¬no-h}"]);
    let wide = parse(include_str!("fixtures/version-3.sketch")).unwrap();
    let refusal = wide.to_dlplan().unwrap_err().to_string();
    assert!(
        refusal.contains("`to-go`") && refusal.contains("more than two objects"),
        "{refusal}"
    );
}

#[test]
fn without_a_domain_an_export_guesses_no_name() {
    let read = |text: &str| Sketch::parse(&Source::new("sketch", text)).unwrap();
    let shown = read("n = n_count(c_primitive(lit_g,0))").in_formulas();
    assert_eq!(shown.features[0].to_string(), "(count (?x) (lit_g ?x ...))");
    for formula in [
        "(count (?x - plant) (plant ?x))",
        "(count (?x) (and (goal (lit ?x)) (lit_g ?x)))",
        "(busy ...)",
    ] {
        let refusal = read(&format!("n = {formula}")).to_dlplan().unwrap_err();
        assert!(refusal.to_string().contains("--domain"), "{refusal}");
    }
    assert!(
        read("n = (count (?x) (goal (not (lit ?x))))")
            .to_dlplan()
            .is_err()
    );
}
