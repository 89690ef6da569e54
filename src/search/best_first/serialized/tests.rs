//! The serialized search alone, on small maps where the nearest goal or the first way is a mistake.

use std::fmt::Write;

use super::Serialized;
use crate::search::best_first::catalogue::Catalogue;
use crate::search::best_first::frontier::{Frontier, Progress};
use crate::search::best_first::space::Space;
use crate::search::effort::Effort;
use crate::search::goal::Goal;
use crate::search::{Options, bfws_from};
use crate::task::{Model, RelaxedPlanner, Task, random, replay};

const DOMAIN: &str = "(define (domain yard) (:types cell way crate)
    (:predicates (me ?x - cell) (at ?c - crate ?x - cell) (free ?x - cell) (next ?x ?y - cell ?w - way))
    (:action step :parameters (?x ?y - cell ?w - way)
      :precondition (and (me ?x) (next ?x ?y ?w) (free ?y)) :effect (and (me ?y) (not (me ?x))))
    (:action shove :parameters (?x ?y ?z - cell ?w - way ?c - crate)
      :precondition (and (me ?x) (at ?c ?y) (free ?z) (next ?x ?y ?w) (next ?y ?z ?w))
      :effect (and (me ?y) (at ?c ?z) (free ?y) (not (me ?x)) (not (at ?c ?y)) (not (free ?z)))))";

/// `@` pushes each small letter to its capital, and `#` is a wall.
fn yard(map: &[&str]) -> Task {
    let [mut cells, mut crates, mut init, mut goal] = [(); 4].map(|()| String::new());
    let is_floor = |row: usize, column: usize| {
        let own = map.get(row).and_then(|own| own.as_bytes().get(column));
        own.is_some_and(|&own| own != b'#')
    };
    for (row, line) in map.iter().enumerate() {
        for (column, own) in line.char_indices().filter(|own| own.1 != '#') {
            let (cell, name) = (format!("c{row}-{column}"), own.to_ascii_lowercase());
            cells += &format!(" {cell}");
            match own {
                'a'..='z' => write!(crates, " {own}").and(write!(init, "(at {own} {cell})")),
                'A'..='Z' => write!(goal, "(at {name} {cell})").and(write!(init, "(free {cell})")),
                '@' => write!(init, "(me {cell}) (free {cell})"),
                _ => write!(init, "(free {cell})"),
            }
            .unwrap();
            for (r, c, [on, back]) in [
                (row + 1, column, ["down", "up"]),
                (row, column + 1, ["right", "left"]),
            ] {
                if is_floor(r, c) {
                    init += &format!("(next {cell} c{r}-{c} {on}) (next c{r}-{c} {cell} {back})");
                }
            }
        }
    }
    let problem = format!(
        "(define (problem p) (:domain yard) (:objects {cells} - cell {crates} - crate up down left right - way)
           (:init {init}) (:goal (and {goal})))"
    );
    random::parse(DOMAIN, &problem)
}

/// The crates in the order of their last pushes, if it finds a plan.
fn order(map: &[&str]) -> Option<String> {
    let (task, options) = (yard(map), Options::default());
    let (from, goal) = (task.initial_state(), Goal::new(&task, None));
    let relaxation = task.relaxation(&options.limits).unwrap().unwrap();
    let planner = RelaxedPlanner::new(relaxation, relaxation.targets(&task, None).unwrap());
    let catalogue = Catalogue::new(&task, &from, &goal, Some(relaxation));
    let space = Space::new(catalogue, &from, None, &options.limits);
    let mut frontier = Frontier::new(Box::new(Serialized::new(planner)), space, 0, 0);
    let Progress::Found(plan) = frontier.run(u64::MAX, &mut Effort::of(&options)).unwrap() else {
        return None;
    };
    replay(&task, &plan).unwrap();
    let mut order = String::new();
    for push in plan.actions().iter().filter(|own| own.objects.len() == 5) {
        let name = &task.instance().objects[push.objects[4] as usize];
        order = order.replace(name, "") + name;
    }
    Some(order)
}

#[test]
fn a_goal_that_would_put_another_out_of_reach_waits() {
    let map = [
        "...###", //
        ".@.###", //
        ".a.###", //
        "..A..B", //
        ".b.###", //
        "...###",
    ];
    assert_eq!(order(&map).as_deref(), Some("ba"));
    let map = [
        "..@.###", //
        "...a###", //
        "...A..B", //
        ".b..###", //
        "....###",
    ];
    assert_eq!(order(&map).as_deref(), Some("ba"));
}

/// The relaxation walks through the crate to push it back, so it takes the dead end for a way.
#[test]
fn a_route_that_only_the_relaxation_allows_is_left_for_another() {
    let map = [
        "#.###...", //
        "..a@....", //
        "#.###...", //
        "#.####.#", //
        "#.###...", //
        ".A......", //
        "#####...",
    ];
    assert_eq!(order(&map).as_deref(), Some("a"));
}

/// With `a` in place nobody can get round `b` to turn it, which no relaxed plan shows.
#[test]
fn a_pass_that_sticks_near_the_goal_starts_again_with_that_subgoal() {
    let map = [
        "C.c@dD###", //
        "###.#####", //
        "##..#####", //
        "##.a#####", //
        "##.A...##", //
        "##.###.##", //
        "##...b..#", //
        "######.##", //
        "######B##",
    ];
    let order = order(&map).unwrap();
    assert!(order.starts_with('b'), "{order}");
}

#[test]
fn it_gives_up_where_there_is_no_plan() {
    let map = ["#.##", "..a@", "#.##", "#A##"];
    assert_eq!(order(&map), None);
    let task = yard(&map);
    assert!(!bfws_from(&task, &task.initial_state(), None, &Options::default()).is_solved());
}
