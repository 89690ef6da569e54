//! Small random PDDL tasks for property tests.
//!
//! Those of [`strips`] and [`adl`] have the
//! predicates `h` and `z` (nullary), `p` and `q` (unary), `r` (binary), the static `s`
//! (unary) and `e` (binary), the types `a` and `b`, and the constant `c`. Some have the derived `d`.
//! There are at most 26 fluent atoms, so cap the states when exploring; most tasks have few.

use std::sync::Arc;

use fastrand::Rng;

use super::{Model, Task};
use crate::pddl::Domain;
use crate::support::Source;

const FLUENTS: [(&str, usize); 7] = [
    ("h", 0),
    ("z", 0),
    ("p", 1),
    ("p", 1),
    ("q", 1),
    ("q", 1),
    ("r", 2),
];
const STATICS: [(&str, usize); 3] = [("s", 1), ("e", 2), ("e", 2)];
const TYPES: [&str; 5] = ["a", "b", "object", "object", "object"];

/// A STRIPS task with negative preconditions and goals.
pub(crate) fn strips(rng: &mut Rng) -> Task {
    Writer::new(rng, false).task()
}

/// A task with quantifiers, disjunctions and conditional effects, and at times a derived predicate.
pub(crate) fn adl(rng: &mut Rng) -> Task {
    let derived = rng.u8(..3) == 0;
    Writer {
        derived,
        ..Writer::new(rng, true)
    }
    .task()
}

/// As [`adl`], with `d` and the binary `t` derived by random recursive rules, and `u` above them.
pub(crate) fn layered(rng: &mut Rng) -> Task {
    Writer {
        layered: true,
        ..Writer::new(rng, true)
    }
    .task()
}

/// A task whose actions pay functions that lack some values.
pub(crate) fn priced(rng: &mut Rng, adl: bool) -> Task {
    Writer {
        priced: true,
        ..Writer::new(rng, adl)
    }
    .task()
}

/// A task with longer plans than the others, in which things are carried about and stacked. It has
/// predicates of its own.
pub(crate) fn errand(rng: &mut Rng) -> Task {
    errand_among(rng, 3)
}

/// An [`errand`] with this many places, of which the first three have things and roads.
pub(crate) fn errand_among(rng: &mut Rng, places: usize) -> Task {
    let domain = "(define (domain errand) (:types place thing)
        (:predicates (here ?p) (road ?p ?q) (at ?t ?p) (on ?t ?u) (clear ?t) (held ?t) (free))
        (:action go :parameters (?p ?q - place) :precondition (and (here ?p) (road ?p ?q))
          :effect (and (not (here ?p)) (here ?q)))
        (:action fly :parameters (?p ?q - place) :precondition (and (here ?p) (free) (not (here ?q)))
          :effect (and (not (here ?p)) (here ?q)))
        (:action take :parameters (?t - thing ?p - place) :precondition (and (here ?p) (at ?t ?p) (clear ?t) (free))
          :effect (and (held ?t) (not (at ?t ?p)) (not (clear ?t)) (not (free))))
        (:action leave :parameters (?t - thing ?p - place) :precondition (and (here ?p) (held ?t))
          :effect (and (at ?t ?p) (clear ?t) (free) (not (held ?t))))
        (:action stack :parameters (?t ?u - thing) :precondition (and (held ?t) (clear ?u))
          :effect (and (on ?t ?u) (clear ?t) (free) (not (held ?t)) (not (clear ?u))))
        (:action unstack :parameters (?t ?u - thing) :precondition (and (on ?t ?u) (clear ?t) (free))
          :effect (and (held ?t) (clear ?u) (not (on ?t ?u)) (not (clear ?t)) (not (free)))))";
    let mut init =
        String::from("(here p0) (free) (road p0 p1) (road p0 p2) (road p1 p0) (road p2 p0)");
    let mut top = None;
    for thing in 0..4 {
        match top.filter(|_| rng.u8(..3) == 0) {
            Some(below) => init += &format!("(on t{thing} t{below})"),
            None => {
                init += &format!("(at t{thing} p{})", rng.u8(..4) % 3);
                init.extend(top.map(|top| format!("(clear t{top})")));
            }
        }
        top = Some(thing);
    }
    let goals = [
        "(at t0 p1)",
        "(on t0 t1)",
        "(held t0)",
        "(here p1)",
        "(clear t1)",
        "(not (free))",
    ];
    let goal: String = (0..rng.u8(1..=2))
        .filter_map(|_| rng.choice(goals))
        .collect();
    let places: String = (0..places).map(|place| format!("p{place} ")).collect();
    let objects = places + "- place t0 t1 t2 t3 - thing";
    let problem = format!(
        "(define (problem p) (:domain errand) (:objects {objects}) (:init {init} (clear t3)) (:goal (and {goal})))"
    );
    parse(domain, &problem)
}

/// The task that these texts define.
pub(crate) fn parse(domain: &str, problem: &str) -> Task {
    let read = || {
        let domain = Arc::new(Domain::parse(&Source::new("domain", domain))?);
        Task::new(&domain, &Source::new("problem", problem))
    };
    read().unwrap_or_else(|error| panic!("{error}"))
}

