//! Proves a sketch for problems of every size. `docs/proofs.md` says what a theorem means.
//!
//! # The encoding
//!
//! A state of a problem, with its goal, is a first-order structure. It has a relation for each
//! predicate and one for its atoms in the goal, which is a conjunction of atoms.
//!
//! - Each object has one *kind*, and each place of a relation has a set of kinds, its *signature*.
//!   That the initial state and the goal keep to these is a premise. The signatures are closed under
//!   the actions' effects, so every later state keeps to them too. A kind may be empty.
//! - A derived predicate stands for its definition. Constants are distinct.
//! - A formula is true after a step exactly if its regression is true before.
//! - A *closure* of static steps is one more relation. The solver knows only that it is reflexive and
//!   transitive and has the steps, which is true of the real one.
//! - A count falls if it loses a tuple and gains none, and is unchanged if it does neither. A feature
//!   that is no condition and no count can be neither tested nor kept by a rule that a method fulfils.
//!
//! So each state of each problem that keeps the premises is a model of all that an obligation
//! assumes, and an obligation without a model holds at every size.
//!
//! # The parts
//!
//! | part | its job |
//! | --- | --- |
//! | `formula`, `kinds`, `logic`, `step` | formulas; a domain's relations and actions; regression |
//! | `language`, `progress` | from and to the feature language; when a rule accepts some steps |
//! | `world`, `graph` | a finite structure, and joins in it |
//! | `solver` | whether formulas have a model, by ground instances for varisat |
//! | `road`, `method` | travel as one step; methods, and where they apply |
//! | `lemma`, `pool`, `induction`, `setting` | the search for premises |
//! | `width` | the proof that SIW_R succeeds, with the argument for width |
//! | `routine`, `lift` | the proof that methods alone succeed, and where they come from |
//! | `statement`, `words`, `fingerprint`, `smt`, `follow` | the theorem in writing; its obligations for a referee; its use |

mod fingerprint;
mod follow;
mod formula;
mod graph;
mod induction;
mod kinds;
mod language;
mod lemma;
mod lift;
mod logic;
mod method;
mod pool;
mod progress;
mod road;
mod routine;
mod setting;
mod smt;
mod solver;
mod statement;
mod step;
#[cfg(test)]
mod tests;
mod width;
mod words;
mod work;
mod world;

use std::rc::Rc;

pub(crate) use follow::{broken_premises, follow};
use lemma::{Claim, Lemma};
use logic::Logic;
use progress::Rules;
use road::Road;
use setting::{Argument, Setting};
use work::{Gap, Work, lacks};
use world::World;

use crate::sketch::{Premise, Sketch, Theorem, rules_terminate};
use crate::support::{Limit, Limits};
use crate::task::Task;

/// What to prove, and with how much work.
#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub max_width: usize,
    /// The units of work for the proof that SIW_R succeeds.
    pub budget: u64,
    /// Those for the proof that methods alone succeed, which is tried if the first fails.
    pub methods_budget: u64,
    /// The user's laws, which are tried as premises before any other.
    pub laws: Vec<Premise>,
    /// Whether to write the obligations in SMT-LIB.
    pub writes_obligations: bool,
    pub limits: Limits,
}

/// About so many units of work take a microsecond.
pub(crate) const UNITS_PER_MICROSECOND: u64 = 15;

/// The budget for a proof during learning: a tenth of a second.
const QUICK: u64 = 100_000 * UNITS_PER_MICROSECOND;

