//! A state as a set of facts, and the truth of a formula in it.

use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::quantifier::{Level, Link, levels};
use crate::pddl::syntax::{Application, Axiom, Formula, Variable};
use crate::pddl::{Domain, Problem};
use crate::support::{Limit, Limits, Pace};

/// A predicate and its objects.
pub(super) type Ground = (u32, SmallVec<[u32; 4]>);

pub(super) fn ground(atom: &Application, binding: &[u32]) -> Ground {
    let objects = atom.terms.iter().map(|term| term.object(binding));
    (atom.head, objects.collect())
}

/// Derived atoms are tested last: each one that is asked for joins a fixed point.
fn is_late(formula: &Formula, derived: &[bool]) -> bool {
    matches!(formula, Formula::Atom(atom) if derived[atom.head as usize])
}

pub(super) struct World<'a> {
    pub domain: &'a Domain,
    pub problem: &'a Problem,
    /// The objects of each type.
    members: Vec<Vec<u32>>,
    /// The stratum and the rules of each derived predicate.
    rules: FxHashMap<u32, (usize, Vec<&'a Axiom>)>,
    /// The true atoms that are not derived, static ones too.
    facts: FxHashSet<Ground>,
    /// For each link that a quantifier has followed: the objects at its two places in all facts
    /// that have been true since.
    pairs: FxHashMap<Link, BTreeSet<[u32; 2]>>,
    /// The derived atoms whose truth in this state is settled.
    settled: FxHashMap<Ground, bool>,
    /// For each stratum, the atoms that the fixed point under way has asked for.
    asked: Vec<IndexSet<Ground, FxBuildHasher>>,
    /// By the address of a quantifier's body.
    quantifiers: FxHashMap<*const Formula, Rc<[Level<'a>]>>,
    /// The levels that have no solution for these objects, given what is settled.
    failed: FxHashSet<(*const Level<'a>, SmallVec<[u32; 4]>)>,
    pace: Pace<'a>,
    /// Once a limit is reached every loop ends at once, and no answer means anything.
    pub stopped: Option<Limit>,
}

impl<'a> World<'a> {
    pub fn initial(domain: &'a Domain, problem: &'a Problem, limits: &'a Limits) -> Self {
        let mut members = vec![Vec::new(); domain.types.len()];
        for (object, index) in problem.objects.iter().zip(0..) {
            for &own in &object.types {
                members[own as usize].push(index);
            }
        }
        let mut rules = FxHashMap::default();
        for (stratum, axioms) in domain.strata.iter().enumerate() {
            for axiom in axioms {
                let (_, own) = rules
                    .entry(axiom.predicate)
                    .or_insert((stratum, Vec::new()));
                own.push(axiom);
            }
        }
        let facts = problem.init.iter();
        let facts = facts.map(|fact| (fact.predicate, SmallVec::from_slice(&fact.objects)));
        Self {
            domain,
            problem,
            members,
            rules,
            facts: facts.collect(),
            pairs: FxHashMap::default(),
            settled: FxHashMap::default(),
            asked: vec![IndexSet::default(); domain.strata.len()],
            quantifiers: FxHashMap::default(),
            failed: FxHashSet::default(),
            pace: Pace::new(limits),
            stopped: None,
        }
    }

    /// Polls the limits, and says whether one has been reached.
    pub fn must_stop(&mut self) -> bool {
        self.stopped = self.stopped.or_else(|| self.pace.step().err());
        self.stopped.is_some()
    }

    /// Deletes first, so that an atom in both lists stays true.
    pub fn change(&mut self, deletes: &[Ground], adds: Vec<Ground>) {
        for atom in deletes {
            self.facts.remove(atom);
        }
        for (link, pairs) in &mut self.pairs {
            pairs.extend(adds.iter().filter_map(|atom| link.pair(atom.0, &atom.1)));
        }
        self.facts.extend(adds);
        self.settled.clear();
        self.failed.clear();
    }

    pub fn holds(&mut self, formula: &'a Formula, binding: &mut [u32]) -> bool {
        match formula {
            Formula::Atom(atom) if self.domain.derived[atom.head as usize] => {
                self.is_derived(ground(atom, binding))
            }
            Formula::Atom(atom) => self.facts.contains(&ground(atom, binding)),
            Formula::Equal(left, right) => left.object(binding) == right.object(binding),
            Formula::Not(inner) => !self.holds(inner, binding),
            Formula::And(parts) => {
                let derived = &self.domain.derived;
                let is_late = |part: &&Formula| is_late(part, derived);
                let early = parts.iter().filter(|part| !is_late(part));
                (early.chain(parts.iter().filter(is_late))).all(|part| self.holds(part, binding))
            }
            Formula::Or(parts) => parts.iter().any(|part| self.holds(part, binding)),
            Formula::Exists(variables, body) => self.can_make(body, true, variables, binding),
            Formula::Forall(variables, body) => !self.can_make(body, false, variables, binding),
        }
    }

    /// Whether some values of `variables` give `body` this `truth`. They stay in `binding`.
    pub fn can_make(
        &mut self,
        body: &'a Formula,
        truth: bool,
        variables: &'a [Variable],
        binding: &mut [u32],
    ) -> bool {
        if variables.is_empty() {
            return self.holds(body, binding) == truth;
        }
        let derived = &self.domain.derived;
        let known = self.quantifiers.entry(body).or_insert_with(|| {
            let mut levels = levels(variables, (body, truth), derived);
            for level in &mut levels {
                level.tests.sort_by_key(|test| is_late(test.0, derived));
            }
            levels.into()
        });
        let levels = Rc::clone(known);
        self.can_pass(&levels, binding)
    }

    fn can_pass(&mut self, levels: &[Level<'a>], binding: &mut [u32]) -> bool {
        let Some((level, later)) = levels.split_first() else {
            return true;
        };
        let question = level.depends_on.as_ref().map(|slots| {
            let objects = slots.iter().map(|&slot| binding[slot as usize]);
            (std::ptr::from_ref(level), objects.collect())
        });
        if (question.as_ref()).is_some_and(|own| self.failed.contains(own)) {
            return false;
        }
        let variable = std::slice::from_ref(level.variable);
        let test = &mut |world: &mut Self, binding: &mut [u32]| {
            let mut tests = level.tests.iter();
            tests.all(|&(test, truth)| world.holds(test, binding) == truth)
                && world.can_pass(later, binding)
        };
        let passes = match level.link {
            Some((link, from)) => {
                self.any_linked(level.variable, link, from.object(binding), binding, test)
            }
            None => self.any(variable, binding, test),
        };
        self.failed.extend(question.filter(|_| !passes));
        passes
    }

    /// As [`Self::any`], for the values that a fact may link to the object `from`.
    fn any_linked(
        &mut self,
        variable: &Variable,
        link: Link,
        from: u32,
        binding: &mut [u32],
        test: &mut dyn FnMut(&mut Self, &mut [u32]) -> bool,
    ) -> bool {
        let facts = self.facts.iter();
        (self.pairs.entry(link)).or_insert_with(|| {
            facts
                .filter_map(|atom| link.pair(atom.0, &atom.1))
                .collect()
        });
        let mut next = 0;
        while let Some(&[_, object]) = self.pairs[&link].range([from, next]..[from + 1, 0]).next() {
            if self.must_stop() {
                break;
            }
            (binding[variable.slot as usize], next) = (object, object + 1);
            if self.problem.objects[object as usize].is_of(&variable.types) && test(self, binding) {
                return true;
            }
        }
        false
    }

    /// Tries the values of `variables` until `test` passes.
    pub fn any(
        &mut self,
        variables: &[Variable],
        binding: &mut [u32],
        test: &mut dyn FnMut(&mut Self, &mut [u32]) -> bool,
    ) -> bool {
        let Some((variable, others)) = variables.split_first() else {
            return test(self, binding);
        };
        for (earlier, &own) in variable.types.iter().enumerate() {
            for index in 0..self.members[own as usize].len() {
                if self.must_stop() {
                    return false;
                }
                let object = self.members[own as usize][index];
                binding[variable.slot as usize] = object;
                let tried = self.problem.objects[object as usize].is_of(&variable.types[..earlier]);
                if !tried && self.any(others, binding, test) {
                    return true;
                }
            }
        }
        false
    }

    /// Computes the least fixed point of the atom's stratum, over just the atoms that it needs.
    ///
    /// Inside that computation an open atom of the same stratum counts as false for the time
    /// being. It occurs only positively there, so whatever is derived meanwhile is true.
    fn is_derived(&mut self, atom: Ground) -> bool {
        if let Some(&truth) = self.settled.get(&atom) {
            return truth;
        }
        let stratum = self.rules[&atom.0].0;
        let under_way = !self.asked[stratum].is_empty();
        self.asked[stratum].insert(atom.clone());
        if under_way {
            return false;
        }
        let mut tried = 0;
        loop {
            // Breadth first through what is new, then back: an atom needs those asked after it.
            let mut progress = false;
            while tried < self.asked[stratum].len() {
                progress |= self.try_rules(stratum, tried);
                tried += 1;
            }
            for index in (0..tried).rev() {
                progress |= self.try_rules(stratum, index);
            }
            if !progress && tried == self.asked[stratum].len() {
                break;
            }
        }
        for open in self.asked[stratum].drain(..) {
            self.settled.entry(open).or_insert(false);
        }
        self.settled[&atom]
    }

    /// Whether the asked atom at `index` was open, and a rule derives it now.
    fn try_rules(&mut self, stratum: usize, index: usize) -> bool {
        let atom = self.asked[stratum][index].clone();
        if self.must_stop() || self.settled.contains_key(&atom) {
            return false;
        }
        let derived = (0..self.rules[&atom.0].1.len()).any(|rule| {
            let axiom = self.rules[&atom.0].1[rule];
            let mut binding = atom.1.to_vec();
            binding.resize(axiom.slots, 0);
            let typed = (axiom.parameters.iter().zip(&atom.1))
                .all(|(own, &object)| self.problem.objects[object as usize].is_of(&own.types));
            typed && self.holds(&axiom.body, &mut binding)
        });
        if derived {
            self.settled.insert(atom, true);
            self.failed.clear();
        }
        derived
    }
}
