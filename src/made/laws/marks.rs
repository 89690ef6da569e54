//! What the actions do to a law.

use super::law::Law;
use crate::made::draft::{Draft, View, product};
use crate::made::examples::Examples;
use crate::made::fill::Quotas;
use crate::made::schema::{KindId, Part, Relation, Schema};
use crate::pddl::syntax::{self, Application, Effect, Formula, Term};
use crate::support::Limits;
use crate::task::Pacer;

/// In which states of an example a law holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Mark {
    /// It speaks of nothing that an action changes.
    Static,
    /// The actions keep it, in a problem that starts as the examples do.
    Kept,
    /// It is true of the start, and is not known to stay so.
    Start,
}

/// Predicates, each with the places that name a group, of which no action makes two atoms true.
type Invariant = Vec<(u32, Vec<usize>)>;

/// The groups of which the examples have at most one atom in every state.
pub(super) struct Groups<'a> {
    schema: &'a Schema,
    all: Vec<Invariant>,
}

impl<'a> Groups<'a> {
    pub fn of(examples: &'a Examples, limits: &Limits) -> Self {
        let schema = &examples.schema;
        let mut all = (schema.domain).invariants(&examples.typical_objects(), &Pacer::new(limits));
        let holds = |group: &Invariant, draft: &Draft| {
            let mut seen = rustc_hash::FxHashSet::default();
            group.iter().all(|&(head, ref key)| {
                let part = Part::Start;
                (draft.of_relation(Relation { part, head }))
                    .all(|own| seen.insert(Vec::from_iter(key.iter().map(|&at| own.objects[at]))))
            })
        };
        all.retain(|group| examples.drafts().all(|draft| holds(group, draft)));
        Self { schema, all }
    }

    /// Whether the actions make the law what a problem must mean: it says where something is.
    /// A group that only counts, as "at most one nut is loose or tight" does, is true of an example
    /// for no other reason than its size.
    pub fn explain(&self, law: &Law, mark: Mark) -> bool {
        let predicates = &self.schema.domain.predicates;
        let has_places = |own: &&(u32, _)| !predicates[own.0 as usize].parameters.is_empty();
        let is_token = |own: &Invariant| {
            let refines = |finer: &Invariant| {
                finer[0].1.len() > own[0].1.len()
                    && (own.iter()).all(|part| finer.iter().any(|other| other.0 == part.0))
            };
            (!own[0].1.is_empty() || own.iter().filter(has_places).count() <= 1)
                && !self.all.iter().any(refines)
        };
        let says_where = |group: &&Invariant| match literals(law).as_deref() {
            Some([(view, true)]) => mark == Mark::Kept && group.len() == 1 && is_in(view, group),
            _ => excludes(law, group),
        };
        self.all.iter().filter(says_where).any(is_token)
    }

    /// `sorts` has the atoms that the laws allow.
    pub fn mark(&self, law: &Law, sorts: &Quotas) -> Mark {
        let schema = self.schema;
        let is_fluent = |own: &Relation| own.part == Part::Start && !schema.is_static(*own);
        let actions = schema.domain.schemas.iter();
        let mut steps = actions.flat_map(|action| {
            action.effects.iter().map(move |effect| Step {
                schema,
                sorts,
                action,
                effect,
            })
        });
        let is_kept = match law {
            Law::Uses(Part::Start, heads) => {
                steps.all(|step| (step.effect.adds.iter()).all(|own| heads.contains(&own.head)))
            }
            _ if !law.relations().iter().any(is_fluent) => return Mark::Static,
            Law::Sorts(relation, sorts) => steps.all(|step| step.stays_among(*relation, sorts)),
            _ if self.all.iter().any(|group| excludes(law, group)) => true,
            Law::Each(kind, literals) => steps.all(|step| step.keeps(Some(*kind), literals)),
            Law::Some(view) => steps.all(|step| step.keeps(None, &[(view.clone(), true)])),
            _ => false,
        };
        if is_kept { Mark::Kept } else { Mark::Start }
    }
}

fn literals(law: &Law) -> Option<Vec<(&View, bool)>> {
    match law {
        Law::Some(view) => Some(vec![(view, true)]),
        Law::Each(_, literals) => Some(literals.iter().map(|own| (&own.0, own.1)).collect()),
        _ => None,
    }
}

fn is_in(view: &View, group: &Invariant) -> bool {
    let is_key = |key: &[usize]| {
        key.len() == view.places.len() && key.iter().all(|at| view.places.contains(at))
    };
    matches!(view.relation.part, Part::Start | Part::Goal)
        && (group.iter()).any(|(head, key)| *head == view.relation.head && is_key(key))
}