impl Options {
    /// Tries only the proof that SIW_R succeeds, within a small budget.
    pub fn quick(max_width: usize, limits: &Limits) -> Self {
        Self {
            max_width,
            budget: QUICK,
            methods_budget: 0,
            laws: Vec::new(),
            writes_obligations: false,
            limits: limits.clone(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Proof {
    pub theorem: Option<Theorem>,
    /// In words: why it is not shown that SIW_R succeeds, and then why not that methods do.
    pub gaps: Vec<String>,
    /// The limit that cut it short.
    pub limit: Option<Limit>,
    /// Scripts that are `unsat`.
    pub obligations: Vec<String>,
    /// The units of work that it took.
    pub work: u64,
}

/// Seeks premises that all `examples` keep, and under which SIW_R with the sketch reaches the goal.
/// Failing that, it seeks methods that do.
///
/// An example without a plan rules out every theorem, so leave those out. The same input gives the
/// same result, unless a limit cuts it short.
pub(crate) fn prove(sketch: &Sketch, examples: &[&Task], options: &Options) -> Proof {
    let budget = options.budget.saturating_add(options.methods_budget);
    let (work, mut proof) = (
        Rc::new(Work::new(budget, &options.limits)),
        Proof::default(),
    );
    let mut setting = match work.within(budget, || setting(sketch, examples, options, &work)) {
        Ok(setting) => setting,
        Err(gap) => return proof.noting(gap, &work),
    };
    let searched = work.within(
        options.budget.saturating_sub(work.spent()),
        || match rules_terminate(&sketch.rules, &sketch.boolean(), sketch.termination) {
            true => width::prove(&setting, options.max_width),
            false => lacks("Sieve does not show that the rules terminate"),
        },
    );
    let width = |own: &Argument| usize::from(own.methods.iter().any(|own| own.0.travels()));
    if let Err(gap) =
        searched.and_then(|own| proof.state(&setting, &own, Some(width(&own)), options))
    {
        proof = proof.noting(gap, &work);
        if options.methods_budget > 0 && proof.limit.is_none() {
            let followed = routine::prove(&mut setting);
            if let Err(gap) = followed.and_then(|own| proof.state(&setting, &own, None, options)) {
                proof = proof.noting(gap, &work);
            }
        }
    }
    Proof {
        work: work.spent(),
        ..proof
    }
}

impl Proof {
    fn noting(mut self, gap: Gap, work: &Work) -> Self {
        self.gaps.push(match gap {
            Gap::Lacks(reason) => reason,
            Gap::Work => "the work that a proof is granted ran out".to_owned(),
            Gap::Limit(limit) => self.limit.insert(limit).to_string(),
        });
        Self {
            work: work.spent(),
            ..self
        }
    }

    fn state(
        &mut self,
        setting: &Setting<'_>,
        argument: &Argument,
        width: Option<usize>,
        options: &Options,
    ) -> Result<(), Gap> {
        self.theorem = Some(statement::theorem(setting, argument, width)?);
        if options.writes_obligations {
            self.obligations = argument
                .refutations
                .iter()
                .map(|own| smt::script(&setting.logic, own))
                .collect();
        }
        Ok(())
    }
}

fn setting<'a>(
    sketch: &'a Sketch,
    examples: &[&'a Task],
    options: &Options,
    work: &Rc<Work>,
) -> Result<Setting<'a>, Gap> {
    if examples.is_empty() {
        return lacks("there is no example with a plan, from which to take premises");
    }
    let mut logic = Logic::like(examples)?;
    let (roads, rules) = (Road::all(&mut logic), Rules::new(&mut logic, sketch));
    let law =
        |law: &Premise| match follow::claim(&mut logic, law.formula.formula.as_deref()).ok()? {
            Claim::Holds(formula) => Some(Lemma::new(formula).saying(law.sentence.clone())),
            Claim::AtLeast(supply, demand) => {
                Some(Lemma::at_least(supply, demand).saying(law.sentence.clone()))
            }
        };
    let laws = options.laws.iter().filter_map(law).collect();
    let mut examples = Vec::from_iter(
        examples
            .iter()
            .map(|&task| (task, World::of(&logic, task, work))),
    );
    examples.sort_by_key(|own| own.1.size());
    Ok(Setting {
        logic,
        rules,
        roads,
        examples,
        laws,
        work: Rc::clone(work),
    })
}
