use fastrand::Rng;

use super::*;
use crate::features::random;
use crate::support::Source;

fn parse(text: &str) -> Expr {
    let text = text
        .replace("UNMET", "r_diff(GOAL,AT)")
        .replace("GOAL", "r_primitive(at_g,0,1)")
        .replace("AT", "r_primitive(at,0,1)")
        .replace("ON", "r_primitive(on,0,1)")
        .replace("BOX", "c_primitive(box,0)")
        .replace("HELD", "c_primitive(held,0)");
    Expr::parse(&Source::new("feature", text)).unwrap()
}

#[test]
fn common_patterns_read_well() {
    let cases = [
        ("n_count(UNMET)", "the number of unmet `at` goals"),
        ("b_empty(HELD)", "true when no object is `held`"),
        ("b_nullary(busy)", "true when `busy` holds"),
        (
            "n_count(c_projection(UNMET,0))",
            "the number of objects that are not `at` where the goal wants them",
        ),
        (
            "n_count(c_diff(BOX,c_equal(AT,GOAL)))",
            "the number of `box` objects that differ from the goal in what they are `at`",
        ),
        (
            "n_count(c_and(c_not(HELD),c_primitive(held_g,0)))",
            "the number of objects that should be `held` but are not",
        ),
        (
            "n_count(c_all(r_inverse(ON),c_bot))",
            "the number of objects that do not have anything `on` them",
        ),
        (
            "b_empty(c_some(r_primitive(link,1,0),BOX))",
            "true when there is no object that is linked by `link` from some `box` object",
        ),
        (
            "n_count(c_all(ON,BOX))",
            "the number of objects that are `on` nothing but `box` objects",
        ),
        (
            "n_count(c_not(c_all(ON,HELD)))",
            "the number of objects that are `on` some object that is not `held`",
        ),
        (
            "b_empty(c_some(r_transitive_closure(ON),c_one_of(o0)))",
            "true when there is no object that is directly or indirectly `on` `o0`",
        ),
        (
            "n_count(c_not(c_and(HELD,c_primitive(between,2))))",
            "the number of objects that either are not `held` or are not argument 3 of any \
             `between` atom",
        ),
        (
            "n_concept_distance(c_some(r_inverse(AT),BOX),r_primitive(link,0,1),HELD)",
            "the fewest steps along `link` from (any object that has some `box` object `at` it) \
             to (any object that is `held`)",
        ),
    ];
    for (text, sentence) in cases {
        assert_eq!(
            parse(text).sentence_in(Some(&random::vocabulary())),
            sentence
        );
    }
}

#[test]
fn a_predicate_named_like_a_goal_is_not_read_as_one() {
    let vocabulary = Vocabulary::new("odd", &[("x", 1, true), ("x_g", 1, true)], &[], &[]);
    let sentence =
        |name| parse(&format!("b_empty(c_primitive({name},0))")).sentence_in(Some(&vocabulary));
    assert_eq!(sentence("x_g"), "true when no object is `x_g`");
    assert_eq!(sentence("x_g_g"), "true when no object should be `x`");
}

#[test]
fn every_feature_has_a_sentence_that_names_its_predicates() {
    let (mut rng, vocabulary) = (Rng::with_seed(3), random::vocabulary());
    for round in 0..4000 {
        let expr = random::feature(&mut rng, &vocabulary, 4);
        let sentence = expr.sentence_in(Some(&vocabulary).filter(|_| round % 2 == 0));
        for part in expr.parts().filter(|part| part.op.has_name()) {
            let name = code(part.name.trim_end_matches("_g"));
            assert!(sentence.contains(&name), "{expr}: {sentence}");
        }
        assert_eq!(sentence.matches('(').count(), sentence.matches(')').count());
    }
}
