//! The paper's examples on generated problems, and the places where exact computation disagrees.

use std::sync::Arc;

use learn_sketch::analysis::{
    Chain, Check, CheckOptions, Encoding, Explored, Language, Policy, Properties, check,
};
use learn_sketch::domains;
use learn_sketch::features::{Definition, Expr};
use learn_sketch::pddl::Domain;
use learn_sketch::search::{Algorithm, Options, Order, solve};
use learn_sketch::sketch::{PolicyGraph, Regularity, Sketch, Valuation};
use learn_sketch::support::{Limits, Source};
use learn_sketch::task::Task;

fn load(domain: &str, problem: &Source) -> Task {
    let domain = Domain::parse(&domains::find(domain).unwrap().domain()).unwrap();
    Task::new(&Arc::new(domain), problem).unwrap()
}

/// `items` is 0 for a generator that takes a size only.
fn generated(domain: &str, size: usize, items: usize, seed: u64) -> Task {
    let items = (items > 0).then_some(items);
    load(
        domain,
        &domains::find(domain)
            .unwrap()
            .generate_with(size, items, seed)
            .unwrap(),
    )
}

fn written(domain: &str, pddl_name: &str, sections: &str) -> Task {
    load(
        domain,
        &Source::new(
            "test",
            format!("(define (problem p) (:domain {pddl_name}) {sections})"),
        ),
    )
}

fn sketch(domain: &str, name: &str) -> Sketch {
    domains::find(domain).unwrap().sketch(name).unwrap()
}

fn explore(task: &Task) -> Explored<'_> {
    Explored::new("test", task, 100_000, &Limits::default()).unwrap()
}

fn width(task: &Task, language: &Language) -> Option<usize> {
    Encoding::new(&explore(task), language)
        .unwrap()
        .width(8)
        .unwrap()
        .value()
}

fn checked(sketch: &Sketch, tasks: &[Task]) -> (Check, Properties) {
    let problems: Vec<_> = tasks.iter().map(|task| ("test", task as _)).collect();
    let found = check(sketch, &problems, &CheckOptions::default()).unwrap();
    let properties = found.properties.clone().unwrap();
    (found, properties)
}

fn serialized_width(sketch: &Sketch, task: &Task) -> Option<usize> {
    let (problem, order) = (explore(task), Order::induced(sketch).unwrap());
    Policy::new(&problem, sketch)
        .unwrap()
        .serialized_width(&order, 6)
        .unwrap()
        .value
}

fn theorems(found: &Check, sketch: &Sketch) -> Vec<u32> {
    found
        .theorems(sketch)
        .iter()
        .map(|theorem| theorem.number)
        .collect()
}

fn chain<'a>(encoding: &'a Encoding<'a>, text: &str) -> Chain<'a> {
    Chain::parse(&Source::new("chain", text), encoding).unwrap()
}

/// The three state languages of Blocksworld. The first says that a block is held or clear only
/// through false atoms; the third has the same atoms as the second.
fn blocks_languages() -> [Language; 2] {
    let second = Language::default().without("handempty");
    [
        second
            .clone()
            .without("hold")
            .without("clear")
            .with_false_atoms(),
        second,
    ]
}

/// Blocks a and b lie on x, and c stands apart.
fn covered(goal: &str) -> Task {
    let init = "(handempty) (ontable x) (on b x) (on a b) (clear a) (ontable c) (clear c)";
    written(
        "blocks-clear",
        "blocksworld",
        &format!("(:objects x a b c) (:init {init}) (:goal {goal})"),
    )
}

#[test]
fn clearing_a_block_has_width_1() {
    for language in blocks_languages() {
        let widths =
            (0..8).map(|seed| width(&generated("blocks-clear", 5, 0, seed), &language).unwrap());
        assert_eq!(widths.max(), Some(1));
        assert_eq!(
            width(&covered("(and (clear x) (handempty))"), &language),
            Some(1)
        );
    }
}

