//! What a domain declares, as far as logs and problems show it: types, constants and predicates.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Trajectory;
use super::kinds::{ANY, Kinds, ROOT, choose, fresh, groups, name_for, narrow, stem};
use super::record::Span;
use crate::pddl::{Outline, wrong_arity};
use crate::support::InputError;

/// A trajectory, with the index of the problem that it was recorded on.
#[derive(Debug)]
pub(crate) struct Log {
    pub trajectory: Trajectory,
    pub problem: Option<usize>,
}

/// A problem's name, and what it says.
pub(crate) type Example = (String, Outline);

/// For each name, the kinds of the objects that were seen at each of its places.
pub(super) type Places = IndexMap<String, Vec<Kinds>>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Role {
    Predicate,
    Action,
    Function,
}

/// Objects of one name are the same within a problem and its logs, or within a log that has none.
/// A constant has no world of its own.
type Object<'a> = (Option<usize>, &'a str);

/// An atom, action or function term in some file.
struct Mention<'a> {
    role: Role,
    words: &'a [String],
    world: usize,
    /// Where it stands, unless that is in the problem `world`.
    place: Option<(&'a Trajectory, &'a Span)>,
}

/// The declarations of a learned domain. A kind is a type that some object has.
#[derive(Debug, Default)]
pub(crate) struct Signature {
    pub(super) name: String,
    pub(super) kinds: IndexSet<String>,
    /// The kinds that no problem gave.
    pub inferred: Vec<String>,
    pub constants: IndexMap<String, String>,
    pub(super) predicates: Places,
    pub(super) actions: Places,
    pub(super) functions: Places,
    pub(super) has_metric: bool,
    /// A type for each set of kinds that share places.
    pub(super) supertypes: IndexMap<Kinds, String>,
    /// For each log without a problem, the kind of each object.
    pub(super) objects: Vec<IndexMap<String, String>>,
}

impl Signature {
    /// A name that a problem or its log uses and that no problem declares is a constant, and so are
    /// those that are `named`.
    pub fn infer(logs: &[Log], problems: &[Example], named: &[String]) -> Result<Self, InputError> {
        let mentions = mentions(logs, problems);
        let mut typing = Typing::new(&mentions, problems, named)?;
        let declared = typing.names.len();
        if problems.is_empty() {
            typing.add_kinds(typing.acted_on());
        }
        typing.guess();
        typing.add_kinds(groups(typing.untyped()));

        let name = problems.iter().find_map(|(_, own)| own.domain.as_deref());
        let mut signature = Self {
            name: name.unwrap_or("learned").to_owned(),
            inferred: typing.names.iter().skip(declared).cloned().collect(),
            has_metric: problems.iter().any(|(_, own)| own.has_metric),
            predicates: typing.places(Role::Predicate),
            actions: typing.places(Role::Action),
            functions: typing.places(Role::Function),
            objects: vec![IndexMap::new(); logs.len()],
            kinds: typing.names,
            ..Self::default()
        };
        for ((world, name), kind) in typing.kinds {
            match world.map(|world| world.checked_sub(problems.len())) {
                None => signature.constants.insert(name.to_owned(), kind),
                Some(Some(log)) => signature.objects[log].insert(name.to_owned(), kind),
                Some(None) => None,
            };
        }
        signature.add_supertypes();
        Ok(signature)
    }

    /// PDDL has no way to name just some of a type's kinds that all planners read. So a predicate
    /// takes a whole supertype, which is safe: more atoms are watched. An action keeps to its kinds.
    fn add_supertypes(&mut self) {
        let places = [&self.predicates, &self.actions, &self.functions];
        let shared = places.into_iter().flat_map(|own| own.values().flatten());
        let shared = shared.filter(|kinds| kinds.len() > 1 && !kinds.contains(ANY));
        let pairs = (shared.enumerate())
            .flat_map(|(place, kinds)| kinds.iter().map(move |kind| (kind, place)));
        for group in groups(pairs) {
            let kinds = Kinds::from_iter(group.into_iter().cloned());
            let name = Vec::from_iter(kinds.iter().map(String::as_str)).join("-or-");
            let name = fresh(&name, |name| self.kinds.contains(name));
            self.supertypes.insert(kinds, name);
        }
        let places = self
            .predicates
            .values_mut()
            .chain(self.functions.values_mut());
        for kinds in places.flatten().filter(|kinds| kinds.len() > 1) {
            if let Some(wider) = self
                .supertypes
                .keys()
                .find(|wider| wider.is_superset(kinds))
            {
                kinds.clone_from(wider);
            }
        }
    }
}

