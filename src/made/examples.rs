//! The user's problems as drafts, and drafts as PDDL.

use std::fmt::Write;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::draft::{Draft, Fact};
use super::goals::{self, Asked};
use super::schema::{Part, Schema, declared};
use crate::pddl::Problem;
use crate::pddl::syntax::{Application, Object};
use crate::task::Task;

/// So many examples show whether a kind grows with a problem, and so many are put side by side.
pub(super) const ENOUGH_EXAMPLES: usize = 3;

/// A problem of the user's, with what its draft leaves out.
#[derive(Debug)]
pub(super) struct Example {
    pub draft: Draft,
    problem: Problem,
}

impl Example {
    pub fn new(schema: &Schema, task: &Task, index: usize) -> Self {
        let problem = &task.problem;
        let marked = schema.kinds.iter().enumerate();
        let marked: FxHashMap<_, _> =
            (marked.filter_map(|(id, own)| Some((own.marker?, id)))).collect();
        let constants = schema.domain.constants.len();
        let mut markers = FxHashMap::default();
        let mut facts = Vec::new();
        let fact = |part, head, objects: &[u32]| Fact::new(part, head, objects.iter().copied());
        for own in &problem.init {
            match (marked.get(&own.predicate), &own.objects[..]) {
                (Some(&kind), &[object])
                    if object as usize >= constants
                        && problem.objects[object as usize].types == [0]
                        && !markers.contains_key(&object) =>
                {
                    markers.insert(object, kind);
                }
                _ => facts.push(fact(Part::Start, own.predicate, &own.objects)),
            }
        }
        let values = problem.values.keys();
        facts.extend(values.map(|(head, objects)| fact(Part::Value, *head, objects)));
        for (asked, objects) in goals::conjuncts(&schema.domain, problem) {
            facts.extend(match asked {
                Asked::Literal(head, true) => Some(fact(Part::Goal, head, &objects)),
                Asked::Literal(head, false) => Some(fact(Part::GoalNot, head, &objects)),
                Asked::Formula(text) => (schema.formulas.get_index_of(&text))
                    .map(|head| fact(Part::Formula, head as u32, &objects)),
            });
        }
        let mut draft = Draft::new(schema, Some(index));
        for (object, id) in problem.objects.iter().zip(0..).skip(constants) {
            let kind = markers.get(&id).copied();
            draft.add_object(
                kind.unwrap_or_else(|| schema.kind_by_type(object)),
                Some(id),
            );
        }
        facts.into_iter().for_each(|fact| draft.insert(fact));
        let problem = problem.clone();
        Self { draft, problem }
    }

    /// The predicates of which its goal wants an atom true.
    pub fn asked(&self) -> Vec<u32> {
        let mut heads = Vec::new();
        let mut note = |atom: &Application, sign: bool| heads.extend(sign.then_some(atom.head));
        self.problem.goal.visit_atoms(true, &mut note);
        heads
    }
}

/// The examples of a domain, smallest first.
#[derive(Debug)]
pub(super) struct Examples {
    pub schema: Schema,
    pub all: Vec<Example>,
    /// For each kind, what the names of new objects start with.
    stems: Vec<String>,
}

impl Examples {
    pub fn new(mut schema: Schema, tasks: &[&Task]) -> Self {
        let mut tasks = tasks.to_vec();
        tasks.sort_by_key(|task| (task.problem.objects.len(), task.problem.init.len()));
        tasks.iter().for_each(|task| schema.add_formulas(task));
        let example = |(index, task): (usize, &&Task)| Example::new(&schema, task, index);
        let all = Vec::from_iter(tasks.iter().enumerate().map(example));
        let stem = |kind: usize| {
            let mut stems = all.iter().flat_map(|own| {
                let name = |&id: &u32| &own.problem.objects[id as usize].name;
                (own.draft.members(kind).iter().map(name))
                    .map(|name| name.trim_end_matches(|c: char| c.is_ascii_digit()))
            });
            let shared = stems
                .next()
                .filter(|first| !first.is_empty() && stems.all(|own| own == *first));
            shared.unwrap_or(&schema.kinds[kind].name).to_owned()
        };
        let stems = (0..schema.kinds.len()).map(stem).collect();
        Self { schema, all, stems }
    }

    pub fn drafts(&self) -> impl Iterator<Item = &Draft> + Clone {
        self.all.iter().map(|example| &example.draft)
    }

    /// An object for each type, and for each set of types that an object of an example has.
    pub fn typical_objects(&self) -> Vec<Object> {
        let given = self.all.iter().flat_map(|own| &own.problem.objects);
        let plain = self.schema.domain.types.iter().map(|own| &own.ancestors);
        let all = FxHashSet::from_iter(plain.chain(given.map(|own| &own.types)));
        let (name, all) = (String::new, all.into_iter().cloned());
        all.map(|types| Object {
            name: name(),
            types,
        })
        .collect()
    }

