//! Finds lemmas under which a method always applies, and which the transitions keep.
//!
//! An *obligation* is a closed formula that must have no model, together with some lemmas. The first
//! says that the goal is unmet and no method applies. Each lemma that a refutation uses brings one
//! more for each transition: that it applies and breaks the lemma. A model is answered with a lemma
//! that is false in it. If there is none, the lemma or method that brought the obligation is given up.

use std::rc::Rc;

use super::formula::{Block, Formula, and, exists, not};
use super::lemma::Lemma;
use super::logic::Logic;
use super::pool::Pool;
use super::solver::{Answer, Solver};
use super::step::Step;
use super::work::{Gap, Work};
use super::world::World;

/// What can happen in a run: an action, or a whole method.
pub(super) struct Transition {
    pub name: String,
    /// Where it can happen.
    pub guard: Block,
    pub steps: Vec<Step>,
}

/// A method as the induction sees it.
pub(super) struct Case {
    pub applies: Formula,
    /// What else must have no model if the method is used, and its name.
    pub flaw: Option<(String, Formula)>,
}

/// Formulas that have no model.
pub(super) struct Refutation {
    pub name: String,
    pub formulas: Vec<Formula>,
}

pub(super) struct Settled {
    pub premises: Vec<Lemma>,
    /// The indices of the cases that are used.
    pub cases: Vec<usize>,
    pub refutations: Vec<Refutation>,
}

pub(super) enum Failure {
    /// The obligation of this name could not be refuted, and has this model if one was found.
    Unsettled(String, Option<World>),
    Gap(Gap),
}

impl From<Gap> for Failure {
    fn from(gap: Gap) -> Self {
        Self::Gap(gap)
    }
}

/// A lemma, or that a method does not apply, which only the first obligation assumes.
struct Assumption {
    formula: Formula,
    lemma: Option<Lemma>,
    is_allowed: bool,
    /// Made when it is first used.
    obligations: Option<Vec<usize>>,
}

struct Obligation<'a> {
    name: String,
    formula: Formula,
    solver: Solver<'a>,
    /// The assumptions that models have called for.
    given: Vec<usize>,
    /// Those that its refutation uses.
    core: Option<Vec<usize>>,
}

pub(super) struct Induction<'a> {
    logic: &'a Logic,
    work: Rc<Work>,
    transitions: &'a [Transition],
    /// The axioms of the closures that are in play.
    axioms: Vec<Formula>,
    /// The cases come first.
    assumptions: Vec<Assumption>,
    obligations: Vec<Obligation<'a>>,
}

/// The axioms of each closure that `is_used`.
pub(super) fn axioms(logic: &Logic, is_used: impl Fn(usize) -> bool) -> Vec<Formula> {
    let used = (2 * logic.predicates()..logic.signatures.len()).filter(|&own| is_used(own));
    used.flat_map(|own| logic.axioms_of(own)).collect()
}

impl<'a> Induction<'a> {
    pub fn new(
        logic: &'a Logic,
        work: &Rc<Work>,
        transitions: &'a [Transition],
        cases: Vec<Case>,
    ) -> Self {
        let mut induction = Self {
            logic,
            work: Rc::clone(work),
            transitions,
            axioms: axioms(logic, |used| {
                cases
                    .iter()
                    .any(|case| case.applies.uses(|own| own == used))
            }),
            assumptions: Vec::new(),
            obligations: Vec::new(),
        };
        induction.oblige(
            "a method applies unless the goal is met".to_owned(),
            not(logic.is_goal()),
        );
        for case in cases {
            let flaws = case
                .flaw
                .map(|(name, formula)| induction.oblige(name, formula));
            induction.obligations[0]
                .given
                .push(induction.assumptions.len());
            induction.assumptions.push(Assumption {
                formula: not(case.applies),
                lemma: None,
                is_allowed: true,
                obligations: Some(Vec::from_iter(flaws)),
            });
        }
        induction
    }

    fn oblige(&mut self, name: String, formula: Formula) -> usize {
        self.obligations.push(Obligation {
            name,
            formula: self.logic.tidy(&formula),
            solver: Solver::new(self.logic, &self.work),
            given: Vec::new(),
            core: None,
        });
        self.obligations.len() - 1
    }

    /// Refutes all obligations, and then does without each assumption that it can.
    pub fn prove(mut self, pool: &mut Pool<'_>) -> Result<Settled, Failure> {
        self.settle(Some(pool))?;
        let mut settled = self.settled();
        for spared in self.used().0.into_iter().rev() {
            let cores = Vec::from_iter(self.obligations.iter().map(|own| own.core.clone()));
            let used = self.used().0;
            if !used.contains(&spared) {
                continue;
            }
            for (at, own) in self.assumptions.iter_mut().enumerate() {
                own.is_allowed = at != spared && used.contains(&at);
            }
            match self.settle(None) {
                Ok(()) => settled = self.settled(),
                Err(Failure::Gap(_)) => break,
                Err(Failure::Unsettled(..)) => {
                    (self.obligations.iter_mut().zip(cores))
                        .for_each(|(own, core)| own.core = core);
                }
            }
        }
        Ok(settled)
    }