/// Whether an object can be of one of `these` kinds and of one of `those`.
pub(super) fn overlap(these: &Kinds, those: &Kinds) -> bool {
    is_any(these) || is_any(those) || !these.is_disjoint(those)
}

/// A place that takes an object of no type takes all. One that only a goal's variable fills may.
pub(super) fn is_any(kinds: &Kinds) -> bool {
    kinds.is_empty() || kinds.contains(ANY)
}

fn mentions<'a>(logs: &'a [Log], problems: &'a [Example]) -> Vec<Mention<'a>> {
    let mut mentions = Vec::new();
    for (world, (_, outline)) in problems.iter().enumerate() {
        let atoms = outline.init.iter().chain(&outline.goal);
        let terms = (atoms.map(|words| (Role::Predicate, words))).chain(
            outline
                .functions
                .iter()
                .map(|words| (Role::Function, words)),
        );
        mentions.extend(terms.map(|(role, words)| Mention {
            role,
            words,
            world,
            place: None,
        }));
    }
    for (
        index,
        Log {
            trajectory,
            problem,
        },
    ) in logs.iter().enumerate()
    {
        let (record, world) = (
            &trajectory.record,
            problem.unwrap_or(problems.len() + index),
        );
        for (role, table) in [
            (Role::Predicate, &record.atoms),
            (Role::Action, &record.actions),
        ] {
            mentions.extend(table.iter().map(|(ground, span)| Mention {
                role,
                words: ground.words(),
                world,
                place: Some((trajectory, span)),
            }));
        }
    }
    mentions
}

impl Mention<'_> {
    fn file<'a>(&'a self, problems: &'a [Example]) -> &'a str {
        (self.place).map_or_else(|| &*problems[self.world].0, |(log, _)| log.source.name())
    }

    fn error(&self, problems: &[Example], cause: &str) -> InputError {
        match self.place {
            Some((trajectory, span)) => trajectory.error_at(span, cause),
            None => InputError::new(
                self.file(problems),
                format!("({}): {cause}", self.words.join(" ")),
            ),
        }
    }
}

type Place<'a> = (Role, &'a str, usize);

