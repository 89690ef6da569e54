use fastrand::Rng;

use super::*;
use crate::features::expr::Op;
use crate::features::{Definition, Evaluator, Expr};
use crate::support::Source;
use crate::task::{Model, State, Task, random};

const GRAMMAR: &str = r#"
    version = 1
    max_complexity = 6
    sets.primitive.from = ["r_primitive"]
    sets.role.from = ["primitive", "r_inverse(primitive)", "r_restrict(primitive, concept)"]
    sets.concept.from = [
        "c_primitive", "c_not(concept)", "c_and(concept, concept)", "c_diff(concept, concept)",
        "c_some(role, concept)", "c_all(role, concept)",
    ]
    sets.feature.from = [
        "b_empty(concept)", "n_count(concept)", "n_count(role)",
        "n_concept_distance(concept, role, concept)",
    ]
"#;

fn grammar(text: &str) -> Result<Grammar, InputError> {
    Grammar::parse(&Source::new("grammar.toml", text))
}

/// A random member of a set, or none if it would be too complex.
fn member(grammar: &Grammar, set: usize, room: u32, task: &Task, rng: &mut Rng) -> Option<Expr> {
    let vocabulary = &task.instance().vocabulary;
    match rng.choice(&grammar.sets[set].productions)? {
        Production::Include(other) => member(grammar, *other, room, task, rng),
        Production::Apply(op, sets) => {
            let (mut room, mut operands) = (room.checked_sub(op.complexity())?, Vec::new());
            for &set in sets {
                operands.push((0..20).find_map(|_| member(grammar, set, room, task, rng))?);
                room -= operands.last()?.complexity();
            }
            let mut expr = Expr::new(*op, operands);
            if op.has_name() {
                let (name, symbol) = rng.choice(
                    &vocabulary.symbols
                        [..vocabulary.type_symbol(vocabulary.types.len() as u32) as usize],
                )?;
                let last = rng.choice(u8::from(*op == Op::RolePrimitive)..symbol.arity as u8)?;
                expr.name.clone_from(name);
                expr.positions[op.positions() - 1] = last;
            }
            Some(expr)
        }
        Production::WithGoal(..) => None,
    }
}

/// How a feature, or the negation of a Boolean one, sees each step of a walk.
fn signatures(expr: &Expr, task: &Task, walk: &[State], negated: bool) -> Vec<impl Ord + use<>> {
    let evaluator = Evaluator::new(&[Definition::Expr(expr.clone())], task.instance()).unwrap();
    let value = |state| evaluator.values(state)[0] ^ u32::from(negated);
    let steps = walk
        .windows(2)
        .map(|step| (value(&step[0]), value(&step[1])));
    steps.map(|(from, to)| (from > 0, from.cmp(&to))).collect()
}

#[test]
fn each_expression_of_the_grammar_has_one_in_the_pool_that_is_no_more_complex() {
    let (mut rng, grammar) = (Rng::with_seed(1), grammar(GRAMMAR).unwrap());
    let task = random::errand(&mut rng);
    let step = |state: &State| rng.choice(task.successors(state));
    let walk = std::iter::successors(Some(task.initial_state()), step);
    let walk: Vec<State> = walk.take(25).collect();
    let mut pairs = Pairs::default();
    for step in walk.windows(2) {
        pairs.add(task.instance(), &step[0], &step[1..]);
    }
    let vocabulary = &task.instance().vocabulary;
    let pool = Pool::generate(
        &grammar,
        vocabulary,
        &pairs,
        &Grounds::default(),
        6,
        &Limits::default(),
    )
    .unwrap();
    assert!(pool.complexities.is_sorted() && pool.is_whole);
    let mut least = std::collections::BTreeMap::new();
    for &id in &pool.features {
        let expr = pool.dag.expr(id, vocabulary);
        let is_boolean = expr.op.sort() == Sort::Boolean;
        let key = (signatures(&expr, &task, &walk, false), is_boolean);
        assert!(least.insert(key, expr.complexity()).is_none(), "{expr}");
        if is_boolean {
            let key = (signatures(&expr, &task, &walk, true), true);
            assert!(least.insert(key, expr.complexity()).is_none(), "{expr}");
        }
    }
    let drawn = (0..3000).filter_map(|_| member(&grammar, 3, 6, &task, &mut rng));
    let drawn: Vec<Expr> = drawn.collect();
    assert!(drawn.len() > 1000 && pool.len() > 100);
    for expr in drawn {
        let stands_in = |is_boolean| {
            let found = least.get(&(signatures(&expr, &task, &walk, false), is_boolean));
            found.is_some_and(|&complexity| complexity <= expr.complexity())
        };
        assert!(
            stands_in(true) || stands_in(expr.op.sort() == Sort::Boolean),
            "{expr}"
        );
    }
}