struct Writer<'a> {
    rng: &'a mut Rng,
    adl: bool,
    derived: bool,
    layered: bool,
    priced: bool,
}

impl<'a> Writer<'a> {
    fn new(rng: &'a mut Rng, adl: bool) -> Self {
        Self {
            rng,
            adl,
            derived: false,
            layered: false,
            priced: false,
        }
    }

    fn task(&mut self) -> Task {
        let domain = self.domain();
        let objects: Vec<String> = (0..self.rng.usize(2..=3))
            .map(|index| format!("o{index}"))
            .collect();
        let typed: String = objects
            .iter()
            .map(|name| format!("{name} - {} ", self.pick(&["a", "a", "b"])))
            .collect();
        let init = self.init(&objects);
        let metric = if self.priced {
            "(:metric minimize (total-cost))"
        } else {
            ""
        };
        let problem = |goal: &str| {
            format!(
                "(define (problem random) (:domain random) (:objects {typed}) (:init {init}) (:goal (and {goal})) {metric})"
            )
        };
        let mut goal = self.goal(&parse(&domain, &problem("")));
        if self.adl && self.rng.u8(..3) == 0 {
            goal += &self.formula(&objects[..1], 2);
        }
        parse(&domain, &problem(&goal))
    }

    fn domain(&mut self) -> String {
        let mut text = String::from(
            "(define (domain random) (:requirements :adl :derived-predicates) (:types a b) (:constants c - b)
             (:predicates (h) (z) (p ?x) (q ?x) (r ?x ?y) (s ?x) (e ?x ?y)",
        );
        if self.derived {
            let base = self.pick(&["(p ?x)", "(and (q ?x) (not (h)))", "(and (p ?x) (q ?x))"]);
            text += &format!(
                "(d ?x)) (:derived (d ?x) (or {base} (exists (?y) (and (r ?x ?y) (d ?y))))"
            );
        }
        if self.layered {
            text += &self.layers();
        }
        text += ")";
        if self.priced {
            text += "(:functions (total-cost) (fee ?x) (toll ?x ?y))";
        }
        for index in 0..self.rng.usize(3..=6) {
            text += &self.action(index);
        }
        text + ")"
    }

    /// Declares the derived predicates and gives their rules, the last without its parenthesis.
    fn layers(&mut self) -> String {
        let [x, xy, xyw] = [1, 2, 3].map(|n| ["?x", "?y", "?w"].map(String::from)[..n].to_vec());
        let quantifier = self.pick(&["exists", "exists", "forall"]);
        let link = self.pick(&["and", "and", "or"]);
        let (base, step) = (self.formula(&x, 1), self.formula(&xy, 1));
        let (pair, middle) = (self.formula(&xy, 2), self.formula(&xyw, 0));
        self.derived = true;
        let above = self.formula(&x, 2);
        format!(
            "(d ?x) (t ?x ?y) (u ?x))
             (:derived (d ?x) (or (and (p ?x) {base}) ({quantifier} (?y) ({link} {step} (d ?y)))))
             (:derived (t ?x ?y) (and (or (r ?x ?y) (q ?y)) {pair}))
             (:derived (t ?x - a ?y) (exists (?w) (and (t ?x ?w) (t ?w ?y) {middle})))
             (:derived (u ?x) (and {above} (not (exists (?y) (and (t ?x ?y) (not (d ?y))))))"
        )
    }

    fn cost(&mut self, terms: &[String]) -> String {
        if !self.priced || self.rng.u8(..3) == 0 {
            return String::new();
        }
        let amount = self.atom(&[("fee", 1), ("toll", 2)], terms);
        format!("(increase (total-cost) {amount})")
    }

    /// Like real actions, it tends to delete what it needs.
    fn action(&mut self, index: usize) -> String {
        let count = self.pick(&[1, 1, 2, 2, 2, 3]);
        let mut terms: Vec<String> = (0..count).map(|index| format!("?v{index}")).collect();
        let parameters: String = terms
            .iter()
            .map(|name| format!("{name} - {} ", self.pick(&TYPES)))
            .collect();
        let (mut precondition, mut effect) = (String::new(), String::new());
        for _ in 0..self.rng.usize(1..=2) {
            let atom = self.atom(&FLUENTS, &terms);
            if self.rng.u8(..4) > 0 {
                effect += &format!("(not {atom})");
            }
            precondition += &atom;
        }
        for _ in 0..self.rng.usize(..3) {
            precondition += &self.formula(&terms, if self.adl { 2 } else { 0 });
        }
        for _ in 0..self.pick(&[0, 1, 1, 1, 1, 1, 2, 2]) {
            effect += &self.atom(&FLUENTS, &terms);
        }
        effect += &self.cost(&terms);
        if self.adl && self.rng.bool() {
            terms.push("?w".into());
            let atom = self.atom(&FLUENTS, &terms);
            let (condition, change) = (self.formula(&terms, 1), self.signed(atom));
            let change = format!("(and {change} {})", self.cost(&terms));
            effect += &format!(
                "(forall (?w - {}) (when {condition} {change}))",
                self.pick(&TYPES)
            );
        }
        format!(
            "(:action a{index} :parameters ({parameters}) :precondition (and {precondition}) :effect (and {effect}))"
        )
    }

    fn formula(&mut self, terms: &[String], depth: usize) -> String {
        let formula = match self.rng.u8(..if depth == 0 { 6 } else { 10 }) {
            0 => self.atom(&[("=", 2)], terms),
            1 if self.derived => self.atom(&[("d", 1)], terms),
            1 | 2 => return self.atom(&STATICS, terms),
            3 => self.atom(&STATICS, terms),
            4 | 5 => self.atom(&FLUENTS, terms),
            6 | 7 => {
                let parts = [(); 2].map(|()| self.formula(terms, depth - 1));
                format!(
                    "({} {})",
                    self.pick(&["or", "or", "and", "imply"]),
                    parts.join(" ")
                )
            }
            _ => {
                let variable = format!("?x{depth}");
                let body = self.formula(
                    &[terms, std::slice::from_ref(&variable)].concat(),
                    depth - 1,
                );
                format!(
                    "({} ({variable} - {}) {body})",
                    self.pick(&["exists", "forall"]),
                    self.pick(&TYPES)
                )
            }
        };
        self.signed(formula)
    }

    fn atom(&mut self, predicates: &[(&str, usize)], terms: &[String]) -> String {
        let (name, arity) = self.pick(predicates);
        let mut term = || {
            if self.rng.u8(..12) == 0 {
                "c"
            } else {
                &terms[self.rng.usize(..terms.len())]
            }
        };
        let arguments: Vec<&str> = (0..arity).map(|_| term()).collect();
        format!("({name} {})", arguments.join(" "))
    }

    fn signed(&mut self, formula: String) -> String {
        if self.rng.bool() {
            format!("(not {formula})")
        } else {
            formula
        }
    }

    /// A predicate is often true of all objects or of none, which makes objects interchangeable.
    fn init(&mut self, objects: &[String]) -> String {
        let mut init = String::new();
        for (name, arity) in [
            ("h", 0),
            ("z", 0),
            ("p", 1),
            ("q", 1),
            ("s", 1),
            ("r", 2),
            ("e", 2),
        ] {
            let percent = self.pick(if name == "r" {
                &[0, 0, 15, 15]
            } else {
                &[0, 30, 50, 100]
            });
            let mut atoms = vec![name.to_owned()];
            for _ in 0..arity {
                let all = || objects.iter().map(String::as_str).chain(["c"]);
                atoms = atoms
                    .iter()
                    .flat_map(|atom| all().map(move |object| format!("{atom} {object}")))
                    .collect();
            }
            atoms.retain(|_| self.rng.u8(..100) < percent);
            init.extend(atoms.iter().map(|atom| format!("({atom})")));
        }
        let all = || objects.iter().map(String::as_str).chain(["c"]);
        for first in all().filter(|_| self.priced) {
            let tolls = all().map(|second| format!("toll {first} {second}"));
            for term in tolls.chain([format!("fee {first}")]) {
                if self.rng.u8(..4) > 0 {
                    init += &format!("(= ({term}) {})", self.rng.u8(..4));
                }
            }
        }
        init
    }

    /// Some literals that a random walk made true, the latest first.
    fn goal(&mut self, task: &Task) -> String {
        let initial = task.initial_state();
        let (mut state, mut changed) = (initial.clone(), Vec::new());
        for _ in 0..12 {
            let mut successors = task.successors(&state);
            successors.retain(|next| *next != state && *next != initial);
            let Some(next) = self.rng.choice(successors) else {
                break;
            };
            let deleted = state
                .atoms()
                .iter()
                .filter(|&&atom| !next.contains(atom) && self.rng.u8(..4) == 0);
            changed.extend(
                deleted
                    .chain(next.atoms().iter().filter(|&&atom| !state.contains(atom)))
                    .copied(),
            );
            state = next;
        }
        changed.retain(|&atom| state.contains(atom) != initial.contains(atom));
        let literals = changed
            .iter()
            .rev()
            .take(self.rng.usize(1..=4))
            .map(|&atom| {
                let name = task.instance().atom_name(atom);
                if state.contains(atom) {
                    name
                } else {
                    format!("(not {name})")
                }
            });
        literals.collect()
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }
}

/// `text` with a few words dropped, copied or swapped, or with bytes changed.
pub(crate) fn damaged(rng: &mut Rng, text: &str) -> Vec<u8> {
    let mut pieces: Vec<Vec<u8>> = (text.split_inclusive([' ', '(', ')']).map(Vec::from)).collect();
    for _ in 0..rng.usize(1..3) {
        let (here, there) = (rng.usize(..pieces.len()), rng.usize(..pieces.len()));
        match rng.u8(..4) {
            0 => pieces[here].clear(),
            1 => pieces[here] = pieces[there].clone(),
            2 => pieces.swap(here, there),
            _ => pieces[here].insert(0, rng.u8(..)),
        }
    }
    pieces.concat()
}