/// What shows two objects to be of one kind.
#[derive(PartialEq, Eq, Hash)]
enum Bond<'a> {
    Parameter(Place<'a>),
    Likeness(&'a str, Option<&'a BTreeSet<Place<'a>>>),
}

/// Gives each object a kind.
struct Typing<'a> {
    arities: IndexMap<(Role, &'a str), usize>,
    /// Each object with each place that it fills.
    fillings: IndexSet<(Object<'a>, Place<'a>)>,
    kinds: IndexMap<Object<'a>, String>,
    names: IndexSet<String>,
}

impl<'a> Typing<'a> {
    fn new(
        mentions: &[Mention<'a>],
        problems: &'a [Example],
        named: &[String],
    ) -> Result<Self, InputError> {
        let constants = constants(mentions, problems, named)?;
        let object =
            |world, name: &'a String| ((!constants.contains(name)).then_some(world), &**name);
        let (mut firsts, mut fillings) = (IndexMap::new(), IndexSet::new());
        for mention in mentions {
            let (head, objects) = (&*mention.words[0], &mention.words[1..]);
            let first = *firsts.entry((mention.role, head)).or_insert(mention);
            if first.words.len() != mention.words.len() {
                let cause = wrong_arity(head, first.words.len() - 1, objects.len());
                let help = format!("{} has ({})", first.file(problems), first.words.join(" "));
                return Err(mention.error(problems, &cause).with_help(help));
            }
            let objects = objects
                .iter()
                .enumerate()
                .filter(|(_, name)| !name.starts_with('?'));
            fillings.extend(
                objects.map(|(at, name)| (object(mention.world, name), (mention.role, head, at))),
            );
        }
        let mut kinds = IndexMap::new();
        for (world, (_, outline)) in problems.iter().enumerate() {
            let declared = outline.objects.iter();
            kinds.extend(declared.map(|(name, kind)| (object(world, name), kind.clone())));
        }
        Ok(Self {
            arities: (firsts
                .into_iter()
                .map(|(name, first)| (name, first.words.len() - 1)))
            .collect(),
            fillings,
            names: kinds
                .values()
                .filter(|&kind| kind != ANY)
                .cloned()
                .collect(),
            kinds,
        })
    }

    fn untyped(&self) -> impl Iterator<Item = (Object<'a>, Place<'a>)> {
        (self.fillings.iter().copied()).filter(|(object, _)| !self.kinds.contains_key(object))
    }

    /// Objects that one parameter takes have one kind. So do those that differ only by a number in
    /// their names, if they fill the same places of predicates. To share some place is not enough,
    /// since a truck and a package may both be `at` somewhere.
    fn acted_on(&self) -> Vec<Vec<Object<'a>>> {
        let mut places = IndexMap::<_, BTreeSet<_>>::new();
        for (object, place) in self.untyped().filter(|(_, own)| own.0 != Role::Action) {
            places.entry(object).or_default().insert(place);
        }
        let taken = self.untyped().filter(|(_, own)| own.0 == Role::Action);
        let bonds = taken.flat_map(|(object, place)| {
            let likeness = Bond::Likeness(stem(object.1), places.get(&object));
            [(object, Bond::Parameter(place)), (object, likeness)]
        });
        groups(bonds)
    }

    /// Makes a new kind of each group.
    fn add_kinds(&mut self, groups: Vec<Vec<Object<'a>>>) {
        for objects in groups {
            let name = name_for(objects.iter().map(|object| object.1));
            let is_taken =
                |name: &str| [ANY, ROOT, "either"].contains(&name) || self.names.contains(name);
            let name = fresh(name, is_taken);
            (self.kinds).extend(objects.into_iter().map(|object| (object, name.clone())));
            self.names.insert(name);
        }
    }

    /// Gives untyped objects the kinds of those that fill the same places.
    fn guess(&mut self) {
        let seen = self.seen();
        let mut possible = IndexMap::<Object<'a>, Option<Kinds>>::new();
        for (object, place) in self.untyped() {
            narrow(
                possible.entry(object).or_default(),
                seen.get(&place).unwrap_or(&Kinds::new()),
            );
        }
        let named = Vec::from_iter(
            possible
                .iter()
                .map(|(object, kinds)| (object.1, kinds.clone())),
        );
        let chosen = possible.into_keys().zip(choose(&named));
        (self.kinds).extend(chosen.filter_map(|(object, kind)| Some((object, kind?))));
    }

    fn seen(&self) -> FxHashMap<Place<'a>, Kinds> {
        let mut seen = FxHashMap::<_, Kinds>::default();
        for (object, place) in &self.fillings {
            seen.entry(*place)
                .or_default()
                .extend(self.kinds.get(object).cloned());
        }
        seen
    }

    fn places(&self, role: Role) -> Places {
        let mut seen = self.seen();
        let heads = self.arities.iter().filter(|(name, _)| name.0 == role);
        let places = heads.map(|(&(_, head), &arity)| {
            let kinds = (0..arity).map(|at| seen.remove(&(role, head, at)).unwrap_or_default());
            (head.to_owned(), kinds.collect())
        });
        places.collect()
    }
}

fn constants<'a>(
    mentions: &[Mention<'a>],
    problems: &[Example],
    named: &[String],
) -> Result<BTreeSet<&'a String>, InputError> {
    let declared = FxHashSet::from_iter(problems.iter().flat_map(|(_, own)| own.objects.keys()));
    let mut constants = BTreeSet::new();
    for mention in mentions {
        let problem = problems.get(mention.world);
        for name in mention.words[1..]
            .iter()
            .filter(|name| !name.starts_with('?'))
        {
            let lacking = problem.filter(|(_, outline)| !outline.objects.contains_key(name));
            if named.contains(name) || lacking.is_some() && !declared.contains(name) {
                constants.insert(name);
            } else if let Some((file, _)) = lacking {
                return Err(mention.error(problems, &format!("{file} has no object `{name}`")));
            }
        }
    }
    match named.iter().find(|name| !constants.contains(name)) {
        Some(name) => Err(InputError::new(
            name,
            "this constant is in no trajectory or problem",
        )),
        None => Ok(constants),
    }
}