/// Whether the law says of the start or the goal what the group says of every state.
fn excludes(law: &Law, group: &Invariant) -> bool {
    match (law, literals(law).as_deref()) {
        (Law::Unique(view), _) => is_in(view, group),
        (_, Some([(one, false), (other, false)])) => {
            // Two views of one predicate must not show the same atom.
            let mut kinds = one.kinds.iter().zip(&other.kinds);
            let are_apart = one.relation != other.relation
                || kinds.any(|(one, other)| one.is_some() && other.is_some() && one != other);
            are_apart
                && one.relation.part == other.relation.part
                && is_in(one, group)
                && is_in(other, group)
        }
        _ => false,
    }
}

/// One effect of an action.
struct Step<'a> {
    schema: &'a Schema,
    sorts: &'a Quotas,
    action: &'a syntax::Schema,
    effect: &'a Effect,
}

impl Step<'_> {
    /// The kinds that the types and the static preconditions allow for a term.
    fn kinds(&self, term: Term) -> Vec<KindId> {
        let schema = self.schema;
        let mut variables = self.action.parameters.iter().chain(&self.effect.variables);
        let Some(variable) = variables.rfind(|own| term == Term::Variable(own.slot)) else {
            return vec![term.object(&[]) as KindId];
        };
        let mut kinds = Vec::from_iter(0..schema.kinds.len());
        kinds.retain(|&kind| schema.has_type(kind, &variable.types));
        let needs = match &self.action.precondition {
            Formula::And(parts) => parts,
            one => std::slice::from_ref(one),
        };
        for need in needs {
            if let Formula::Atom(Application { head, terms }) = need
                && let Some(place) = terms.iter().position(|own| *own == term)
                && !schema.vocabulary.is_fluent(*head)
            {
                let (part, head) = (Part::Start, *head);
                let sorts = self.sorts.get(&Relation { part, head });
                kinds.retain(|&kind| {
                    schema.kinds[kind].marker == Some(head)
                        || sorts.into_iter().flatten().any(|own| own.0[place] == kind)
                });
            }
        }
        kinds
    }

    fn stays_among(&self, relation: Relation, sorts: &[Vec<KindId>]) -> bool {
        let mut adds = (self.effect.adds.iter()).filter(|own| own.head == relation.head);
        adds.all(|atom| {
            let kinds = Vec::from_iter(atom.terms.iter().map(|&own| self.kinds(own)));
            let kinds = Vec::from_iter(kinds.iter().map(Vec::as_slice));
            product(&kinds).all(|sort| sorts.iter().any(|own| own[..] == sort[..]))
        })
    }

    /// Whether for each literal of the clause that it may make false, it makes another true.
    fn keeps(&self, kind: Option<KindId>, literals: &[(View, bool)]) -> bool {
        let changes = |sign: bool| match sign {
            true => &self.effect.adds,
            false => &self.effect.deletes,
        };
        let is_of = |view: &View, atom: &Application| {
            (view.relation.part, view.relation.head) == (Part::Start, atom.head)
        };
        let subject = |view: &View, atom: &Application| Some(atom.terms[*view.places.first()?]);
        let may_be = |term, kind: Option<_>| kind.is_none_or(|own| self.kinds(term).contains(&own));
        let is_made_true = |object: Option<Term>, (view, sign): &(View, bool)| {
            let must_be = |(&term, own): (&Term, &Option<KindId>)| {
                own.is_none()
                    || (Some(term) == object && *own == kind)
                    || self.kinds(term).iter().all(|&other| Some(other) == *own)
            };
            // One delete leaves other atoms of a wider predicate, and an add would undo it.
            let mut adds = self.action.effects.iter().flat_map(|own| &own.adds);
            (*sign || (view.kinds.len() == 1 && !adds.any(|atom| is_of(view, atom))))
                && changes(*sign).iter().any(|atom| {
                    is_of(view, atom)
                        && subject(view, atom) == object
                        && atom.terms.iter().zip(&view.kinds).all(must_be)
                })
        };
        literals.iter().all(|(view, sign)| {
            let threatens = |atom: &&Application| {
                is_of(view, atom)
                    && subject(view, atom).is_none_or(|own| may_be(own, kind))
                    && (atom.terms.iter().zip(&view.kinds)).all(|(&own, &kind)| may_be(own, kind))
            };
            (changes(!sign).iter().filter(threatens))
                .all(|atom| (literals.iter()).any(|own| is_made_true(subject(view, atom), own)))
        })
    }
}
