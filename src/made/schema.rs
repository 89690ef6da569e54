//! What laws speak of: the kinds of objects, and the relations that make up a problem.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::goals::{self, Asked};
use crate::pddl::Domain;
use crate::pddl::syntax::{self, Application, Object, Signature, Variable};
use crate::task::{Task, Vocabulary};

/// An index into [`Schema::kinds`].
pub(super) type KindId = usize;

/// The kind of each place of an atom.
pub(super) type Sort = Vec<KindId>;

/// Objects that play the same part in every problem.
#[derive(Clone, Debug)]
pub(super) struct Kind {
    pub name: String,
    pub own_type: u32,
    /// In an untyped domain, the static predicate that stands for the type.
    pub marker: Option<u32>,
}

/// Where in a problem an atom stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Part {
    Start,
    /// The function has a value at these objects.
    Value,
    Goal,
    /// The goal asks for the atom to be false.
    GoalNot,
    /// The goal asks for one of [`Schema::formulas`] to hold of these objects.
    Formula,
}

impl Part {
    pub const ALL: [Self; 5] = [
        Self::Start,
        Self::Value,
        Self::Goal,
        Self::GoalNot,
        Self::Formula,
    ];

    pub fn is_goal(self) -> bool {
        self >= Self::Goal
    }
}

/// The atoms of one predicate or function in one part of a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Relation {
    pub part: Part,
    pub head: u32,
}

/// The kinds of a domain: one for each constant, in their order, then each type, then each marker.
#[derive(Clone, Debug)]
pub(super) struct Schema {
    pub domain: Arc<Domain>,
    pub kinds: Vec<Kind>,
    pub vocabulary: Vocabulary,
    /// The goals of the examples that are no literals, by their text.
    pub formulas: IndexMap<String, Signature>,
}

impl Schema {
    pub fn new(domain: &Arc<Domain>, markers: &[u32]) -> Self {
        let kind = |name: String, own_type, marker| Kind {
            name,
            own_type,
            marker,
        };
        let constants = (domain.constants.iter())
            .map(|own| kind(format!("={}", own.name), declared(domain, own)[0], None));
        let types =
            (domain.types.iter().zip(0..)).map(|(own, id)| kind(own.name.clone(), id, None));
        let name = |marker: u32| domain.predicates[marker as usize].name.clone();
        let marked = markers.iter().map(|&own| kind(name(own), 0, Some(own)));
        Self {
            domain: Arc::clone(domain),
            kinds: constants.chain(types).chain(marked).collect(),
            vocabulary: Vocabulary::of(domain),
            formulas: IndexMap::new(),
        }
    }

    pub fn add_formulas(&mut self, task: &Task) {
        for (asked, objects) in goals::conjuncts(&self.domain, &task.problem) {
            if let Asked::Formula(name) = asked {
                let (slot, types) = (0, vec![0]);
                let any = Variable {
                    name: String::new(),
                    slot,
                    types,
                };
                let parameters = vec![any; objects.len()];
                self.formulas
                    .insert(name.clone(), Signature { name, parameters });
            }
        }
    }

    /// The atom in PDDL.
    pub fn atom(&self, relation: Relation, objects: &[impl AsRef<str>]) -> String {
        let name = &*self.signature(relation).name;
        let objects = Vec::from_iter(objects.iter().map(AsRef::as_ref));
        match relation.part {
            Part::Formula => goals::filled(name, &objects),
            _ => format!("({})", [&[name], &objects[..]].concat().join(" ")),
        }
    }

    pub fn of(domain: &Arc<Domain>, examples: &[&Task]) -> Self {
        Self::new(domain, &markers(domain, examples))
    }

    pub fn may_mark(&self, predicate: u32) -> bool {
        let Signature { name, parameters } = &self.domain.predicates[predicate as usize];
        parameters.len() == 1
            && parameters[0].types.contains(&0)
            && !self.vocabulary.is_fluent(predicate)
            && self.domain.types.iter().all(|own| own.name != *name)
    }

    /// Whether its atoms are written from the kinds.
    pub fn is_marker(&self, relation: Relation) -> bool {
        relation.part == Part::Start
            && self
                .kinds
                .iter()
                .any(|own| own.marker == Some(relation.head))
    }

