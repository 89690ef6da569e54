//! Formulas against their definition, which tries every value of every variable.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::syntax::{Condition, Formula, Path, Set, Term};
use super::{in_description_logic, typing, vocabulary_of};
use crate::features::{Definition, Evaluator, Expr, Value, random};
use crate::pddl::Domain;
use crate::support::{InputError, Source};
use crate::task::{Instance, State, Vocabulary};

struct World<'a>(&'a Instance, &'a State);

type Binding<'a> = Vec<(&'a str, u32)>;

impl World<'_> {
    fn has(&self, symbol: u32, objects: Vec<u32>) -> bool {
        match self.0.vocabulary.is_fluent(symbol) {
            true => self.1.contains(self.0.pack(symbol, objects)),
            false => self.0.fixed[symbol as usize].contains(&objects),
        }
    }

    /// The tuples of the right types for which the set's condition has this truth value.
    fn tuples<'a>(&self, set: &'a Set, truth: bool, outer: &Binding<'a>) -> BTreeSet<Vec<u32>> {
        let (vocabulary, mut bindings) = (&self.0.vocabulary, vec![outer.clone()]);
        for variable in &set.variables {
            let symbol =
                |name| vocabulary.type_symbol(typing::type_index(name, vocabulary).unwrap());
            let fits = |&object: &u32| {
                let mut types = variable.types.iter();
                types.len() == 0 || types.any(|own| self.has(symbol(own), vec![object]))
            };
            let objects = Vec::from_iter((0..self.0.objects.len() as u32).filter(fits));
            let longer = |known: Binding<'a>| {
                let one = |&object| [&known[..], &[(&*variable.name, object)]].concat();
                Vec::from_iter(objects.iter().map(one))
            };
            bindings = bindings.into_iter().flat_map(longer).collect();
        }
        bindings.retain(|binding| self.holds(&set.condition, binding) == truth);
        let own = |binding: &Binding| binding[outer.len()..].iter().map(|own| own.1).collect();
        bindings.iter().map(own).collect()
    }

    fn holds<'a>(&self, condition: &'a Condition, binding: &Binding<'a>) -> bool {
        let object = |term: &Term| match term {
            Term::Variable(name) => binding.iter().rfind(|own| own.0 == name).unwrap().1,
            Term::Constant(name) => typing::constant(name, &self.0.vocabulary).unwrap(),
        };
        let objects = Vec::from_iter(condition.terms().iter().map(object));
        let holds = |own| self.holds(own, binding);
        match condition {
            Condition::Atom(atom) => {
                self.has(typing::symbol(atom, &self.0.vocabulary).unwrap(), objects)
            }
            Condition::Equal(_) => objects[0] == objects[1],
            Condition::Not(inner) => !holds(inner),
            Condition::And(parts) => parts.iter().all(holds),
            Condition::Or(parts) => parts.iter().any(holds),
            Condition::Imply(parts) => !holds(&parts[0]) || holds(&parts[1]),
            Condition::Exists(set) => !self.tuples(set, true, binding).is_empty(),
            Condition::Forall(set) => self.tuples(set, false, binding).is_empty(),
            Condition::Path(path, sets, _) => {
                let (steps, mut reached) = (self.tuples(&sets[0], true, binding), BTreeSet::new());
                for _ in 0..self.0.objects.len() {
                    let onward = steps
                        .iter()
                        .filter(|own| own[0] == objects[0] || reached.contains(&own[0]));
                    reached = onward.map(|own| own[1]).collect();
                }
                reached.contains(&objects[1])
                    || (*path == Path::ZeroOrMore && objects[0] == objects[1])
            }
        }
    }
}

fn value(expr: &Expr, instance: &Instance, state: &State) -> Value {
    let evaluator = Evaluator::new(&[Definition::Expr(expr.clone())], instance);
    evaluator.unwrap().values(state)[0]
}