#[test]
fn putting_one_block_on_another_has_width_2() {
    let [_, second] = blocks_languages();
    let widths = (0..16).map(|seed| width(&generated("blocks-on", 5, 0, seed), &second).unwrap());
    assert_eq!(widths.max(), Some(2));
}

/// Without `clear`, a tuple needs an atom for each of a and b to say that c is still free.
#[test]
fn putting_one_block_on_another_has_width_3_without_clear() {
    let widths = blocks_languages().map(|language| width(&covered("(on x c)"), &language));
    assert_eq!(widths, [Some(3), Some(2)]);
}

#[test]
fn without_hold_and_clear_the_widths_need_false_atoms() {
    let bare = ["handempty", "hold", "clear"].into_iter();
    let bare = bare.fold(Language::default(), Language::without);
    for goal in ["(and (clear x) (handempty))", "(on x c)"] {
        assert_eq!(width(&covered(goal), &bare), None);
    }
}

#[test]
fn the_policy_for_clear_needs_one_goal_to_solve_and_the_other_to_separate() {
    let policy = sketch("blocks-clear", "policy");
    let (_, bare) = checked(&policy, &[covered("(clear x)")]);
    assert_eq!((bare.optimal, bare.markovian), (Ok(()), Ok(())));
    assert!(
        bare.separates_goals.unwrap_err().states[1]
            .atoms
            .contains(&"(hold x)".to_owned())
    );

    let (_, empty_handed) = checked(&policy, &[covered("(and (clear x) (handempty))")]);
    assert_eq!(empty_handed.separates_goals, Ok(()));
    assert_eq!(
        empty_handed.closed.unwrap_err().states[0].values,
        ["H", "n=0"]
    );
}

/// The example after Thm. 13 has `ontable(a)` capture the valuation ¬H, n=1.
#[test]
fn the_tuples_for_clear_project_the_policy_without_capturing_its_valuations() {
    let (task, policy) = (covered("(clear x)"), sketch("blocks-clear", "policy"));
    let problem = explore(&task);
    let encoding = Encoding::new(&problem, &Language::default().with_features_of(&policy)).unwrap();
    let general = Policy::new(&problem, &policy).unwrap();
    let atoms = chain(&encoding, "{(clear a)} {(hold a)} {(ontable a)} {(hold b)}");
    let values = chain(&encoding, "{!H, n=2} {H, n=1} {!H, n=1} {H, n=0}");
    assert_eq!((atoms.admissible(), values.admissible()), (Ok(()), Ok(())));
    assert_eq!(atoms.policy().projection_of(&general), Ok(()));
    let witness = values.policy().projection_of(&atoms.policy()).unwrap_err();
    assert!(
        witness.states[1].atoms.contains(&"(on a c)".to_owned()),
        "{witness}"
    );
}

#[test]
fn the_width_of_one_box_grows_unless_marbles_are_counted() {
    let first = Language::default().with_false_atoms();
    let empty = Expr::parse(&Source::new("empty", "b_empty(c_primitive(in,1))")).unwrap();
    let second = first.clone().with_feature("empty", Definition::Expr(empty));
    let third = first.clone().with_counts("in");
    let fourth = first.clone().with_features_of(&sketch("boxes", "policy"));
    for marbles in 2..=5 {
        let task = generated("boxes", 1, marbles, 0);
        let widths = [&first, &second, &third, &fourth].map(|language| width(&task, language));
        assert_eq!(widths, [marbles, marbles - 1, 1, 1].map(Some));
        // Taking a box asks for its marbles not to be in it, so those negations are atoms anyway.
        assert_eq!(width(&task, &Language::default()), Some(marbles));
    }
}

