//! Theorems about random tiny domains, held against every small problem that keeps their premises.
//! The twin evaluates the premises as features and searches on whole states, so it shares no code
//! with the prover.

use std::sync::Arc;

use fastrand::Rng;

use super::{Options, broken_premises, follow, prove};
use crate::features::{Definition, Evaluator};
use crate::pddl::Domain;
use crate::search::{self, plain};
use crate::sketch::{Sketch, Theorem};
use crate::support::{Limits, Source};
use crate::task::{Model, State, Task, replay};

/// Each predicate that actions may change, with its arguments: `i` for an item and `x` for a place.
const FLUENTS: [(&str, &str); 5] = [
    ("lies", "ix"),
    ("has", "i"),
    ("done", "i"),
    ("lit", "x"),
    ("on", ""),
];

type Predicate = (&'static str, &'static str);

fn atom((name, arguments): Predicate, prefix: &str) -> String {
    format!(
        "({name}{})",
        String::from_iter(arguments.chars().map(|own| format!(" ?{prefix}{own}")))
    )
}

fn declared(arguments: &str, prefix: &str) -> String {
    let typed = |own| {
        format!(
            "?{prefix}{own} - {} ",
            if own == 'i' { "item" } else { "place" }
        )
    };
    arguments.chars().map(typed).collect()
}

fn literal(atom: String, sign: bool) -> String {
    if sign { atom } else { format!("(not {atom})") }
}

struct Toy {
    domain: Arc<Domain>,
    text: String,
    /// The first is the one that goals ask for.
    fluents: Vec<Predicate>,
}

