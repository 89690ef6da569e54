//! The features that go with those from plans: measures of the goal, and of each predicate.

use super::build::{self, apply};
use crate::features::Expr;
use crate::features::expr::Op;
use crate::task::{Instance, SymbolKind, Vocabulary, Wish};

/// The instances must not be empty.
pub fn goal_features(instances: &[&Instance], counts_goals: bool) -> Vec<Expr> {
    let vocabulary = &instances[0].vocabulary;
    let count = |expr| apply(Op::Count, [expr]);
    let mut goals = build::goal_symbols(instances.iter().copied(), counts_goals);
    let mut features = Vec::from_iter(
        goals
            .iter()
            .map(|&goal| build::goal_counter(vocabulary, goal)),
    );
    features.extend(counts_goals.then(|| apply(Op::Goals, [])));
    features.extend(of_predicates(vocabulary));
    goals.retain(|&goal| vocabulary.symbol(goal).arity > 0);
    let unmet = |goal| build::unmet_concept(vocabulary, goal, 0);
    let is_option = |&goal: &u32| vocabulary.wish_of(goal).1.is_option;
    let (options, goals): (Vec<u32>, Vec<u32>) = goals.into_iter().partition(is_option);
    for (place, &goal) in goals.iter().enumerate() {
        features.push(count(unmet(goal)));
        let either = |&other: &u32| count(apply(Op::ConceptOr, [unmet(other), unmet(goal)]));
        features.extend(goals[..place].iter().map(either));
        if let (predicate, Wish::PLAIN) = vocabulary.wish_of(goal) {
            features.extend(of_kinds(instances, predicate));
            features.extend(of_orders(instances, predicate));
            features.extend(of_chains(instances, predicate));
        }
    }
    let any_unmet = build::joined(Op::ConceptOr, goals.into_iter().map(unmet).collect());
    features.extend(any_unmet.map(count));
    features.extend(
        options
            .into_iter()
            .flat_map(|goal| of_options(vocabulary, goal)),
    );
    features
}

/// At either of two places: the objects that have options, none of which is met.
fn of_options(vocabulary: &Vocabulary, goal: u32) -> Vec<Expr> {
    let (predicate, wish) = vocabulary.wish_of(goal);
    if vocabulary.symbol(goal).arity < 2 {
        return Vec::new();
    }
    let without_any = |positions: [u8; 2]| {
        let roles = [goal, predicate].map(|own| build::role(vocabulary, own, positions));
        let met = apply(
            if wish.truth {
                Op::RoleAnd
            } else {
                Op::RoleDiff
            },
            roles,
        );
        let parts = [
            build::concept(vocabulary, goal, positions[0]),
            apply(Op::Projection, [met]),
        ];
        apply(Op::Count, [apply(Op::ConceptDiff, parts)])
    };
    [[0, 1], [1, 0]].map(without_any).into()
}

fn of_predicates(vocabulary: &Vocabulary) -> Vec<Expr> {
    let mut features = Vec::new();
    for symbol in (0..vocabulary.predicates as u32).filter(|&own| vocabulary.is_fluent(own)) {
        let arity = vocabulary.symbol(symbol).arity as u8;
        if arity == 0 {
            features.push(build::named(
                Op::Nullary,
                vocabulary.symbol_name(symbol),
                [0; 2],
            ));
        }
        for concept in (0..arity).map(|position| build::concept(vocabulary, symbol, position)) {
            features.push(apply(Op::Count, [apply(Op::ConceptNot, [concept.clone()])]));
            features.extend([Op::Empty, Op::Count].map(|op| apply(op, [concept.clone()])));
        }
    }
    features
}

fn goals_of(instance: &Instance, predicate: u32) -> &[Vec<u32>] {
    instance.wished(predicate, Wish::PLAIN)
}

/// The unmet goals of each type or static kind of object that has some of the goals, but not all.
fn of_kinds(instances: &[&Instance], predicate: u32) -> Vec<Expr> {
    let vocabulary = &instances[0].vocabulary;
    let divides = |kind: u32, instance: &Instance| {
        let is_of_kind = |goal: &&Vec<u32>| {
            instance.fixed[kind as usize]
                .binary_search(&vec![goal[0]])
                .is_ok()
        };
        let goals = goals_of(instance, predicate);
        (1..goals.len()).contains(&goals.iter().filter(is_of_kind).count())
    };
    let kinds = (0..vocabulary.symbols.len() as u32).filter(|&kind| {
        let symbol = vocabulary.symbol(kind);
        symbol.arity == 1
            && matches!(symbol.kind, SymbolKind::Static | SymbolKind::Type)
            && instances.iter().any(|instance| divides(kind, instance))
    });
    let counter = |kind| {
        let parts = [
            build::concept(vocabulary, kind, 0),
            build::unmet_concept(vocabulary, predicate, 0),
        ];
        apply(Op::Count, [apply(Op::ConceptAnd, parts)])
    };
    kinds.map(counter).collect()
}