#[test]
fn the_width_of_many_boxes_grows_unless_m_and_n_are_atoms() {
    let third = Language::default().with_false_atoms().with_counts("in");
    let fourth = Language::default()
        .with_false_atoms()
        .with_features_of(&sketch("boxes", "policy"));
    let tasks = [2, 3, 4].map(|boxes| generated("boxes", boxes, 2, 0));
    assert_eq!(
        tasks.each_ref().map(|task| width(task, &third)),
        [2, 3, 4].map(Some)
    );
    assert_eq!(
        tasks.each_ref().map(|task| width(task, &fourth)),
        [Some(2); 3]
    );
}

#[test]
fn the_policy_for_boxes_is_markovian_on_its_trajectories_only() {
    let policy = sketch("boxes", "policy");
    let tasks: Vec<_> = (0..6).map(|seed| generated("boxes", 3, 3, seed)).collect();
    let (found, properties) = checked(&policy, &tasks);
    assert!(matches!(found.regularity, Regularity::Regular(_)));
    assert_eq!(
        theorems(&found, &policy),
        [10, 11, 12, 22, 25, 27, 28, 31, 32, 34, 36, 37]
    );
    assert_eq!(properties.serialized_width.unwrap().value, Some(0));
    assert!(properties.markovian.is_err());
}

#[test]
fn iw_phi_is_optimal_on_boxes_and_clear() {
    for seed in 0..6 {
        for (domain, task) in [
            ("boxes", generated("boxes", 3, 3, seed)),
            ("blocks-clear", generated("blocks-clear", 5, 0, seed)),
        ] {
            let mut options = Options::default();
            options.seed = seed;
            let run = solve(&task, Algorithm::IwPhi(&sketch(domain, "policy")), &options).unwrap();
            assert!(run.is_solved());
            assert_eq!(
                Some(run.plan.actions().len() as u32),
                explore(&task).optimal_length()
            );
        }
    }
}

#[test]
fn grid_has_width_2_by_a_projection() {
    let widths =
        (0..8).map(|seed| width(&generated("grid", 6, 6, seed), &Language::default()).unwrap());
    assert_eq!(widths.max(), Some(2));

    let lines = "(adjacent c1 c2) (adjacent c2 c1) (adjacent c2 c3) (adjacent c3 c2) (adjacent r1 r2) (adjacent r2 r1)";
    let sections = format!(
        "(:objects c1 c2 c3 - column r1 r2 - row) (:init (x c1) (y r1) {lines}) (:goal (and (x c3) (y r2)))"
    );
    let task = written("grid", "grid", &sections);
    let problem = explore(&task);
    let encoding = Encoding::new(&problem, &Language::default()).unwrap();
    let general = Policy::new(&problem, &sketch("grid", "policy")).unwrap();
    let along_x = chain(
        &encoding,
        "{(x c1)} {(x c2)} {(x c3), (y r1)} {(x c3), (y r2)}",
    );
    let own = along_x.policy();
    let premises = [
        general.optimal(),
        along_x.feasible(),
        own.projection_of(&general),
        own.markovian(),
    ];
    assert_eq!(premises, [const { Ok(()) }; 4]);
    assert_eq!(along_x.admissible(), Ok(()));
}

#[test]
fn visitall_has_serialized_width_1() {
    let goals = sketch("visitall", "goals");
    let widths =
        (0..4).map(|seed| serialized_width(&goals, &generated("visitall", 3, 3, seed)).unwrap());
    assert_eq!(widths.max(), Some(1));
}

#[test]
fn blocksworld_has_serialized_width_2_under_misplaced_blocks() {
    let misplaced = sketch("blocks", "misplaced");
    let widths: Vec<_> = (0..20)
        .map(|seed| serialized_width(&misplaced, &generated("blocks", 5, 0, seed)).unwrap())
        .collect();
    assert_eq!(widths.iter().max(), Some(&2), "{widths:?}");
}

