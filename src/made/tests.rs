use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::sync::Arc;

use fastrand::Rng;

use super::draft::{Draft, Fact, product};
use super::fill::Dice;
use super::schema::Part;
use super::trial::{Trial, Tried};
use super::{Family, Mark, Stressing, Style};
use crate::analysis::StateSpace;
use crate::features::{Definition, Evaluator, Expr};
use crate::pddl::Domain;
use crate::search::{self, Status, goal_counter, plain};
use crate::support::{InputError, Limits, Source};
use crate::task::{Model, Task, random, replay};

const DEPOT: &str = "(define (domain depot) (:constants hub)
  (:predicates (place ?x) (crate ?x) (road ?x ?y) (above ?x ?y) (same ?x ?y) (at ?x ?y) (on ?x ?y)
               (open) (sealed ?x))
  (:functions (toll ?x ?y) (total-cost))
  (:action move :parameters (?c ?x ?y) :precondition (and (at ?c ?x) (road ?x ?y) (open))
    :effect (and (at ?c ?y) (not (at ?c ?x)) (increase (total-cost) (toll ?x ?y))))
  (:action lift :parameters (?c ?d) :precondition (on ?c ?d)
    :effect (and (not (on ?c ?d)) (sealed ?c))))";

fn domain(text: &str) -> Arc<Domain> {
    Arc::new(Domain::parse(&Source::new("domain.pddl", text)).unwrap())
}

fn family(tasks: &[Task]) -> Family {
    let tasks = Vec::from_iter(tasks);
    Family::new(&tasks[0].domain, &tasks, None, &Limits::default()).unwrap()
}

fn depot(laws: &str) -> Result<Family, InputError> {
    let file = Source::new("my.laws", laws);
    Family::new(&domain(DEPOT), &[], Some(&file), &Limits::default())
}

fn built_in(name: &str) -> (Family, Vec<Task>) {
    let built_in = crate::domains::find(name).unwrap();
    let domain = Arc::new(Domain::parse(&built_in.domain()).unwrap());
    let tasks = Vec::from_iter(
        built_in
            .train()
            .iter()
            .map(|own| Task::new(&domain, own).unwrap()),
    );
    (family(&tasks), tasks)
}

fn assert_formulas_agree(family: &Family, task: &Task) {
    let broken = family.broken_by(task);
    for (index, premise) in family.premises().iter().enumerate() {
        let Some(text) = &premise.formula else {
            continue;
        };
        let feature = Definition::Expr(Expr::parse(&Source::new("law", text)).unwrap());
        let value = Evaluator::new(&[feature], task.instance())
            .unwrap()
            .values(&task.initial_state())[0];
        assert_eq!(value == 0, broken.contains(&index), "{text}");
    }
}

/// Walks at random from each example. Gives the number of doubtful laws that broke on the way.
fn assert_marks_hold(tasks: &[Task], steps: usize, rng: &mut Rng) -> usize {
    let (family, limits, mut broken) = (family(tasks), Limits::default(), BTreeSet::new());
    for task in tasks {
        let mut state = task.initial_state();
        for _ in 0..steps {
            state = rng
                .choice(task.successors(&state))
                .unwrap_or(task.initial_state());
            broken.extend(family.broken_by(&family.restarted(task, &state, &limits).unwrap().1));
        }
    }
    for premise in broken.iter().map(|&own| family.premises().swap_remove(own)) {
        assert!(
            premise.doubtful && premise.mark == Mark::Start,
            "{premise:?}"
        );
    }
    broken.len()
}

#[test]
fn only_laws_of_the_start_break_in_reachable_states_and_none_of_those_is_firm() {
    let (rng, mut broken) = (&mut Rng::with_seed(2), 0);
    for round in 0..60 {
        let tasks = [[random::strips, random::adl][round % 2](rng)];
        assert_formulas_agree(&family(&tasks), &tasks[0]);
        broken += assert_marks_hold(&tasks, 12, rng);
    }
    assert!(broken > 0 && assert_marks_hold(&built_in("gripper").1, 12, rng) > 0);
}