/// Whether a fixed relation leads one way only, and in paths through the objects that the goals of
/// `predicate` have at this position.
fn orders(instances: &[&Instance], relation: u32, predicate: u32, position: usize) -> bool {
    let has_way_back = |instance: &&Instance| {
        let tuples = &instance.fixed[relation as usize];
        (tuples.iter()).any(|own| tuples.binary_search(&vec![own[1], own[0]]).is_ok())
    };
    let has_path_at_goal = |instance: &&Instance| {
        let tuples = &instance.fixed[relation as usize];
        let is_at = |end: usize, object: u32| tuples.iter().any(|tuple| tuple[end] == object);
        let is_inner = |tuple: &Vec<u32>| is_at(0, tuple[1]);
        let is_on_it = |goal: &Vec<u32>| {
            goal.get(position)
                .is_some_and(|&own| is_at(0, own) || is_at(1, own))
        };
        goals_of(instance, predicate).iter().any(is_on_it) && tuples.iter().any(is_inner)
    };
    !instances.iter().any(has_way_back) && instances.iter().any(has_path_at_goal)
}

/// Where the goals link objects into chains, a link may have to be undone for the sake of another.
/// So this counts, in each direction, the objects whose chain is not yet as the goal has it.
fn of_chains(instances: &[&Instance], predicate: u32) -> Vec<Expr> {
    let vocabulary = &instances[0].vocabulary;
    let symbols = [predicate, vocabulary.goal_symbol(predicate)];
    if vocabulary.symbol(predicate).arity != 2 || !orders(instances, symbols[1], predicate, 0) {
        return Vec::new();
    }
    let unfinished = |positions| {
        let roles = symbols.map(|symbol| build::role(vocabulary, symbol, positions));
        let chain = apply(Op::ReflexiveClosure, [roles[0].clone()]);
        let finished = apply(Op::Forall, [chain, apply(Op::Equal, roles)]);
        apply(Op::Count, [apply(Op::ConceptNot, [finished])])
    };
    [[0, 1], [1, 0]].map(unfinished).into()
}

/// Along each fixed relation that orders objects of the goals: the objects that have an unmet goal
/// before them, and the summed distance to the goals.
fn of_orders(instances: &[&Instance], predicate: u32) -> Vec<Expr> {
    let vocabulary = &instances[0].vocabulary;
    let orders = |relation, position| orders(instances, relation, predicate, position);
    let mut features = Vec::new();
    for relation in
        (0..2 * vocabulary.predicates as u32).filter(|&own| vocabulary.symbol(own).arity == 2)
    {
        let roles = [[0, 1], [1, 0]].map(|positions| build::role(vocabulary, relation, positions));
        if orders(relation, 0) {
            features.extend(roles.clone().map(|role| {
                let parts = [
                    apply(Op::ReflexiveClosure, [role]),
                    build::unmet_concept(vocabulary, predicate, 0),
                ];
                apply(Op::Count, [apply(Op::Exists, parts)])
            }));
        }
        if orders(relation, 1) {
            let either_way = apply(Op::RoleOr, roles.clone());
            let [now, wanted] = [predicate, vocabulary.goal_symbol(predicate)]
                .map(|own| build::role(vocabulary, own, [0, 1]));
            let distance = |road| apply(Op::SumRoleDistance, [now.clone(), road, wanted.clone()]);
            features.extend(roles.into_iter().chain([either_way]).map(distance));
        }
    }
    features
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::{Definition, Evaluator};
    use crate::task::{Model, Task, random};

    fn towers(init: &str, goal: &str) -> Task {
        let domain = "(define (domain d) (:predicates (on ?x ?y))
            (:action put :parameters (?x ?y) :effect (on ?x ?y)))";
        let problem = format!(
            "(define (problem p) (:domain d) (:objects a b c d) (:init {init}) (:goal (and {goal})))"
        );
        random::parse(domain, &problem)
    }

    #[test]
    fn a_chain_is_unfinished_above_its_first_wrong_link() {
        let task = towers("(on a b) (on b c)", "(on a b) (on b c) (on c d)");
        let features = of_chains(&[task.instance()], 0).into_iter();
        let features = Vec::from_iter(features.map(Definition::Expr));
        let evaluator = Evaluator::new(&features, task.instance()).unwrap();
        assert_eq!(evaluator.values(&task.initial_state()), [3, 1]);
        let pairs = towers("", "(on a b) (on c d)");
        assert!(of_chains(&[pairs.instance()], 0).is_empty());
    }
}