    /// The assumptions that the first obligation rests on, directly or not, in their order. And
    /// the obligations that count, each with the assumption that brought it.
    fn used(&self) -> (Vec<usize>, Vec<(usize, Option<usize>)>) {
        let (mut used, mut obligations, mut at) = (Vec::new(), vec![(0, None)], 0);
        while let Some(&(obligation, _)) = obligations.get(at) {
            for &assumption in self.obligations[obligation].core.iter().flatten() {
                if !used.contains(&assumption) {
                    used.push(assumption);
                    let brought = self.assumptions[assumption].obligations.iter().flatten();
                    obligations.extend(brought.map(|&own| (own, Some(assumption))));
                }
            }
            at += 1;
        }
        used.sort_unstable();
        (used, obligations)
    }

    fn settle(&mut self, mut pool: Option<&mut Pool<'_>>) -> Result<(), Failure> {
        let mut first_failure = None;
        loop {
            for own in &mut self.obligations {
                own.core
                    .take_if(|core| core.iter().any(|&at| !self.assumptions[at].is_allowed));
            }
            let (used, obligations) = self.used();
            let Some(&(open, source)) = obligations
                .iter()
                .find(|own| self.obligations[own.0].core.is_none())
            else {
                return Ok(());
            };
            let Err(model) = self.refute(open, &used, &mut pool)? else {
                continue;
            };
            let failure = Failure::Unsettled(self.obligations[open].name.clone(), model);
            let Some(source) = source.filter(|_| pool.is_some()) else {
                return Err(first_failure.unwrap_or(failure));
            };
            // A lost lemma may be replaced. A lost method is most likely what the proof lacks.
            if self.assumptions[source].lemma.is_none() {
                first_failure.get_or_insert(failure);
            }
            self.assumptions[source].is_allowed = false;
        }
    }

    /// Gives an obligation a core, or else gives the model that no lemma answers, if it has one.
    fn refute(
        &mut self,
        open: usize,
        used: &[usize],
        pool: &mut Option<&mut Pool<'_>>,
    ) -> Result<Result<(), Option<World>>, Gap> {
        let core = loop {
            let Obligation {
                formula,
                solver,
                given,
                ..
            } = &mut self.obligations[open];
            let allowed = Vec::from_iter(
                given
                    .iter()
                    .copied()
                    .filter(|&at| self.assumptions[at].is_allowed),
            );
            let claims = allowed.iter().map(|&at| &self.assumptions[at].formula);
            let model = match solver.check(&Vec::from_iter(
                claims.chain(&self.axioms).chain([&*formula]),
            ))? {
                Answer::Refuted(core) => {
                    break Vec::from_iter(core.iter().filter_map(|&at| allowed.get(at).copied()));
                }
                Answer::Model(model) => model,
                Answer::Unknown => return Ok(Err(None)),
            };
            let is_broken = |&at: &usize| {
                let own = &self.assumptions[at];
                own.is_allowed && own.lemma.is_some() && !model.satisfies(&own.formula)
            };
            let mut broken = Vec::from_iter(used.iter().copied().filter(is_broken));
            if broken.is_empty() {
                broken.extend((0..self.assumptions.len()).find(is_broken));
            }
            if broken.is_empty() {
                let Some(lemma) = pool.as_mut().map_or(Ok(None), |own| own.false_in(&model))?
                else {
                    return self.work.check().map(|()| Err(Some(model)));
                };
                broken.push(self.assumptions.len());
                self.assumptions.push(Assumption {
                    formula: lemma.gives.clone(),
                    lemma: Some(lemma),
                    is_allowed: true,
                    obligations: None,
                });
            }
            given.extend(broken);
            if solver.is_cluttered() {
                *solver = Solver::new(self.logic, &self.work);
            }
        };
        for &at in &core {
            self.bring_obligations(at);
        }
        self.obligations[open].core = Some(core);
        Ok(Ok(()))
    }

    fn bring_obligations(&mut self, at: usize) {
        let Assumption {
            lemma: Some(lemma),
            obligations: None,
            ..
        } = &self.assumptions[at]
        else {
            return;
        };
        let (claim, mut brought) = (lemma.claim.clone(), Vec::new());
        for Transition { name, guard, steps } in self.transitions {
            if let Some(kept) = claim.kept_by(steps) {
                let breaks = exists(&guard.variables, and([guard.body(), not(kept)]));
                brought.push(self.oblige(format!("{name} keeps a premise"), breaks));
            }
        }
        self.assumptions[at].obligations = Some(brought);
    }

    fn settled(&self) -> Settled {
        let (used, obligations) = self.used();
        let refutation = |&(at, _): &(usize, _)| {
            let Obligation {
                name,
                formula,
                core,
                ..
            } = &self.obligations[at];
            let assumed = core
                .iter()
                .flatten()
                .map(|&own| &self.assumptions[own].formula);
            Refutation {
                name: name.clone(),
                formulas: self
                    .axioms
                    .iter()
                    .chain(assumed)
                    .chain([formula])
                    .cloned()
                    .collect(),
            }
        };
        Settled {
            premises: used
                .iter()
                .filter_map(|&at| self.assumptions[at].lemma.clone())
                .collect(),
            refutations: obligations.iter().map(refutation).collect(),
            cases: used
                .into_iter()
                .filter(|&at| self.assumptions[at].lemma.is_none())
                .collect(),
        }
    }
}