    /// Whether each action has a parameter of this very type, or with this marker.
    pub fn is_in_every_action(&self, kind: KindId) -> bool {
        let Kind {
            own_type, marker, ..
        } = self.kinds[kind];
        let has = |action: &syntax::Schema| {
            let mut is_marked = false;
            let mut note =
                |atom: &Application, sign| is_marked |= sign && Some(atom.head) == marker;
            action.precondition.visit_atoms(true, &mut note);
            is_marked
                || (own_type != 0 && action.parameters.iter().any(|own| own.types == [own_type]))
        };
        !self.is_constant(kind) && self.domain.schemas.iter().all(has)
    }

    pub fn is_constant(&self, kind: KindId) -> bool {
        kind < self.domain.constants.len()
    }

    /// The kind of an object that is no constant and has no marker.
    pub fn kind_by_type(&self, object: &Object) -> KindId {
        self.domain.constants.len() + declared(&self.domain, object)[0] as usize
    }

    pub fn signature(&self, relation: Relation) -> &Signature {
        match relation.part {
            Part::Value => &self.domain.functions[relation.head as usize],
            Part::Formula => &self.formulas[relation.head as usize],
            _ => &self.domain.predicates[relation.head as usize],
        }
    }

    pub fn arity(&self, relation: Relation) -> usize {
        self.signature(relation).parameters.len()
    }

    /// Whether it is neither in the goal nor changed by actions.
    pub fn is_static(&self, relation: Relation) -> bool {
        match relation.part {
            Part::Start => !self.vocabulary.is_fluent(relation.head),
            part => part == Part::Value,
        }
    }

    /// Those that a problem can state in this part.
    pub fn relations(&self, part: Part) -> Vec<Relation> {
        let count = match part {
            Part::Value => self.domain.functions.len(),
            Part::Formula => self.formulas.len(),
            _ => self.domain.predicates.len(),
        };
        let heads = (0..count).filter(|&head| part != Part::Start || !self.domain.derived[head]);
        (heads.map(|head| head as u32))
            .map(|head| Relation { part, head })
            .collect()
    }

    /// Whether the types allow an object of this kind at this place.
    pub fn fits(&self, kind: KindId, relation: Relation, place: usize) -> bool {
        self.has_type(kind, &self.signature(relation).parameters[place].types)
    }

    /// Whether it is a constant that the domain leaves to each problem to declare, with any type.
    pub fn is_undeclared(&self, kind: KindId) -> bool {
        (self.domain.undeclared.iter()).any(|own| own.0 as usize == kind)
    }

    pub fn has_type(&self, kind: KindId, wanted: &[u32]) -> bool {
        let own = &self.domain.types[self.kinds[kind].own_type as usize];
        let types = match self.is_constant(kind) {
            true => &self.domain.constants[kind].types,
            false => &own.ancestors,
        };
        wanted.iter().any(|wanted| types.contains(wanted)) || self.is_undeclared(kind)
    }
}

/// The largest static predicates of one place that share no untyped object.
pub(crate) fn markers(domain: &Arc<Domain>, examples: &[&Task]) -> Vec<u32> {
    let plain = Schema::new(domain, &[]);
    let members = |marker: u32| {
        let mut members = FxHashSet::default();
        for (example, task) in examples.iter().enumerate() {
            let facts = task.problem.init.iter().filter(|f| f.predicate == marker);
            let objects = facts.map(|fact| fact.objects[0]);
            let is_untyped = |&own: &u32| {
                own as usize >= domain.constants.len()
                    && task.problem.objects[own as usize].types == [0]
            };
            members.extend(objects.filter(is_untyped).map(|own| (example, own)));
        }
        members
    };
    let candidates = (0..domain.predicates.len() as u32).filter(|&own| plain.may_mark(own));
    let mut candidates: Vec<_> = candidates.map(|own| (own, members(own))).collect();
    candidates.sort_by_key(|(_, members)| std::cmp::Reverse(members.len()));
    let (mut markers, mut marked) = (Vec::new(), FxHashSet::default());
    for (marker, members) in candidates {
        if !members.is_empty() && members.is_disjoint(&marked) {
            markers.push(marker);
            marked.extend(members);
        }
    }
    markers.sort_unstable();
    markers
}

/// The types of an object that are above none of its others. There is at least one.
pub(super) fn declared(domain: &Domain, object: &Object) -> Vec<u32> {
    let is_above = |own: u32, other: u32| {
        own != other && domain.types[other as usize].ancestors.contains(&own)
    };
    let types = object.types.iter().copied();
    let lowest = types.filter(|&own| !object.types.iter().any(|&other| is_above(own, other)));
    lowest.collect()
}