#[test]
#[ignore = "reads ../shared"]
fn the_marks_hold_in_the_benchmark_domains() {
    let list = |folder: std::path::PathBuf| {
        BTreeSet::from_iter(
            folder
                .read_dir()
                .into_iter()
                .flatten()
                .map(|own| own.unwrap().path()),
        )
    };
    let sets = list(concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/benchmarks").into());
    assert!(!sets.is_empty());
    for folder in sets
        .into_iter()
        .flat_map(list)
        .filter(|own| own.join("train").is_dir() && own.join("domain.pddl").is_file())
    {
        let domain = domain(Source::read(folder.join("domain.pddl")).unwrap().text());
        let sources = list(folder.join("train"))
            .into_iter()
            .take(3)
            .flat_map(Source::read);
        let tasks = Vec::from_iter(sources.flat_map(|own| Task::new(&domain, &own)));
        println!("{}", folder.display());
        assert_marks_hold(&tasks, 40, &mut Rng::with_seed(0));
    }
}

#[test]
fn version_1_of_the_file_opens_whole_and_its_laws_alone_give_problems() {
    let text = include_str!("laws/version-1.laws");
    let family = depot(text).unwrap();
    let code = |text: &str| {
        let lines = text
            .lines()
            .filter(|own| !own.is_empty() && !own.starts_with('#'));
        Vec::from_iter(lines.map(str::to_owned))
    };
    assert_eq!(code(&family.file()), code(text));
    assert_eq!(depot(&family.file()).unwrap().file(), family.file());
    let made = family.generate(9, 0, &|| None, &Limits::default()).unwrap();
    assert!(made.plan.is_some() && made.source.text().contains("(= (toll "));
    assert_eq!(family.broken_by(&made.task), made.breaks);
}

#[test]
fn each_form_of_law_refuses_what_it_should() {
    // A law, a start that keeps it, and one that breaks it.
    let cases = "\
        kinds place | (place a) (place b) (place c) | (place a) (crate b) (place c)
        one crate | (crate a) | (crate a) (crate b)
        uses start road | (road a b) | (open)
        sorts start at (crate place) | (crate a) (place b) (at a b) | (crate a) (place b) (at b a)
        some (at _ _ - =hub) | (at a hub) | (at a b)
        unique (at ?x _) | (at a c) (at b c) | (at a b) (at a c)
        single (at _ ?x) | (at a c) (at b c) | (at a b) (at b c)
        each object not (at ?x _) or (sealed ?x) | (at a b) (sealed a) | (at a b) (sealed b)
        each object not (at ?x _) or not (at _ ?x) | (at a b) | (at a a)
        irreflexive (on ?x ?y) | (on a b) (on b a) | (on a a)
        reflexive (on ?x ?y) | (on a b) (on a a) | (on a b) (on b b)
        acyclic (on ?x ?y) | (on a b) (on b c) (on a c) | (on a b) (on b c) (on c a)
        total (on ?x - object ?y - object) | (on a b) (on b c) (on c a) | (on a b) (on b c)
        connected (on ?x - object ?y - object) | (on a b) (on c b) | (on a b) (on c c)
        complete (on ?x ?y) | (on a b) (on a c) | (on a b) (on b c)
        within (road ?x ?y) (on ?y ?x) | (road a b) (on b a) | (road a b) (on a b)
        apart (at ?x ?y) goal (at ?x ?y) | (at b a) | (at a b)
        share (on ?x ?y) (at ?x ?y) | (on a b) (at a c) (at b c) | (on a b) (at b c)
        connected (on ?x ?y) | (on a b) | (on a b) (on c c)
        unique (at _ _) | (at a b) | (at a b) (at b a)";
    for case in cases.lines() {
        let [law, good, bad] = [0, 1, 2].map(|own| case.split('|').nth(own).unwrap());
        let family = depot(&format!("laws 1\nmarkers place crate\n{law}")).unwrap();
        let breaks = |start: &str| {
            let text = format!(
                "(define (problem p) (:domain depot) (:objects a b c) (:init {start}) (:goal (at a b)))"
            );
            let task = Task::new(&family.schema().domain, &Source::new("p", text)).unwrap();
            assert_formulas_agree(&family, &task);
            family.broken_by(&task)
        };
        assert_eq!((breaks(good), breaks(bad)), (vec![], vec![0]), "{law}");
    }
}

#[test]
fn a_mistake_in_the_file_is_shown_at_its_place() {
    for (text, place, cause) in [
        ("laws 2", (1, 6), "version 2"),
        ("laws 1\ndomain port", (2, 8), "`port`"),
        ("laws 1\nuniqe (at ?x _)", (2, 1), "did you mean `unique`"),
        ("laws 1\nunique (at ?x)", (2, 14), "place 2"),
        ("laws 1\nunique (at ?x ?x)", (2, 15), "a new variable"),
        ("laws 1\nacyclic (on ?x _)", (2, 9), "2 of its places"),
        (
            "laws 1\nwithin (on ?x ?y) (at ?x ?z)",
            (2, 19),
            "variables of the first",
        ),
        ("laws 1\ntotal (road ?x ?y)", (2, 1), "the same kind"),
        ("laws 1\nmarkers sealed", (2, 9), "static"),
        ("laws 1\nsome (open) (open)", (2, 13), "the end of the line"),
    ] {
        let error = depot(text).unwrap_err();
        assert_eq!(error.line_and_column(), Some(place), "{error}");
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn laws_that_contradict_each_other_are_named() {
    let laws =
        "laws 1\nunique (at ?x _)\nsome (on _ _)\nacyclic (on ?x ?y)\nwithin (on ?x ?y) (on ?y ?x)";
    let error = depot(laws)
        .unwrap()
        .generate(3, 0, &|| None, &Limits::default())
        .unwrap_err()
        .to_string();
    for (words, is_named) in [
        ("no cycle", true),
        ("symmetric", true),
        ("some (on", true),
        ("(at", false),
    ] {
        assert_eq!(error.contains(words), is_named, "{error}");
    }
}

#[test]
fn made_problems_keep_the_laws_of_random_tasks_and_have_their_plans() {
    let (mut rng, mut made) = (Rng::with_seed(5), 0);
    for round in 0..16 {
        let task = [random::strips, random::adl][round % 2](&mut rng);
        let family = family(std::slice::from_ref(&task));
        assert!(family.broken_by(&task).is_empty());
        let file = Source::new("saved.laws", family.file());
        let reread = Family::new(&task.domain, &[&task], Some(&file), &Limits::default()).unwrap();
        assert_eq!(reread.file(), family.file());
        let Ok(own) = family.generate(
            task.problem.objects.len() + 1,
            0,
            &|| None,
            &Limits::default(),
        ) else {
            continue;
        };
        assert_eq!(family.broken_by(&own.task), own.breaks);
        assert!(own.breaks.iter().all(|&law| family.laws[law].doubtful));
        made += usize::from(
            own.plan
                .is_some_and(|(plan, _)| replay(&own.task, &plan).is_ok()),
        );
    }
    assert!(made >= 5, "{made}");
}

#[test]
fn at_width_one_the_wider_sketches_of_table_1_are_refuted_and_no_others() {
    let (family, _) = built_in("delivery");
    assert_eq!(family.copied(), ["adjacent"]);
    for number in [0, 1, 2, 4, 5, 6, 7, 8] {
        let sketch = crate::domains::find("delivery")
            .unwrap()
            .sketch(&format!("sigma{number}"))
            .unwrap();
        let options = Stressing {
            work: Stressing::BRIEF / 4,
            is_bold: true,
            ..Stressing::new(1, 0, &Limits::default())
        };
        let stressed = family.stress(&sketch, &options).unwrap();
        let Some(failure) = stressed.counterexample else {
            assert!(
                [5, 8].contains(&number) && stressed.tried > 10,
                "sigma{number}"
            );
            continue;
        };
        assert!(![5, 8].contains(&number) && failure.made.task.problem.objects.len() <= 8);
        let task = Task::new(&failure.made.task.domain, &failure.made.source).unwrap();
        replay(&task, &failure.made.plan.unwrap().0).unwrap();
        let options = search::Options {
            max_width: 1,
            seed: failure.seed,
            ..Default::default()
        };
        assert!(matches!(
            search::siw_r(&task, &sketch, &options).unwrap().status,
            Status::Stuck(_)
        ));
    }
}

#[test]
fn a_problem_separates_two_sketches_only_if_the_better_one_solves_it() {
    let ((family, _), delivery) = (
        built_in("delivery"),
        crate::domains::find("delivery").unwrap(),
    );
    let [narrow, wide] = ["sigma5", "sigma2"].map(|own| delivery.sketch(own).unwrap());
    let options = Stressing {
        work: Stressing::BRIEF / 10,
        ..Stressing::new(1, 0, &Limits::default())
    };
    assert!(family.separate(&narrow, &wide, &options).unwrap().is_some());
    assert!(family.separate(&wide, &wide, &options).unwrap().is_none());
}

#[test]
fn a_plan_of_another_run_makes_a_failure_where_bfws_gives_up() {
    let ((family, _), limits) = (built_in("delivery"), Limits::default());
    let delivery = crate::domains::find("delivery").unwrap();
    let [narrow, wide] = ["sigma5", "sigma2"].map(|own| delivery.sketch(own).unwrap());
    let made = family.make(Style::Ordinary, 30, 0, &limits);
    let (mut own, dice) = (made.unwrap().unwrap(), &mut Dice::new(0, &limits));
    let states = search::siw_r(&own.task, &narrow, &dice.search(u64::MAX))
        .unwrap()
        .generated
        + 1;
    assert_eq!(own.solve(states / 4, dice), None);
    let trial = Trial {
        family: &family,
        sketch: &wide,
        max_width: 1,
        states,
        better: Some(&narrow),
    };
    assert!(matches!(trial.on(own, &[0], dice), Ok(Tried::Failed(_))));
}

#[test]
fn a_mostly_met_problem_has_one_or_two_goals_to_reach() {
    let (family, limits) = (built_in("delivery").0, Limits::default());
    let unmet = |style, seed| {
        let task = family.make(style, 40, seed, &limits).unwrap().unwrap().task;
        task.instance().unmet_goals(&task.initial_state())
    };
    assert!(
        (0..4).all(|seed| unmet(Style::MostlyMet, seed) <= 2 && unmet(Style::Ordinary, seed) > 2)
    );
}

/// Two random examples of a domain with a unary and a binary predicate, and some of their laws.
fn tiny(rng: &mut Rng) -> Family {
    let effect = [
        "(p ?y)",
        "(and (p ?y) (not (p ?x)))",
        "(and (p ?y) (not (r ?x ?y)))",
    ][rng.usize(..3)];
    let other = ["a", "b"][rng.usize(..2)];
    let domain = domain(&format!(
        "(define (domain tiny) (:types a b) (:predicates (p ?x) (r ?x - a ?y - {other}))
           (:action go :parameters (?x - a ?y - {other}) :precondition (and (p ?x) (r ?x ?y)) :effect {effect}))"
    ));
    let mut example = || {
        let objects = if other == "a" {
            "a1 a2 a3 - a"
        } else {
            "a1 a2 - a b1 b2 b3 - b"
        };
        let mut links = String::new();
        (0..rng.usize(1..4))
            .for_each(|_| links += &format!("(r a{} {other}{})", rng.usize(1..3), rng.usize(1..4)));
        let text = format!(
            "(define (problem p) (:domain tiny) (:objects {objects}) (:init (p a1) {links}) (:goal (p {other}2)))"
        );
        Task::new(&domain, &Source::new("p", text)).unwrap()
    };
    let mut family = family(&[example(), example()]);
    family
        .laws
        .retain(|own| own.law.is_vocabulary() || rng.u8(..3) == 0);
    family
}

/// The least of all renamings.
fn plain_form(draft: &Draft) -> (Vec<usize>, Vec<Fact>) {
    let all = Vec::from_iter(0..draft.things().len() as u32);
    let lists = Vec::from_iter(all.iter().map(|&own| draft.members(draft.kind(own))));
    let renamings = product(&lists).filter(|names| BTreeSet::from_iter(names).len() == all.len());
    let renamed = |names: smallvec::SmallVec<[u32; 4]>| {
        let fact = |own: &Fact| Fact {
            relation: own.relation,
            objects: own.objects.iter().map(|&own| names[own as usize]).collect(),
        };
        Vec::from_iter(BTreeSet::from_iter(draft.facts().iter().map(fact)))
    };
    (draft.counts(), renamings.map(renamed).min().unwrap())
}

/// Every set of atoms of the start and of goals `p` that keeps the laws.
fn every_problem(family: &Family, most: usize) -> Vec<Draft> {
    let (schema, range) = (family.schema(), Vec::from_iter(0..=most));
    let relations = [
        schema.relations(Part::Start),
        schema.relations(Part::Goal)[..1].to_vec(),
    ]
    .concat();
    let (mut problems, mut seen) = (Vec::new(), BTreeSet::new());
    for counts in product(&vec![&range[..]; family.kinds.len()]) {
        let mut draft = Draft::new(schema, Some(0));
        for (&kind, count) in family.kinds.iter().zip(counts) {
            (0..count).for_each(|_| _ = draft.add_object(kind, None));
        }
        let (all, mut atoms) = (Vec::from_iter(0..draft.things().len() as u32), Vec::new());
        for &relation in &relations {
            let lists = vec![&all[..]; schema.arity(relation)];
            let fits = |own: &[u32]| {
                (own.iter().enumerate())
                    .all(|(at, &own)| schema.fits(draft.kind(own), relation, at))
            };
            atoms.extend(
                product(&lists)
                    .filter(|own| fits(own))
                    .map(|objects| Fact { relation, objects }),
            );
        }
        for set in 0..1 << atoms.len() {
            draft.truncate(0);
            let chosen = atoms.iter().enumerate().filter(|own| set >> own.0 & 1 == 1);
            chosen.for_each(|own| draft.insert(own.1.clone()));
            if family.laws.iter().all(|own| own.law.holds(&draft))
                && seen.insert(plain_form(&draft))
            {
                problems.push(draft.clone());
            }
        }
    }
    problems
}

#[test]
fn the_listed_problems_are_those_of_trying_every_set_of_atoms() {
    let (mut rng, limits, mut verdicts) = (Rng::with_seed(1), Limits::default(), BTreeSet::new());
    for round in 0..12 {
        let family = tiny(&mut rng);
        // Three objects have symmetries that no swap gives, and 2^15 sets of atoms.
        let most = if family.kinds.len() == 1 && round < 3 {
            3
        } else {
            2
        };
        let (plain, mut listed) = (every_problem(&family, most), Vec::new());
        let mut note = |draft: &Draft| {
            listed.push(plain_form(draft));
            ControlFlow::Continue(())
        };
        assert_eq!(family.list(most, &limits, &mut note).unwrap(), None);
        listed.sort();
        assert_eq!(
            listed,
            Vec::from_iter(BTreeSet::from_iter(plain.iter().map(plain_form)))
        );

        let (sketch, width) = (goal_counter(), round % 2);
        let (stressed, counts) = family
            .exhaust(&sketch, most, &Stressing::new(width, 0, &limits))
            .unwrap();
        let task = |own| {
            Task::new(
                &family.schema().domain,
                &Source::new("p", family.examples.write(own, "p")),
            )
            .unwrap()
        };
        let has_work = |task: &Task| {
            StateSpace::explore(task, 10_000, &limits)
                .unwrap()
                .goal_distance(0)
                > Some(0)
        };
        let solvable = Vec::from_iter(plain.iter().map(task).filter(has_work));
        let fails = |task: &Task| {
            let options = |seed| search::Options {
                max_width: width,
                seed,
                ..Default::default()
            };
            (0..4).any(|seed| {
                !plain::siw_r(task, &sketch, &options(seed))
                    .unwrap()
                    .is_solved()
            })
        };
        let is_refuted = stressed.counterexample.is_some();
        assert_eq!(is_refuted, solvable.iter().any(fails));
        if !is_refuted {
            assert_eq!(
                (counts.problems, stressed.tried),
                (plain.len(), solvable.len())
            );
        }
        verdicts.extend((!solvable.is_empty()).then_some(is_refuted));
    }
    assert_eq!(verdicts.len(), 2);
}
