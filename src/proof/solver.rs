//! Decides whether closed formulas have a model, by giving ground instances of them to varisat.
//!
//! A formula with a quantifier in front is at first a mere propositional variable. Each round
//! reads a [`World`] off the SAT model and evaluates the formulas in it. If all are true, it is a
//! model. If not, the solver adds what the SAT model has overlooked:
//!
//! - for a false `∃x φ` and objects `t` that exist, that `φ(t)` is false;
//! - for a true one, a new witness `c` that then exists, with `φ(c)`;
//! - an instance of congruence, since a witness may equal any object of its kind.
//!
//! Each such clause is true in every model, once the witnesses are chosen well. So a refutation
//! holds for all sizes, whichever instances were picked and whatever the joins have answered.

use std::io;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use varisat::{ExtendFormula, Lit, ProofFormat};

use super::formula::{Block, Formula, Kinds, Term, and, each_kind, exists, is, or};
use super::graph::Tuple;
use super::logic::Logic;
use super::work::{Gap, Work};
use super::world::World;

/// The instances of one formula that a round adds at most.
const INSTANCES: usize = 6;
/// A witness with a longer line of ancestors is first taken to be an object that is there already.
/// That keeps models finite. A refutation never rests on it.
const FREE_DEPTH: u32 = 3;
/// With more witnesses than this the models are most likely all infinite.
const MAX_OBJECTS: usize = 100;
/// The prices of a call of varisat, of a byte that it learns and of a new formula, in units of work.
const BYTE: u64 = 1;
const ROUND: u64 = 200;
const NODE: u64 = 12;

pub(super) enum Answer {
    /// The claims with these indices have no model.
    Refuted(Vec<usize>),
    Model(World),
    Unknown,
}

/// Charges for the clauses that varisat learns, as it writes them to its proof. A failed write is
/// the only way to stop it.
struct Meter(Rc<Work>);

impl io::Write for Meter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.0.spend(BYTE * bytes.len() as u64) {
            true => Ok(bytes.len()),
            false => Err(io::ErrorKind::QuotaExceeded.into()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Object {
    kind: Kinds,
    exists: Lit,
    depth: u32,
}

pub(super) struct Solver<'a> {
    logic: &'a Logic,
    work: Rc<Work>,
    sat: varisat::Solver<'static>,
    yes: Lit,
    literals: FxHashMap<Formula, Lit>,
    atoms: Vec<(usize, Tuple, Lit)>,
    equations: IndexMap<(u32, u32), Lit, FxBuildHasher>,
    /// The constants of the domain, and then the witnesses.
    objects: Vec<Object>,
    /// By the literal of an existential formula and the objects.
    instances: FxHashMap<(Lit, Tuple), Formula>,
    /// What a true existential formula implies.
    witnessed: FxHashMap<Lit, Formula>,
    /// Each says that a witness is no new object.
    guesses: Vec<Lit>,
    model: Vec<bool>,
}

/// What a round has found lacking.
#[derive(Default)]
struct Lacking {
    instances: Vec<(Lit, Rc<Block>, Tuple)>,
    witnesses: Vec<(Lit, Rc<Block>)>,
}

impl<'a> Solver<'a> {
    pub fn new(logic: &'a Logic, work: &Rc<Work>) -> Self {
        let mut sat = varisat::Solver::new();
        sat.write_proof(Meter(Rc::clone(work)), ProofFormat::Varisat);
        let yes = sat.new_lit();
        sat.add_clause(&[yes]);
        let constant = |&kind| Object {
            kind,
            exists: yes,
            depth: 0,
        };
        Self {
            logic,
            work: Rc::clone(work),
            sat,
            yes,
            literals: FxHashMap::default(),
            atoms: Vec::new(),
            equations: IndexMap::default(),
            objects: logic.taxonomy.constants.iter().map(constant).collect(),
            instances: FxHashMap::default(),
            witnessed: FxHashMap::default(),
            guesses: Vec::new(),
            model: Vec::new(),
        }
    }

    /// Whether the claims can all be true. What it learns serves later calls with other claims.
    pub fn check(&mut self, claims: &[&Formula]) -> Result<Answer, Gap> {
        let asserted = Vec::from_iter(claims.iter().map(|own| self.literal(own)));
        while self.objects.len() <= MAX_OBJECTS + self.logic.taxonomy.constants.len() {
            self.work.spend(ROUND + 2 * self.literals.len() as u64);
            self.work.check()?;
            self.sat.assume(&[&asserted[..], &self.guesses].concat());
            match self.sat.solve() {
                Ok(true) => self.read_model(),
                Ok(false) => {
                    let core = self.sat.failed_core().unwrap_or_default().to_vec();
                    if self
                        .guesses
                        .extract_if(.., |own| core.contains(own))
                        .count()
                        > 0
                    {
                        continue;
                    }
                    let used = (0..claims.len()).filter(|&at| core.contains(&asserted[at]));
                    return Ok(Answer::Refuted(used.collect()));
                }
                Err(_) => return self.work.check().map(|()| Answer::Unknown),
            }
            let Some(world) = self.world() else { continue };
            let (mut lacking, mut is_model) = (Lacking::default(), true);
            for claim in claims.iter().filter(|own| !world.satisfies(own)) {
                is_model = false;
                self.explain(claim, true, &world, &mut lacking);
            }
            self.work.check()?;
            if is_model {
                return Ok(Answer::Model(world));
            } else if !self.add(lacking) {
                break;
            }
        }
        Ok(Answer::Unknown)
    }

