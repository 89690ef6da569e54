use fastrand::Rng;

use super::*;
use crate::features::random;

fn parse(text: &str) -> Result<Expr, InputError> {
    Expr::parse_for(&Source::new("feature", text), &random::vocabulary())
}

#[test]
fn printed_features_read_back() {
    let (mut rng, vocabulary) = (Rng::with_seed(1), random::vocabulary());
    let mut seen = Vec::new();
    for _ in 0..2000 {
        let expr = random::feature(&mut rng, &vocabulary, 4);
        assert_eq!(parse(&expr.to_string()).unwrap(), expr);
        seen.extend(expr.parts().map(|part| part.op));
    }
    assert!(Op::all().all(|op| seen.contains(&op)));
}

#[test]
fn any_name_reads_back() {
    for name in ["a b", "x,y)", "\"\\", "#1", "é<b>", "line\nbreak", ""] {
        let mut expr = Expr::new(Op::Nullary, Vec::new());
        expr.name = name.to_owned();
        let source = Source::new("feature", expr.to_string());
        assert_eq!(Expr::parse(&source).unwrap(), expr);
    }
}

#[test]
fn layout_and_the_case_of_names_are_free() {
    let expr = parse(" n_count (\n\tr_primitive( AT , 0 ,1 ) ; where\n)\n").unwrap();
    assert_eq!(expr.to_string(), "n_count(r_primitive(AT,0,1))");
}

#[test]
fn errors_point_at_the_place() {
    let cases = [
        ("n_cuont(c_top)", 1, "did you mean `n_count`"),
        ("c_top", 1, "inside `n_count"),
        ("n_count(c_some(c_top,c_top))", 16, "expected a role"),
        ("b_inclusion(r_top,c_top)", 19, "expected a role"),
        ("n_count(c_primitive(hold,0))", 21, "did you mean `held`"),
        ("n_count(c_primitive(held,1))", 21, "no position 1"),
        ("n_count(c_primitive(held))", 25, "a position"),
        ("n_count(c_primitive(held,256))", 26, "at most 255"),
        ("n_count(c_projection(r_top,2))", 28, "at most 1"),
        ("b_nullary(held)", 11, "arity 1"),
        ("n_count(c_one_of(o7))", 18, "no constant `o7`"),
        ("n_count(c_top", 14, "the text ends"),
        ("n_goals n_goals", 9, "the end of the feature"),
    ];
    for (text, column, words) in cases {
        let error = parse(text).unwrap_err();
        assert_eq!(error.line_and_column(), Some((1, column)), "{error}");
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn nesting_is_limited() {
    let nested = |depth: usize| {
        let (open, close) = ("c_not(".repeat(depth - 2), ")".repeat(depth - 2));
        parse(&format!("n_count({open}c_top{close})"))
    };
    let deepest = nested(MAX_DEPTH).unwrap();
    assert_eq!(deepest.complexity() as usize, MAX_DEPTH);
    assert_eq!(deepest.sentence(), "an expression of complexity 200");
    for depth in [MAX_DEPTH + 1, 100_000] {
        assert!(nested(depth).unwrap_err().cause().contains("limit of 200"));
    }
}

#[test]
fn notation_has_parentheses_only_where_needed() {
    let cases = [
        (
            "n_count(c_some(r_transitive_closure(r_primitive(on,0,1)),c_not(c_primitive(at,1))))",
            "|∃on⁺.¬at[1]|",
        ),
        (
            "b_empty(c_projection(r_diff(r_primitive(at_g,0,1),r_primitive(at,0,1)),0))",
            "(at_g ∖ at)[0] = ∅",
        ),
        (
            "n_concept_distance(c_one_of(o0),r_inverse(r_not(r_primitive(between,2,0))),c_top)",
            "dist({o0}, (¬between[2,0])⁻¹, ⊤)",
        ),
    ];
    for (text, notation) in cases {
        assert_eq!(parse(text).unwrap().notation(), notation);
    }
}