#[test]
fn a_grammar_of_version_1_opens_whole() {
    let grammar = grammar(include_str!("version-1.toml")).unwrap();
    let limits: Vec<u32> = grammar.sets.iter().map(|set| set.max_complexity).collect();
    assert_eq!(limits, [64, 64, 3, 5, 7]);
    assert_eq!(grammar.sets[0].filters, [Filter::Static, Filter::Chained]);
    assert_eq!(grammar.sets[2].filters, [Filter::OneObject]);
    assert_eq!(grammar.listed[0].get_ref().to_string(), "n_goals");
}

#[test]
fn extending_a_grammar_can_change_its_limit_and_add_features() {
    let text = "version = 1\nextends = 'default'\nmax_complexity = 20\nfeatures = ['n_goals']";
    let (wider, base) = (grammar(text).unwrap(), Grammar::default());
    assert_eq!(wider.sets.len(), base.sets.len());
    assert_eq!((wider.max_complexity(), wider.listed.len()), (20, 1));
}

#[test]
fn mistakes_in_a_grammar_are_named_with_their_line() {
    let cases = [
        ("extends = 'defualt'", "did you mean `default`"),
        ("sets.a.from = ['c_nott(a)']", "did you mean `c_not`"),
        ("sets.a.from = ['c_some(a, a)']", "takes (roles, concepts)"),
        ("sets.a.from = ['c_top', 'r_top']", "`a` holds concepts"),
        ("sets.a.from = ['c_not(c_not(a))']", "without nesting"),
        ("sets.a.from = ['a']", "only those above it"),
        ("sets.a.from = ['n_goals']", "need a `max_complexity`"),
        ("max_complexity = 65", "limit is 64"),
        ("features = ['n_count(']", "expected"),
        ("feature = []", "unknown field"),
    ];
    for (line, cause) in cases {
        let error = grammar(&format!("version = 1\n{line}")).unwrap_err();
        let error = error.to_string();
        assert!(error.contains("grammar.toml:2:"), "{error}");
        assert!(error.contains(cause), "{error}");
    }
    let newer = grammar("version = 2\nnovelty = 1").unwrap_err();
    assert!(newer.cause().contains("of version 2"), "{newer}");
}

#[test]
fn no_pool_is_made_over_a_closure_that_joins_too_many_pairs() {
    let domain = "(define (domain d) (:predicates (next ?x ?y)))";
    let text = r#"
        version = 1
        max_complexity = 3
        sets.role.from = ["r_primitive"]
        sets.closure.from = ["r_transitive_closure(role)"]
        sets.counted.from = ["n_count(closure)"]
    "#;
    let generate = |step: usize| {
        let objects = String::from_iter((0..=1200).map(|own| format!(" o{own}")));
        let links = (0..1200)
            .step_by(step)
            .map(|own| format!("(next o{own} o{})", own + 1));
        let init = String::from_iter(links);
        let problem =
            format!("(define (problem p) (:objects{objects}) (:init {init}) (:goal (and)))");
        let (task, mut pairs) = (random::parse(domain, &problem), Pairs::default());
        pairs.add(
            task.instance(),
            &task.initial_state(),
            [&task.initial_state()],
        );
        let (vocabulary, grounds) = (&task.instance().vocabulary, Grounds::default());
        Pool::generate(
            &grammar(text).unwrap(),
            vocabulary,
            &pairs,
            &grounds,
            3,
            &Limits::default(),
        )
    };
    assert!(matches!(generate(1), Err(Limit::Edges(_))));
    assert!(generate(2).is_ok());
}