    /// Whether it has so many witnesses, most of them for models that are ruled out by now, that
    /// a new solver would be faster.
    pub fn is_cluttered(&self) -> bool {
        self.objects.len() > MAX_OBJECTS / 4 + self.logic.taxonomy.constants.len()
    }

    fn read_model(&mut self) {
        self.model.clear();
        for literal in self.sat.model().unwrap_or_default() {
            self.model
                .resize(self.model.len().max(literal.index() + 1), false);
            self.model[literal.index()] = literal.is_positive();
        }
    }

    fn value(&self, literal: Lit) -> bool {
        (self.model.get(literal.index()) == Some(&true)) == literal.is_positive()
    }

    /// The literal that stands for a closed formula.
    fn literal(&mut self, formula: &Formula) -> Lit {
        let object = |term: &Term| match *term {
            Term::Object(index, _) => index,
            Term::Variable(_) => unreachable!("the formula is closed"),
        };
        match formula {
            Formula::Not(inner) => return !self.literal(inner),
            Formula::Equal(one, other) => return self.equation(object(one), object(other)),
            Formula::Is(..) => unreachable!("the kind of an object is known"),
            Formula::Atom(relation, terms) if !self.logic.fits(*relation, terms) => {
                return !self.yes;
            }
            _ => {}
        }
        if let Some(&known) = self.literals.get(formula) {
            return known;
        }
        self.work.spend(NODE);
        let whole = self.sat.new_lit();
        self.literals.insert(formula.clone(), whole);
        if let Formula::Atom(relation, terms) = formula {
            self.atoms
                .push((*relation, terms.iter().map(object).collect(), whole));
        } else if let Formula::And(parts) = formula {
            let mut clause = vec![whole];
            for part in parts.iter() {
                let part = self.literal(part);
                self.sat.add_clause(&[!whole, part]);
                clause.push(!part);
            }
            self.sat.add_clause(&clause);
        }
        whole
    }

    fn equation(&mut self, one: u32, other: u32) -> Lit {
        let ends = (one.min(other), one.max(other));
        *self.equations.entry(ends).or_insert_with(|| {
            let literal = self.sat.new_lit();
            if (ends.1 as usize) < self.logic.taxonomy.constants.len() {
                self.sat.add_clause(&[!literal]);
            }
            literal
        })
    }

    /// The structure that the SAT model describes. If that gives one atom two values, the instances
    /// of congruence that it breaks are added instead.
    fn world(&mut self) -> Option<World> {
        // Each term is named by the oldest that equals it and exists.
        let mut named = Vec::from_iter(0..self.objects.len() as u32);
        for (&(older, newer), _) in self.equations.iter().filter(|own| self.value(*own.1)) {
            if self.value(self.objects[older as usize].exists) {
                named[newer as usize] = older.min(named[newer as usize]);
            }
        }
        let (mut seen, mut clashes) = (FxHashMap::default(), Vec::new());
        for (at, (relation, objects, literal)) in self.atoms.iter().enumerate() {
            let tuple = Tuple::from_iter(objects.iter().map(|&own| named[own as usize]));
            let earlier: usize = *seen.entry((*relation, tuple)).or_insert(at);
            if self.value(self.atoms[earlier].2) != self.value(*literal) {
                clashes.push([earlier, at].map(|own| self.atoms[own].clone()));
            }
        }
        if clashes.is_empty() {
            return Some(self.quotient(named));
        }
        for [(_, these, one), (_, those, other)] in clashes {
            let differing = these.into_iter().zip(those).filter(|own| own.0 != own.1);
            let apart = Vec::from_iter(differing.map(|(a, b)| !self.equation(a, b)));
            self.sat.add_clause(&[&apart[..], &[!one, other]].concat());
            self.sat.add_clause(&[&apart[..], &[one, !other]].concat());
        }
        None
    }

    fn quotient(&self, named: Vec<u32>) -> World {
        let kind = |(own, index): (&Object, u32)| match named[index as usize] == index {
            true if self.value(own.exists) => own.kind,
            _ => 0,
        };
        let kinds = self.objects.iter().zip(0..).map(kind).collect();
        let mut world = World::new(self.logic, kinds, named.clone(), &self.work);
        for (relation, objects, _) in self.atoms.iter().filter(|own| self.value(own.2)) {
            let tuple = Tuple::from_iter(objects.iter().map(|&own| named[own as usize]));
            if tuple.iter().all(|&own| world.kind(own) != 0) {
                world.set(*relation, &tuple, true);
            }
        }
        world
    }