/// The bottom block of a tower that is otherwise in place must go on another block.
#[test]
fn the_goal_counter_gives_blocksworld_a_growing_width() {
    let widths = [2, 3, 4].map(|height| {
        let blocks: String = (1..=height).map(|block| format!(" b{block}")).collect();
        let tower: String = (1..height)
            .map(|block| format!("(on b{} b{block})", block + 1))
            .collect();
        let init =
            format!("(handempty) (ontable b0) (clear b0) (ontable b1) {tower} (clear b{height})");
        let sections =
            format!("(:objects b0{blocks}) (:init {init}) (:goal (and (on b1 b0) {tower}))");
        serialized_width(
            &sketch("blocks", "goals"),
            &written("blocks", "blocksworld", &sections),
        )
        .unwrap()
    });
    assert!(
        widths[0] <= widths[1] && widths[1] < widths[2] && widths[2] > 2,
        "{widths:?}"
    );
}

#[test]
fn the_delivery_policy_has_the_graph_of_figure_1() {
    let graph = PolicyGraph::new(&sketch("delivery", "policy")).unwrap();
    // H, p, t and n in the nodes of the figure. The last two are goal nodes, and have no edges.
    let nodes = [
        [0, 1, 0, 1],
        [0, 1, 1, 1],
        [0, 0, 0, 1],
        [0, 0, 1, 1],
        [1, 0, 0, 1],
        [1, 0, 1, 1],
        [0, 0, 0, 0],
        [0, 1, 0, 0],
    ];
    let nodes = nodes.map(|values| Valuation::of(&values));
    let ends: [&[usize]; 6] = [
        &[0, 1, 2, 3],
        &[0, 1, 2, 3],
        &[4],
        &[5],
        &[0, 2, 6, 7],
        &[4, 5],
    ];
    for (from, expected) in ends.into_iter().enumerate() {
        let place = |to| nodes.iter().position(|&node| node == to).unwrap();
        let mut found: Vec<usize> = graph
            .edges_from(nodes[from])
            .map(|edge| place(edge.to))
            .collect();
        found.sort_unstable();
        assert_eq!(found, expected);
    }
}

#[test]
fn the_delivery_policies_solve_structurally() {
    for domain in ["delivery", "delivery-targets"] {
        let policy = sketch(domain, "policy");
        let tasks =
            [(3, 1), (3, 2), (2, 3)].map(|(side, packages)| generated(domain, side, packages, 1));
        let (found, properties) = checked(&policy, &tasks);
        let Properties {
            separates_goals,
            closed,
            sound,
            goal_connected,
            solves,
            ..
        } = properties;
        assert_eq!(
            [separates_goals, closed, sound, goal_connected, solves],
            [const { Ok(()) }; 5]
        );
        assert_eq!(properties.serialized_width.unwrap().value, Some(0));
        assert_eq!(
            theorems(&found, &policy),
            [22, 25, 27, 28, 31, 32, 34, 36, 37]
        );
    }
}

#[test]
fn the_delivery_policy_is_optimal_for_one_package_but_not_markovian() {
    let policy = sketch("delivery", "policy");
    let tasks: Vec<_> = (10..20)
        .map(|seed| generated("delivery", 5, 1, seed))
        .collect();
    let (_, properties) = checked(&policy, &tasks);
    assert_eq!(properties.optimal, Ok(()));
    assert!(properties.markovian_on_trajectories.is_err());
    let widths = tasks
        .iter()
        .map(|task| width(task, &Language::default()).unwrap());
    assert_eq!(widths.max(), Some(2));
}

#[test]
fn the_goal_counter_runs_into_the_dead_ends_of_spanner() {
    let tasks = [generated("spanner", 2, 3, 0)];
    assert_eq!(checked(&sketch("spanner", "sketch"), &tasks).1.safe, Ok(()));
    let (found, properties) = checked(&sketch("spanner", "goals"), &tasks);
    assert!(
        properties.safe.is_err() && !theorems(&found, &sketch("spanner", "goals")).contains(&37)
    );
}