    /// The draft as a PDDL problem.
    pub fn write(&self, draft: &Draft, name: &str) -> String {
        let Schema { domain, kinds, .. } = &self.schema;
        let example = draft.example.map(|index| &self.all[index]);
        let names = self.names(draft);
        let mut text = format!(
            "(define (problem {name})\n  (:domain {})\n  (:objects",
            domain.name
        );
        let mut by_type = std::collections::BTreeMap::<u32, String>::new();
        let (mut start, mut goal) = (String::new(), String::new());
        for (thing, name) in draft.things().iter().zip(&names) {
            if self.schema.is_constant(thing.kind) && !self.schema.is_undeclared(thing.kind) {
                continue;
            }
            let types = match example.zip(thing.original) {
                Some((example, own)) => declared(domain, &example.problem.objects[own as usize]),
                None => vec![kinds[thing.kind].own_type],
            };
            for own in types {
                by_type.entry(own).or_default().extend([" ", name]);
            }
            if kinds[thing.kind].marker.is_some() {
                let _ = write!(start, "\n    ({} {name})", kinds[thing.kind].name);
            }
        }
        // Objects with no type stand last, where no type follows them.
        for (&own, names) in by_type.iter().rev() {
            text.extend(["\n   ", names]);
            if own != 0 {
                text.extend([" - ", &domain.types[own as usize].name]);
            }
        }
        let mut facts = Vec::from_iter(draft.facts());
        facts.sort_unstable();
        let numbers = self.numbers(example);
        for fact in facts {
            let objects = Vec::from_iter(fact.objects.iter().map(|&own| &names[own as usize]));
            let atom = self.schema.atom(fact.relation, &objects);
            let _ = match fact.relation.part {
                Part::Start => write!(start, "\n    {atom}"),
                Part::Goal | Part::Formula => write!(goal, "\n    {atom}"),
                Part::GoalNot => write!(goal, "\n    (not {atom})"),
                Part::Value => {
                    let value = value(draft, fact, example, &numbers[fact.relation.head as usize]);
                    write!(start, "\n    (= {atom} {value})")
                }
            };
        }
        let priced = || {
            (domain.schemas.iter().flat_map(|own| &own.effects)).any(|own| !own.costs.is_empty())
        };
        let (counter, metric) = match example.map_or_else(priced, |own| own.problem.has_costs) {
            true => (
                "\n    (= (total-cost) 0)",
                "\n  (:metric minimize (total-cost))",
            ),
            false => ("", ""),
        };
        text + &format!(")\n  (:init{start}{counter})\n  (:goal (and{goal})){metric})\n")
    }

    /// An object of the example keeps its name, and a new one is its kind's stem with a free number.
    fn names(&self, draft: &Draft) -> Vec<String> {
        let objects = match draft.example {
            Some(index) => &self.all[index].problem.objects,
            None => &self.schema.domain.constants,
        };
        let old = |own: u32| &objects[own as usize].name;
        let originals = draft.things().iter().filter_map(|thing| thing.original);
        let mut taken: FxHashSet<String> = originals.map(old).cloned().collect();
        let mut numbers = vec![0; self.schema.kinds.len()];
        let mut fresh = |kind: usize| loop {
            numbers[kind] += 1;
            let name = format!("{}{}", self.stems[kind], numbers[kind]);
            if taken.insert(name.clone()) {
                break name;
            }
        };
        let things = draft.things().iter();
        (things.map(|own| {
            own.original
                .map_or_else(|| fresh(own.kind), |id| old(id).clone())
        }))
        .collect()
    }

    /// For each function, its values in the example, or else in all of them.
    fn numbers(&self, example: Option<&Example>) -> Vec<Vec<f64>> {
        let of = |example: &Example, head: u32| {
            let values = example.problem.values.iter();
            Vec::from_iter(values.filter(|(key, _)| key.0 == head).map(|(_, &own)| own))
        };
        let values = |head| {
            let each = example
                .into_iter()
                .chain(&self.all)
                .map(|own| of(own, head));
            each.into_iter()
                .find(|own| !own.is_empty())
                .unwrap_or(vec![1.0])
        };
        (0..self.schema.domain.functions.len() as u32)
            .map(values)
            .collect()
    }
}

/// The example's own value, or else one of `numbers`, the same in any order of the objects.
fn value(draft: &Draft, fact: &Fact, example: Option<&Example>, numbers: &[f64]) -> f64 {
    let originals = (fact.objects.iter()).map(|&own| draft.things()[own as usize].original);
    let key = originals.collect::<Option<Vec<u32>>>();
    let own = (example.zip(key))
        .and_then(|(example, key)| example.problem.values.get(&(fact.relation.head, key)));
    own.copied().unwrap_or_else(|| {
        let mut objects = fact.objects.clone();
        objects.sort_unstable();
        numbers[(FxBuildHasher.hash_one(objects) % numbers.len() as u64) as usize]
    })
}
