//! Instances that are built by name.

use crate::task::{Instance, InstanceBuilder, State, Vocabulary};

fn corridor() -> InstanceBuilder {
    let vocabulary = Vocabulary::builder("corridor")
        .fluent("at", 1)
        .fixed("next", 2);
    Instance::builder("short", &vocabulary.constant("hall").build().unwrap())
        .objects(["door", "hall"])
}

#[test]
fn a_built_instance_has_its_facts_and_goal() {
    let builder = corridor()
        .fact("next", &["hall", "door"])
        .goal("at", &["door"]);
    let instance = builder.build().unwrap();
    assert_eq!(instance.objects(), ["hall", "door"]);
    assert_eq!(
        instance.fixed[..4],
        [vec![], vec![vec![0, 1]], vec![vec![1]], vec![]]
    );
    let unmet = |place| instance.unmet_goals(&State::from_iter(instance.atom("at", &[place])));
    assert_eq!((unmet("hall"), unmet("door")), (1, 0));
}

#[test]
fn wrong_names_and_kinds_are_errors() {
    for (builder, words) in [
        (
            corridor().fact("nxet", &["hall", "door"]),
            "did you mean `next`?",
        ),
        (corridor().goal("at", &["dor"]), "did you mean `door`?"),
        (corridor().goal("at", &[]), "takes 1 argument,"),
        (corridor().fact("at", &["door"]), "not a static predicate"),
        (corridor().goal("at_g", &["door"]), "not declared"),
    ] {
        assert!(
            builder.build().unwrap_err().to_string().contains(words),
            "{words}"
        );
    }
    assert!(
        Vocabulary::builder("d")
            .fluent("p", 1)
            .fixed("p", 2)
            .build()
            .is_err()
    );
}