impl Toy {
    fn random(rng: &mut Rng) -> Self {
        let mut fluents = FLUENTS.to_vec();
        rng.shuffle(&mut fluents);
        fluents.truncate(rng.usize(2..=3));
        let any = |rng: &mut Rng| fluents[rng.usize(..fluents.len())];
        let condition = |rng: &mut Rng| {
            let own = any(rng);
            let (variables, inner) = (declared(own.1, "q"), atom(own, "q"));
            match rng.u8(..12) {
                0 => format!("(forall ({variables}) (not {inner}))"),
                1 => format!("(or {} (at home))", atom(own, "")),
                2 => "(busy)".to_owned(),
                kind => literal(atom(own, ""), kind > 4),
            }
        };
        let effect = |rng: &mut Rng| {
            let (own, sign) = (any(rng), rng.u8(..3) == 0);
            match rng.u8(..10) {
                0 => format!("(when {} {})", condition(rng), literal(atom(own, ""), sign)),
                1 => format!(
                    "(forall ({}) {})",
                    declared(own.1, "e"),
                    literal(atom(own, "e"), sign)
                ),
                2 => "(at home)".to_owned(),
                _ => literal(atom(own, ""), sign),
            }
        };
        let actions = String::from_iter(fluents.iter().map(|&made| {
            let place = if rng.u8(..6) > 0 { "(at ?x)" } else { "" };
            let conditions = String::from_iter((0..rng.usize(..3)).map(|_| condition(rng)));
            let effects = String::from_iter((0..rng.usize(..3)).map(|_| effect(rng)));
            format!(
                "(:action make-{} :parameters ({}) :precondition (and {place} {conditions}) :effect (and {} {effects}))\n",
                made.0, declared("ix", ""), atom(made, ""),
            )
        }));
        let way = [
            "(link ?x ?y)",
            "(link ?x ?y)",
            "(not (at ?y))",
            "(or (link ?x ?y) (link ?y ?x))",
        ];
        let (way, busy) = (way[rng.usize(..way.len())], any(rng));
        let trace = match fluents[0] {
            ("lit", _) if rng.bool() => "(lit ?y)",
            _ => "",
        };
        let predicates = fluents
            .iter()
            .map(|own| format!("({} {})", own.0, declared(own.1, "")));
        let text = format!(
            "(define (domain toy) (:requirements :adl) (:types item place) (:constants home - place)
               (:predicates (at ?x - place) (link ?x ?y - place) (busy) {})
               (:derived (busy) (exists ({}) {}))
               (:action move :parameters (?x ?y - place) :precondition (and (at ?x) {way})
                 :effect (and (at ?y) (not (at ?x)) {trace}))\n{actions})",
            String::from_iter(predicates), declared(busy.1, ""), atom(busy, ""),
        );
        let domain = Arc::new(Domain::parse(&Source::new("toy", &*text)).unwrap());
        Self {
            domain,
            text,
            fluents,
        }
    }

    /// A count of what is left to do, and perhaps a rule that prepares for it.
    fn sketch(&self, rng: &mut Rng) -> Sketch {
        let [first, second] = [self.fluents[0], self.fluents[1]];
        let left = match rng.u8(..3) {
            0 if !first.1.is_empty() => format!(
                "(count ({}) (not {}))",
                declared(first.1, ""),
                atom(first, "")
            ),
            _ => "n_goals".to_owned(),
        };
        let ready = format!("(exists ({}) {})", declared(second.1, ""), atom(second, ""));
        let rules = [
            "{n>0} -> {n-, r?}",
            "{n>0} -> {n-}",
            "{n>0} -> {n-, r?} {!r} -> {r}",
            "{n>0} -> {n-, r?} {r} -> {!r}",
            "{n>0, r} -> {n-, r?} {!r} -> {r}",
        ];
        let text = format!(
            "n = {left}\nr = {ready}\n{}",
            rules[rng.usize(..rules.len())]
        );
        Sketch::parse(&Source::new("toy", text)).unwrap()
    }

    fn task(&self, size: Size, start: &[String], goal: &[String]) -> Task {
        let objects = |letter| size.names(letter).join(" ").replace("home", "");
        let places = if size.places > 1 {
            format!("{} - place", objects('x'))
        } else {
            String::new()
        };
        let items = if size.items > 0 {
            format!("{} - item", objects('i'))
        } else {
            String::new()
        };
        let text = format!(
            "(define (problem p) (:domain toy) (:objects {places} {items}) (:init {}) (:goal (and {})))",
            start.concat(),
            goal.concat(),
        );
        Task::new(&self.domain, &Source::new(&*text, &*text)).unwrap()
    }

    /// One traveller on a path, and some other atoms.
    fn example(&self, rng: &mut Rng, density: &[f32]) -> Task {
        let size = Size {
            places: rng.usize(2..=3),
            items: rng.usize(1..=2),
        };
        let places = size.names('x');
        let mut start = vec![format!("(at {})", places[rng.usize(..places.len())])];
        start.extend(
            places
                .windows(2)
                .map(|two| format!("(link {0} {1}) (link {1} {0})", two[0], two[1])),
        );
        for (&fluent, &density) in self.fluents.iter().zip(density) {
            start.extend(
                size.atoms(fluent)
                    .into_iter()
                    .filter(|_| rng.f32() < density),
            );
        }
        let goal = Vec::from_iter(
            size.atoms(self.fluents[0])
                .into_iter()
                .filter(|_| rng.u8(..4) > 0),
        );
        self.task(size, &start, &goal)
    }

    /// Checks the theorem on each problem of this size that keeps its premises, and counts them.
    fn check(&self, sketch: &Sketch, theorem: &Theorem, size: Size) -> usize {
        let links = size.atoms(("link", "xx")).into_iter().filter(|own| {
            let words = Vec::from_iter(own.trim_end_matches(')').split(' '));
            words[1] != words[2]
        });
        let fluents = self.fluents.iter().chain([&("at", "x")]);
        let (links, fluents) = (
            Vec::from_iter(links),
            Vec::from_iter(fluents.flat_map(|&own| size.atoms(own))),
        );
        let mut covered = 0;
        for (links, goal) in subsets(&links).flat_map(|links| {
            subsets(&size.atoms(self.fluents[0])).map(move |goal| (links.clone(), goal))
        }) {
            let whole = self.task(size, &[&links[..], &fluents].concat(), &goal);
            let (instance, all) = (whole.instance(), whole.initial_state());
            let basic = all
                .atoms()
                .iter()
                .copied()
                .filter(|&own| instance.atom_name(own) != "(busy)");
            let premises = theorem
                .premises
                .iter()
                .map(|own| [Definition::Expr(own.formula.clone())]);
            let premises = Vec::from_iter(
                premises
                    .rev()
                    .map(|own| Evaluator::new(&own, instance).unwrap()),
            );
            for state in subsets(&Vec::from_iter(basic)).map(State::from_iter) {
                if premises.iter().all(|own| own.values(&state) == [1]) {
                    let start = state.atoms().iter().map(|&own| instance.atom_name(own));
                    self.solve(
                        sketch,
                        theorem,
                        &self.task(size, &Vec::from_iter(start.chain(links.clone())), &goal),
                    );
                    covered += 1;
                }
            }
        }
        covered
    }

    fn solve(&self, sketch: &Sketch, theorem: &Theorem, task: &Task) {
        let limits = Limits::default();
        let story = || {
            format!(
                "{}\n{}\n{theorem:?}\n{}",
                self.text,
                sketch.to_text(),
                task.instance().name()
            )
        };
        assert!(
            broken_premises(theorem, task, &limits).unwrap().is_empty(),
            "{}",
            story()
        );
        let (run, _) = follow(sketch, theorem, task, &limits).unwrap();
        assert!(
            run.is_solved() && replay(task, &run.plan).is_ok(),
            "{}",
            story()
        );
        for (max_width, seed) in theorem
            .width
            .into_iter()
            .flat_map(|width| [(width, 0), (width, 1), (width, 2)])
        {
            let options = search::Options {
                max_width,
                seed,
                ..search::Options::default()
            };
            assert!(
                plain::siw_r(task, sketch, &options).unwrap().is_solved(),
                "{}",
                story()
            );
        }
    }
}

