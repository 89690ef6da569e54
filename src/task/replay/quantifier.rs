//! The order in which the variables of a quantifier are tried, and when each conjunct is tested.

use crate::pddl::syntax::{Formula, Term, Variable};

/// A formula with the truth value that it must have.
pub(super) type Conjunct<'a> = (&'a Formula, bool);

/// A predicate, and two of its places.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Link(u32, [usize; 2]);

impl Link {
    /// The objects at those places, if the atom is of its predicate.
    pub fn pair(self, predicate: u32, objects: &[u32]) -> Option<[u32; 2]> {
        (predicate == self.0).then(|| self.1.map(|place| objects[place]))
    }
}

/// One variable of a quantifier.
pub(super) struct Level<'a> {
    pub variable: &'a Variable,
    /// The conjuncts whose last variable it is.
    pub tests: Vec<Conjunct<'a>>,
    /// A true atom among those that leads to the variable from this term, so that few objects can pass.
    pub link: Option<(Link, Term)>,
    /// The slots that this level and the later ones depend on, if that leaves out an earlier
    /// variable or this is the first: only then can it come to the same question twice.
    pub depends_on: Option<Vec<u32>>,
}

/// Each next variable is the one that completes the most conjuncts, so a chain is followed.
pub(super) fn levels<'a>(
    variables: &'a [Variable],
    body: Conjunct<'a>,
    derived: &[bool],
) -> Vec<Level<'a>> {
    let mut waiting = Vec::new();
    split(body, &mut waiting);
    let (mut open, mut levels) = (Vec::from_iter(variables), Vec::<Level>::new());
    while !open.is_empty() {
        let is_open = |slot: &u32| open.iter().any(|own| own.slot == *slot);
        let mut known = Vec::from_iter(waiting.iter().flat_map(|own| own.1.clone()));
        known.retain(|slot| !is_open(slot));
        known.sort_unstable();
        known.dedup();
        let is_unread = |level: &Level| !known.contains(&level.variable.slot);
        let may_repeat = levels.is_empty() || levels.iter().any(is_unread);

        let completes =
            |next: u32, slots: &[u32]| slots.iter().all(|slot| *slot == next || !is_open(slot));
        let completed = |&at: &usize| {
            let ready = waiting
                .iter()
                .filter(|own| completes(open[at].slot, &own.1));
            // A conjunct that ties it to another variable narrows it most.
            ready.map(|own| own.1.len()).sum::<usize>()
        };
        let best = (0..open.len()).rev().max_by_key(completed).unwrap_or(0);
        let ready = waiting.extract_if(.., |own| completes(open[best].slot, &own.1));
        let tests = Vec::from_iter(ready.map(|own| own.0));
        levels.push(Level {
            link: tests
                .iter()
                .find_map(|&test| link(test, open[best], derived)),
            tests,
            variable: open.remove(best),
            depends_on: may_repeat.then_some(known),
        });
    }
    levels
}

fn link(test: Conjunct, variable: &Variable, derived: &[bool]) -> Option<(Link, Term)> {
    let (Formula::Atom(atom), true) = test else {
        return None;
    };
    let is_own = |term: &Term| *term == Term::Variable(variable.slot);
    let from = atom.terms.iter().position(|term| !is_own(term))?;
    let link = Link(atom.head, [from, atom.terms.iter().position(is_own)?]);
    (!derived[atom.head as usize]).then_some((link, atom.terms[from]))
}

/// Lists the conjuncts, each with its free variables.
fn split<'a>(conjunct: Conjunct<'a>, all: &mut Vec<(Conjunct<'a>, Vec<u32>)>) {
    match conjunct {
        (Formula::Not(inner), truth) => split((inner, !truth), all),
        (Formula::And(parts), truth @ true) | (Formula::Or(parts), truth @ false) => {
            parts.iter().for_each(|part| split((part, truth), all));
        }
        _ => all.push((conjunct, conjunct.0.free_slots())),
    }
}