fn parse(text: &str, vocabulary: &Vocabulary) -> Result<Expr, InputError> {
    Expr::parse_for(&Source::new("feature", text), vocabulary)
}

#[test]
fn joins_give_the_values_of_trying_every_binding() {
    let (mut rng, mut exported, mut positive) = (Rng::with_seed(1), 0, 0);
    for case in 0..3000 {
        let instance = random::instance(&mut rng, 1 + case % 4);
        let (state, vocabulary) = (random::state(&mut rng, &instance), &*instance.vocabulary);
        let expr = random::formula(&mut rng, vocabulary, 1 + case % 3);
        let (world, formula) = (World(&instance, &state), expr.formula.as_deref().unwrap());
        let expected = match formula {
            Formula::Count(set) => {
                let tuples = Vec::from_iter(world.tuples(set, true, &Vec::new()));
                let members = Evaluator::members(set, &instance, &state);
                assert!(members.iter().map(|own| &own[..]).eq(&tuples), "{expr}");
                tuples.len() as Value
            }
            Formula::AtLeast(sets) => {
                let [these, those] =
                    [0, 1].map(|at| world.tuples(&sets[at], true, &Vec::new()).len());
                (these >= those).into()
            }
            _ => world
                .holds(formula.conditions().next().unwrap(), &Vec::new())
                .into(),
        };
        assert_eq!(value(&expr, &instance, &state), expected, "{expr}");
        assert_eq!(parse(&formula.indented(40), vocabulary).unwrap(), expr);
        assert!(!formula.sentence(None).is_empty());
        positive += usize::from(expected > 0);
        let known = if case % 2 == 0 {
            Ok(Vocabulary::clone(vocabulary))
        } else {
            vocabulary_of(formula)
        };
        if let Ok((equal, is_negated)) = known.and_then(|own| in_description_logic(formula, &own)) {
            let equal = parse(&equal.to_string(), vocabulary).unwrap();
            let value = value(&equal, &instance, &state) ^ Value::from(is_negated);
            assert_eq!(value, expected, "{expr} as {equal}");
            exported += 1;
        }
    }
    assert!(exported > 1000 && positive > 1000, "{exported} {positive}");
}

#[test]
fn the_formula_of_an_expression_reads_back_with_its_values() {
    let mut rng = Rng::with_seed(2);
    for case in 0..3000 {
        let instance = random::instance(&mut rng, 1 + case % 6);
        let (state, vocabulary) = (random::state(&mut rng, &instance), &*instance.vocabulary);
        let expr = random::feature(&mut rng, vocabulary, 1 + case % 4);
        let text = Formula::of(&expr, Some(vocabulary).filter(|_| case % 5 > 0))
            .unwrap()
            .to_string();
        let formula = parse(&text, vocabulary).unwrap();
        let [own, expected] = [&formula, &expr].map(|own| value(own, &instance, &state));
        assert_eq!(own, expected, "{expr} as {text}");
        assert!(!text.contains("(not (not"), "{text}");
    }
}

fn depot() -> Vocabulary {
    let domain =
        "(define (domain depot) (:types package truck - thing place) (:constants hub - place)
        (:predicates (at ?x - thing ?l - place) (in ?p - package ?t - truck) (road ?a ?b - place)
                     (served ?l - place) (count ?l - place) (busy)))";
    Vocabulary::of(&Domain::parse(&Source::new("domain", domain)).unwrap())
}