#[derive(Clone, Copy)]
struct Size {
    places: usize,
    items: usize,
}

impl Size {
    fn names(self, letter: char) -> Vec<String> {
        let name = |at| {
            if (letter, at) == ('x', 0) {
                "home".to_owned()
            } else {
                format!("{letter}{at}")
            }
        };
        (0..if letter == 'x' {
            self.places
        } else {
            self.items
        })
            .map(name)
            .collect()
    }

    fn atoms(self, (name, arguments): Predicate) -> Vec<String> {
        let longer = |starts: Vec<String>, letter| {
            let names = self.names(letter);
            Vec::from_iter(
                starts
                    .iter()
                    .flat_map(|start| names.iter().map(move |own| format!("{start} {own}"))),
            )
        };
        let open = arguments.chars().fold(vec![format!("({name}")], longer);
        open.into_iter().map(|own| own + ")").collect()
    }
}

fn subsets<T: Clone>(all: &[T]) -> impl Iterator<Item = Vec<T>> + use<T> {
    let all = all.to_vec();
    (0..1 << all.len()).map(move |set| {
        (0..all.len())
            .filter(|at| set >> at & 1 == 1)
            .map(|at| all[at].clone())
            .collect()
    })
}

/// Gives the numbers of refusals, of theorems of methods, of those of width 0 and of those of width 1.
fn hold_against_the_twin(seeds: std::ops::Range<u64>, sizes: &[(usize, usize)]) -> [usize; 4] {
    let mut counts = [0; 4];
    for seed in seeds {
        let rng = &mut Rng::with_seed(seed);
        let toy = Toy::random(rng);
        let (sketch, density) = (
            toy.sketch(rng),
            [
                0.0,
                rng.choice([0.0, 0.5, 1.0]).unwrap(),
                rng.choice([0.0, 1.0]).unwrap(),
            ],
        );
        let examples = Vec::from_iter((0..3).map(|_| toy.example(rng, &density)));
        let options = Options {
            budget: 200_000,
            methods_budget: 200_000,
            ..Options::quick(rng.usize(..4).min(1), &Limits::default())
        };
        let proof = prove(&sketch, &Vec::from_iter(&examples), &options);
        let Some(theorem) = proof.theorem else {
            assert!(!proof.gaps.is_empty());
            counts[0] += 1;
            continue;
        };
        assert!(theorem.width <= Some(options.max_width));
        counts[theorem.width.map_or(1, |own| own + 2)] += 1;
        examples
            .iter()
            .for_each(|own| toy.solve(&sketch, &theorem, own));
        for &(places, items) in sizes {
            toy.check(&sketch, &theorem, Size { places, items });
        }
    }
    counts
}

#[test]
fn each_theorem_holds_of_every_small_problem_that_keeps_its_premises() {
    let counts = hold_against_the_twin(0..16, &[(1, 0), (1, 1), (2, 1)]);
    assert!(counts.iter().all(|&own| own > 0), "{counts:?}");
}
