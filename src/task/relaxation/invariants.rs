//! Groups of atoms of which at most one is true, proved on the schemas (Helmert, 2009).

use indexmap::IndexSet;

use crate::pddl::Domain;
use crate::pddl::syntax::{Application, Formula, Object, Schema, Term};
use crate::task::Pacer;
use crate::task::query::conjuncts;

/// Competition domains need a few hundred candidates at most. Stopping early only loses groups.
const MAX_CANDIDATES: usize = 2000;

/// Predicates, each with the positions of the objects that name a group. No action makes two atoms
/// of a group true in a state in which at most one was.
pub(crate) type Invariant = Vec<(u32, Vec<usize>)>;

impl Domain {
    /// Starts from single predicates, and adds one wherever an action adds to a group and takes nothing.
    /// They hold in each problem whose objects have the types that some of `objects` have.
    pub(crate) fn invariants(&self, objects: &[Object], pacer: &Pacer) -> Vec<Invariant> {
        let effects = self.schemas.iter().flat_map(|schema| &schema.effects);
        let mut candidates = IndexSet::new();
        for atom in effects.flat_map(|effect| &effect.adds) {
            let arity = atom.terms.len();
            for free in 0..=arity {
                let key = (0..arity).filter(|&at| at != free).collect();
                candidates.insert(vec![(atom.head, key)]);
            }
        }
        let flows: Vec<Flow> = self.schemas.iter().map(Flow::of).collect();
        let mut proved = Vec::new();
        for next in 0..MAX_CANDIDATES {
            let Some(candidate) = candidates.get_index(next).filter(|_| !pacer.tick()) else {
                break;
            };
            match flows
                .iter()
                .try_for_each(|flow| flow.keeps(candidate, objects))
            {
                Ok(()) => proved.push(candidate.clone()),
                Err(larger) => candidates.extend(larger),
            }
        }
        proved
    }
}

/// What a schema's actions make true, and what they give for it.
struct Flow<'a> {
    schema: &'a Schema,
    adds: Vec<&'a Application>,
    /// The predicates that a conditional effect adds.
    unsure: Vec<u32>,
    /// The preconditions that are deleted or added again.
    spends: Vec<&'a Application>,
}

fn key(invariant: &Invariant, atom: &Application) -> Option<Vec<Term>> {
    let (_, positions) = invariant.iter().find(|part| part.0 == atom.head)?;
    Some(positions.iter().map(|&at| atom.terms[at]).collect())
}

impl<'a> Flow<'a> {
    fn of(schema: &'a Schema) -> Self {
        let (mut adds, mut deletes, mut unsure) = (Vec::new(), Vec::new(), Vec::new());
        for effect in &schema.effects {
            if effect.variables.is_empty() && conjuncts((&effect.condition, true)).is_empty() {
                adds.extend(&effect.adds);
                deletes.extend(&effect.deletes);
            } else {
                unsure.extend(effect.adds.iter().map(|atom| atom.head));
            }
        }
        let needs = conjuncts((&schema.precondition, true)).into_iter();
        let spends = needs.filter_map(|conjunct| match conjunct {
            (Formula::Atom(atom), true) if deletes.contains(&atom) || adds.contains(&atom) => {
                Some(atom)
            }
            _ => None,
        });
        Self {
            schema,
            spends: spends.collect(),
            adds,
            unsure,
        }
    }

    /// Each atom that is added to a group must be paid for by one of that group. If not, it gives
    /// the larger candidates for which that could hold.
    fn keeps(&self, invariant: &Invariant, objects: &[Object]) -> Result<(), Vec<Invariant>> {
        if invariant.iter().any(|part| self.unsure.contains(&part.0)) {
            return Err(Vec::new());
        }
        let mut paid: Vec<(Vec<Term>, u32)> = Vec::new();
        for group in self.adds.iter().filter_map(|add| key(invariant, add)) {
            let pays = |atom: &&&Application| key(invariant, atom).as_ref() == Some(&group);
            let Some(price) = self.spends.iter().find(pays) else {
                return Err(self.extensions(invariant, &group));
            };
            // Two prices from one group cannot both be true, unless they are the same atom.
            let clashes = |(other, predicate): &(Vec<Term>, u32)| {
                let mut pairs = group.iter().zip(other);
                *predicate == price.head && pairs.all(|pair| self.may_be_equal(pair, objects))
            };
            if paid.iter().any(clashes) {
                return Err(Vec::new());
            }
            paid.push((group, price.head));
        }
        Ok(())
    }

    fn may_be_equal(&self, pair: (&Term, &Term), objects: &[Object]) -> bool {
        let is_unequal = |&(formula, sign): &(&Formula, bool)| match formula {
            Formula::Equal(left, right) => {
                !sign && (pair == (left, right) || pair == (right, left))
            }
            _ => false,
        };
        match pair {
            (Term::Object(left), Term::Object(right)) => left == right,
            (&Term::Variable(left), &Term::Variable(right))
                if !self.share_objects([left, right], objects) =>
            {
                false
            }
            _ => !(conjuncts((&self.schema.precondition, true)).iter()).any(is_unequal),
        }
    }

    fn share_objects(&self, slots: [u32; 2], objects: &[Object]) -> bool {
        let types = slots.map(|slot| &self.schema.parameters[slot as usize].types);
        (objects.iter()).any(|object| types.iter().all(|types| object.is_of(types)))
    }

    fn extensions(&self, invariant: &Invariant, group: &[Term]) -> Vec<Invariant> {
        let extended = |atom: &&Application| {
            let place = |term| atom.terms.iter().position(|other| other == term);
            let positions = group.iter().map(place).collect::<Option<Vec<_>>>()?;
            let fits = key(invariant, atom).is_none() && atom.terms.len() <= group.len() + 1;
            let mut larger = [&invariant[..], &[(atom.head, positions)]].concat();
            larger.sort();
            fits.then_some(larger)
        };
        self.spends.iter().filter_map(extended).collect()
    }
}