#[test]
fn common_features_read_well_and_cost_the_same() {
    let cases = [
        [
            "n_count(c_diff(c_primitive(served_g,0),c_primitive(served,0)))",
            "(count (?p - place) (and (goal (served ?p)) (not (served ?p))))",
            "the number of unmet `served` goals",
            "unserved",
        ],
        [
            "b_empty(c_some(r_primitive(in,0,1),c_some(r_primitive(at,0,1),c_primitive(served,0))))",
            "(not (exists (?p - package ?t - truck ?place - place) (and (in ?p ?t) (at ?t ?place) (served ?place))))",
            "true when there is no `?package`, `?truck` and `?place` where `(in ?package ?truck)`, \
             `(at ?truck ?place)` and `(served ?place)` hold",
            "",
        ],
        [
            "n_count(c_diff(c_primitive(served,0),c_all(r_primitive(road,0,1),c_primitive(served,0))))",
            "(count (?p - place) (and (served ?p) (exists (?p2 - place) (and (road ?p ?p2) (not (served ?p2))))))",
            "the number of places where `(served ?place)` and `(road ?place ?place2)` hold, and \
             `(served ?place2)` is false, for some `?place2`",
            "",
        ],
    ];
    for [text, formula, sentence, name] in cases {
        let expr = parse(text, &depot()).unwrap();
        let own = Formula::of(&expr, Some(&depot())).unwrap();
        assert_eq!(
            [
                own.to_string(),
                own.sentence(Some(&depot())),
                own.names(Some(&depot()))
                    .into_iter()
                    .next()
                    .unwrap_or_default()
            ],
            [formula, sentence, name]
        );
        assert_eq!(own.complexity(), expr.complexity(), "{text}");
    }
}

#[test]
fn a_name_says_all_that_is_counted_or_tested_or_there_is_none() {
    for (text, name) in [
        ("(count (?l - place) (not (served ?l)))", "unserved"),
        (
            "(count (?p - package) (exists (?t - truck) (in ?p ?t)))",
            "packages-in-truck",
        ),
        (
            "(count (?t - truck) (not (exists (?p - package) (in ?p ?t))))",
            "trucks-without-package-in",
        ),
        ("(count (?t - truck) (at ?t hub))", "trucks-at-hub"),
        (
            "(count (?p - package ?l - place) (and (goal (at ?p ?l)) (not (at ?p ?l))))",
            "",
        ),
        (
            "(count (?p - package) (exists (?l) (and (goal (at ?p ?l)) (not (at ?p ?l)))))",
            "packages-with-unmet-at",
        ),
        (
            "(count (?p ?l) (and (at ?p ?l) (not (goal (at ?p ?l)))))",
            "non-goal-at",
        ),
        (
            "(count (?l) (and (goal (not (served ?l))) (served ?l)))",
            "unmet-not-served",
        ),
        (
            "(not (exists (?p - package ?t - truck) (in ?p ?t)))",
            "no-package-in-truck",
        ),
        (
            "(exists (?l - place) (and (served ?l) (count ?l)))",
            "some-place-served-and-count",
        ),
        (
            "(exists (?a ?b - place) (and (road ?a ?b) (served ?a) (served ?b)))",
            "",
        ),
        ("(count (?a - place) (exists (?b) (not (road ?a ?b))))", ""),
    ] {
        let formula = Formula::of(&parse(text, &depot()).unwrap(), None).unwrap();
        let names = formula.names(Some(&depot()));
        assert_eq!(names.first().map_or("", String::as_str), name, "{text}");
    }
}

#[test]
fn errors_point_into_the_formula() {
    let cases = [
        ("(count (?p - pakage) (busy))", 14, "did you mean `package`"),
        ("(count (?p) (serve ?p))", 14, "did you mean `served`"),
        ("(count (?p) (at ?p))", 14, "takes 2 arguments"),
        ("(count (?p) (at ?p ?l))", 20, "`?l` is not declared"),
        ("(count (?p) (at ?p home))", 20, "no constant `home`"),
        (
            "(count (?l - place) (at ?l hub))",
            25,
            "argument 1 of `at` is of type `thing`",
        ),
        ("(count (?p ?p) (busy))", 12, "declared twice"),
        ("(count (served ?p))", 9, "the variables come first"),
        ("(count () (busy))", 8, "at least one variable"),
        ("(exist (?p) (served ?p))", 2, "did you mean `exists`"),
        ("(not (count (?p) (served ?p)))", 7, "outermost"),
        ("(goal (not (or)))", 2, "one atom"),
        ("(not (busy) (busy))", 13, "expected `)`"),
        ("(and (or (busy) (busy)", 6, "never closed"),
        (
            "(count (?x) (toward (?a ?b) (road ?a ?x) (?c) (busy) ?x hub))",
            38,
            "cannot depend on `?x`",
        ),
    ];
    for (text, column, words) in cases {
        let error = parse(text, &depot()).unwrap_err();
        assert_eq!(error.line_and_column(), Some((1, column)), "{error}");
        assert!(error.to_string().contains(words), "{error}");
    }
    assert!(parse("(count (?l) (count ?l))", &depot()).is_ok());
}