    /// Finds why the SAT model gives `formula` this `value`, while the world gives it the other.
    fn explain(&mut self, formula: &Formula, value: bool, world: &World, lacking: &mut Lacking) {
        match formula {
            Formula::Atom(..) | Formula::Equal(..) | Formula::Is(..) => {}
            Formula::Not(inner) => self.explain(inner, !value, world, lacking),
            Formula::And(parts) if value => {
                for part in parts.iter().filter(|own| !world.satisfies(own)) {
                    self.explain(part, true, world, lacking);
                }
            }
            Formula::And(parts) => {
                let is_denied = |own: &&Formula| {
                    let literal = self.literal(own);
                    !self.value(literal)
                };
                if let Some(part) = parts.iter().find(is_denied) {
                    self.explain(part, false, world, lacking);
                }
            }
            Formula::Exists(block) if value => {
                let whole = self.literal(formula);
                match self.witnessed.get(&whole).cloned() {
                    Some(instance) => self.explain(&instance, true, world, lacking),
                    None => lacking.witnesses.push((whole, Rc::clone(block))),
                }
            }
            Formula::Exists(block) => {
                let whole = self.literal(formula);
                for tuple in world.members(block, &mut Vec::new(), INSTANCES) {
                    match self.instances.get(&(whole, tuple.clone())).cloned() {
                        Some(instance) => self.explain(&instance, false, world, lacking),
                        None => lacking.instances.push((whole, Rc::clone(block), tuple)),
                    }
                }
            }
        }
    }

    /// Adds the instances, or if there is none the witnesses of the oldest terms. Says whether
    /// there was anything to add.
    fn add(
        &mut self,
        Lacking {
            instances,
            witnesses,
        }: Lacking,
    ) -> bool {
        let has_instances = !instances.is_empty();
        for (whole, block, tuple) in instances {
            let objects = tuple.iter().map(|&own| (own, &self.objects[own as usize]));
            let (terms, mut clause): (Vec<_>, Vec<_>) = objects
                .map(|(index, own)| (Term::Object(index, own.kind), !own.exists))
                .unzip();
            let instance = block.at(&terms);
            clause.extend([whole, !self.literal(&instance)]);
            self.sat.add_clause(&clause);
            self.instances.insert((whole, tuple), instance);
        }
        let least = witnesses.iter().map(|own| self.depth(&own.1)).min();
        for (whole, block) in witnesses.iter().filter(|_| !has_instances) {
            if Some(self.depth(block)) == least && !self.witnessed.contains_key(whole) {
                let instance = self.witness(*whole, block);
                let literal = self.literal(&instance);
                self.sat.add_clause(&[!*whole, literal]);
                self.witnessed.insert(*whole, instance);
            }
        }
        has_instances || least.is_some()
    }

    /// The depth that the witnesses of a block get.
    fn depth(&self, block: &Block) -> u32 {
        let mut deepest = 0;
        block.body().any_term(&mut |term| {
            if let Term::Object(index, _) = term {
                deepest = deepest.max(self.objects[index as usize].depth);
            }
            false
        });
        deepest + 1
    }

    /// The body at new objects, which exist if the formula is true. A variable of several kinds
    /// is first split into cases.
    fn witness(&mut self, whole: Lit, block: &Block) -> Formula {
        if let Some(&wide) = block
            .variables
            .iter()
            .find(|own| !own.kinds.is_power_of_two())
        {
            let case = |kind| exists(&block.variables, and([is(wide, kind), block.body()]));
            return or(each_kind(wide.kinds).map(case));
        }
        let (depth, mut terms) = (self.depth(block), Vec::new());
        for kind in block.variables.iter().map(|own| own.kinds) {
            let index = self.objects.len() as u32;
            let older = (0..index).filter(|&own| self.objects[own as usize].kind == kind);
            let older = Vec::from_iter(older);
            if depth > FREE_DEPTH && !older.is_empty() {
                let guess = self.sat.new_lit();
                let mut clause = vec![!guess, !whole];
                for &other in &older {
                    let (same, exists) = (self.sat.new_lit(), self.objects[other as usize].exists);
                    let equation = self.equation(other, index);
                    self.sat.add_clause(&[!same, equation]);
                    self.sat.add_clause(&[!same, exists]);
                    clause.push(same);
                }
                self.sat.add_clause(&clause);
                self.guesses.push(guess);
            }
            self.objects.push(Object {
                kind,
                exists: whole,
                depth,
            });
            self.make_transitive(index, &older);
            terms.push(Term::Object(index, kind));
        }
        block.at(&terms)
    }

    /// Makes equality transitive among a new witness and the `older` objects of its kind. Without
    /// this, varisat would have to rule out each chain of equations by itself.
    fn make_transitive(&mut self, new: u32, older: &[u32]) {
        for (at, &one) in older.iter().enumerate() {
            self.work.spend(at as u64);
            for &other in &older[..at] {
                let [a, b, c] =
                    [(one, other), (one, new), (other, new)].map(|own| self.equation(own.0, own.1));
                for clause in [[a, !b, !c], [!a, b, !c], [!a, !b, c]] {
                    self.sat.add_clause(&clause);
                }
            }
        }
    }
}
