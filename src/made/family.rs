//! The problems that are like some examples: those of their laws, or those of the user's generator.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::census::{Census, agenda, census, kinds};
use super::draft::Draft;
use super::examples::{Example, Examples};
use super::fill::Quotas;
use super::frame::Frame;
use super::laws::{self, Law, Mark, Weighed};
use super::schema::{KindId, Part, Schema};
use crate::pddl::Domain;
use crate::sketch::Sketch;
use crate::support::{InputError, Limits, Source};
use crate::task::Task;

/// Gives the PDDL of a problem for a size and a seed.
pub(crate) type Maker = dyn Fn(usize, u64, &Limits) -> Result<Source, InputError> + Send + Sync;

/// With no example to tell, a generator is asked for so many objects at first.
const FIRST_SIZE: usize = 10;

/// The problems that are like some examples.
pub(crate) struct Family {
    pub(super) examples: Examples,
    pub(super) laws: Vec<Weighed>,
    /// The user's generator, which takes the place of the laws.
    pub(super) maker: Option<Arc<Maker>>,
    pub(super) frame: Frame,
    /// The kinds that may have objects, but for the constants.
    pub(super) kinds: Vec<KindId>,
    /// What errors about the laws name.
    pub(super) origin: String,
    pub(super) agenda: Quotas,
    /// The sorts that any example has.
    pub(super) seen: Census,
    /// For each way to draw, whether its problems have a plan as a rule, once that is known.
    pub(super) reliable: [OnceLock<bool>; 11],
    /// The size at which that is tried.
    pub(super) pilot_size: OnceLock<usize>,
    /// Stands for an example if there is none: one object of each kind.
    blank: Draft,
}

/// A law, as a statement about a problem.
#[derive(Clone, Debug)]
pub(crate) struct Premise {
    pub sentence: String,
    pub doubtful: bool,
    pub mark: Mark,
    /// A closed formula of the feature language, if that can speak of it.
    pub formula: Option<String>,
}

impl std::fmt::Debug for Family {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Family of {}", self.origin)
    }
}

impl Family {
    /// Reads the laws off the examples, or from a `file`, with which there need be no example.
    pub fn new(
        domain: &Arc<Domain>,
        tasks: &[&Task],
        file: Option<&Source>,
        limits: &Limits,
    ) -> Result<Self, InputError> {
        let origin = file.map_or(&*domain.name, Source::name);
        let (schema, given) = match file {
            Some(file) => laws::read(file, domain).map(|(schema, laws)| (schema, Some(laws)))?,
            None if tasks.is_empty() => {
                let error = InputError::new(origin, "there is no problem to read laws from");
                return Err(
                    error.with_help("give some with --like, or as --domain a folder with train/")
                );
            }
            None => (Schema::of(domain, tasks), None),
        };
        let examples = Examples::new(schema, tasks);
        let laws = laws::weigh(&examples, given, limits);
        let laws = laws.map_err(|limit| InputError::stopped(origin, limit))?;
        Ok(Self::of(examples, laws, origin))
    }

    /// The problems that `maker` gives. The examples, if any, tell only how large they should be.
    pub fn of_maker(domain: &Arc<Domain>, tasks: &[&Task], maker: Arc<Maker>) -> Self {
        let examples = Examples::new(Schema::of(domain, tasks), tasks);
        let mut family = Self::of(examples, Vec::new(), "the generator");
        (family.maker, family.frame) = (Some(maker), Frame::default());
        while family.blank.things().len() < FIRST_SIZE {
            family.blank.add_object(0, None);
        }
        family
    }

    fn of(examples: Examples, laws: Vec<Weighed>, origin: &str) -> Self {
        let (schema, seen) = (&examples.schema, census(examples.drafts()));
        let all = Vec::from_iter(laws.iter().map(|own| &own.law));
        let frame = Frame::of(&examples, &seen, &all);
        let mut kinds = kinds(schema, &all);
        kinds.retain(|&kind| !schema.is_constant(kind));
        let mut blank = Draft::new(schema, None);
        (kinds.iter()).for_each(|&kind| _ = blank.add_object(kind, None));
        Self {
            agenda: agenda(schema, &all, &frame.relations, &seen),
            origin: origin.to_owned(),
            maker: None,
            reliable: Default::default(),
            pilot_size: OnceLock::new(),
            examples,
            laws,
            frame,
            kinds,
            seen,
            blank,
        }
    }

    pub(super) fn schema(&self) -> &Schema {
        &self.examples.schema
    }

    pub(super) fn all_laws(&self) -> Vec<&Law> {
        self.laws.iter().map(|own| &own.law).collect()
    }