#[test]
fn the_largest_formulas_are_evaluated_and_larger_ones_refused() {
    let mut rng = Rng::with_seed(3);
    let instance = random::instance(&mut rng, 3);
    let state = random::state(&mut rng, &instance);
    let deep = |n| format!("{}(busy){}", "(not ".repeat(n), ")".repeat(n));
    let long = |n| format!("(and {})", "(busy)".repeat(n));
    let busy = value(
        &parse("(busy)", &instance.vocabulary).unwrap(),
        &instance,
        &state,
    );
    for text in [deep(98), long(299)] {
        assert_eq!(
            value(
                &parse(&text, &instance.vocabulary).unwrap(),
                &instance,
                &state
            ),
            busy
        );
    }
    for text in [deep(100_000), long(100_000)] {
        assert!(
            parse(&text, &instance.vocabulary)
                .unwrap_err()
                .cause()
                .contains("limit")
        );
    }
}

#[test]
fn features_see_negated_goals_options_and_the_types_that_objects_really_have() {
    let domain = "(define (domain d) (:types truck bike) (:predicates (clean ?t - truck) (lit ?x))
        (:action wash :parameters (?t - truck) :effect (and (clean ?t) (not (lit ?t)))))";
    let problem = "(define (problem p) (:objects s t - truck b - bike) (:init (clean b) (lit s))
        (:goal (and (not (lit s)) (not (lit t)) (exists (?t - truck) (clean ?t)))))";
    let task = crate::task::random::parse(domain, problem);
    let (instance, state) = (
        crate::task::Model::instance(&task),
        crate::task::Model::initial_state(&task),
    );
    for (text, expected) in [
        ("(count (?x) (and (goal (not (lit ?x))) (lit ?x)))", 1),
        ("n_count(c_primitive(lit_ng,0))", 2),
        ("(count (?x) (goal-option (clean ?x)))", 2),
        ("(count (?x) (goal (clean ?x)))", 0),
        ("(count :unmet-goals)", 2),
        ("(count (?t - truck) (clean ?t))", 0),
        ("(count (?x) (clean ?x))", 1),
    ] {
        let expr = parse(text, &instance.vocabulary).unwrap();
        assert_eq!(expr.to_string(), text);
        assert_eq!(value(&expr, instance, &state), expected, "{text}");
    }
}

#[test]
fn open_atoms_are_not_called_unmet_goals() {
    let text = "(count (?x) (and (goal (at ?x ...)) (not (at ?x ...))))";
    let sentence = parse(text, &depot()).unwrap().sentence();
    assert!(
        !sentence.contains("unmet") && sentence.contains("..."),
        "{sentence}"
    );
}

#[test]
fn deeply_nested_paths_are_compiled_without_doubling_the_work_at_each_level() {
    let nest = |inner: String, _| format!("(path+ (?a ?b) {inner} ?a ?b)");
    let text = format!(
        "(count (?a ?b) {})",
        (0..45).fold("(road ?a ?b)".to_owned(), nest)
    );
    let features = [Definition::Expr(parse(&text, &depot()).unwrap())];
    let instance = Instance::builder("p", &depot().into()).build().unwrap();
    let circuit = crate::features::incremental::Circuit::new(&features, &instance).unwrap();
    assert_eq!(circuit.cheapest_first(), [0]);
}