    /// The laws, in the order of their indices.
    pub fn premises(&self) -> Vec<Premise> {
        let premise = |(index, own): (usize, &Weighed)| Premise {
            sentence: self.sentence(index),
            doubtful: own.doubtful,
            mark: own.mark,
            formula: laws::formula(self.schema(), &own.law),
        };
        self.laws.iter().enumerate().map(premise).collect()
    }

    pub fn sentence(&self, law: usize) -> String {
        laws::sentence(self.schema(), &self.laws[law].law, &self.all_laws())
    }

    /// The text of the file of laws.
    pub fn file(&self) -> String {
        laws::write(self.schema(), &self.laws)
    }

    /// The laws that a problem breaks, by their index.
    pub fn broken_by(&self, task: &Task) -> Vec<usize> {
        self.breaks(&Example::new(self.schema(), task, 0).draft)
    }

    pub(super) fn breaks(&self, draft: &Draft) -> Vec<usize> {
        (0..self.laws.len())
            .filter(|&own| !self.laws[own].law.holds(draft))
            .collect()
    }

    /// The names of the relations that are copied from an example.
    pub fn copied(&self) -> Vec<String> {
        let name = |&own| self.schema().signature(own).name.clone();
        self.frame.relations.iter().map(name).collect()
    }

    pub fn example_count(&self) -> usize {
        self.examples.all.len()
    }

    /// The most objects that an example has.
    pub fn largest(&self) -> usize {
        self.models().last().map_or(0, |own| own.things().len())
    }

    /// `count` sizes that grow by a constant factor, from the smallest example's to `times` the
    /// largest's.
    pub fn sizes(&self, count: usize, times: usize) -> Vec<usize> {
        let least = self.models()[0].things().len().max(1) as f64;
        let factor = (self.largest().max(1) * times) as f64 / least;
        let size = |step: usize| (least * factor.powf(step as f64 / count as f64)).round() as usize;
        (1..=count).map(size).collect()
    }

    /// The examples, smallest first. There is at least one.
    pub(super) fn models(&self) -> Vec<&Draft> {
        let blank = self.examples.all.is_empty().then_some(&self.blank);
        self.examples.drafts().chain(blank).collect()
    }

    /// The predicates that an action can make true and that no example's goal asks for. Those that
    /// no action undoes come first, then those that no start has: they are likelier goals.
    fn unasked(&self) -> Vec<u32> {
        let domain = &self.schema().domain;
        let effects = || domain.schemas.iter().flat_map(|schema| &schema.effects);
        let asked = FxHashSet::from_iter(self.examples.all.iter().flat_map(Example::asked));
        let undone = effects().flat_map(|own| &own.deletes).map(|own| own.head);
        let undone = FxHashSet::from_iter(undone);
        let mut heads = Vec::from_iter(effects().flat_map(|own| &own.adds).map(|own| own.head));
        heads.retain(|head| !asked.contains(head));
        heads.sort_by_key(|&head| (undone.contains(&head), self.is_at_start(head), head));
        heads.dedup();
        heads
    }

    /// The names of those of [`Self::unasked`] whose goals no feature of the sketch reads.
    pub fn unseen_goals(&self, sketch: &Sketch) -> Vec<String> {
        let features = sketch.features().iter().filter_map(|own| own.expr());
        let text = String::from_iter(features.map(|own| format!("{own} ")));
        let words = Vec::from_iter(
            text.split([' ', '(', ')', ','])
                .filter(|own| !own.is_empty()),
        );
        let vocabulary = &self.schema().vocabulary;
        let unseen = |head: u32| {
            let (name, goal) = (vocabulary.symbol_name(head), vocabulary.goal_symbol(head));
            let is_seen = words.contains(&"n_goals")
                || words.contains(&vocabulary.symbol_name(goal))
                || words.windows(2).any(|pair| pair == ["goal", name]);
            (!is_seen).then(|| name.to_owned())
        };
        self.unasked().into_iter().filter_map(unseen).collect()
    }

    fn is_at_start(&self, head: u32) -> bool {
        self.seen
            .keys()
            .any(|(own, _)| (own.part, own.head) == (Part::Start, head))
    }

    /// Those of [`Self::unasked`] that other goals may well ask for. That takes examples whose goals
    /// differ: a predicate that only one asks for suggests others that none does.
    pub fn likely_goals(&self) -> Vec<u32> {
        let is_open = self.laws.iter().any(|own| {
            matches!(own.law, Law::Uses(Part::Goal, _)) && own.doubtful && own.weight <= 1.0
        });
        let mut heads = self.unasked();
        heads.retain(|&head| is_open && self.example_count() > 1 && !self.is_at_start(head));
        heads
    }
}
