//! Lemmas: what a proof may take to be true in every state. Those that it uses are its premises.

use super::formula::{Block, Formula, and, implies, not, or};
use super::step::{Step, after, moved, some_moved};
use super::world::World;

#[derive(Clone, Debug)]
pub(super) enum Claim {
    Holds(Formula),
    /// The first set has at least as many members as the second.
    AtLeast(Block, Block),
}

impl Claim {
    pub fn holds(&self, world: &World) -> bool {
        let size = |set| world.members(set, &mut Vec::new(), usize::MAX).len();
        match self {
            Self::Holds(formula) => world.satisfies(formula),
            Self::AtLeast(supply, demand) => size(supply) >= size(demand),
        }
    }

    /// Enough for it to stay true under the steps. `None` if they cannot change it.
    pub fn kept_by(&self, steps: &[Step]) -> Option<Formula> {
        let is_touched = |own: &Formula| steps.iter().any(|step| step.touches(own));
        match self {
            Self::Holds(formula) => is_touched(formula).then(|| after(steps, formula)),
            // The demand gains nothing. The supply loses one tuple at most, and then the demand does too.
            Self::AtLeast(supply, demand) => [supply, demand]
                .iter()
                .any(|own| is_touched(&own.body()))
                .then(|| {
                    let loses = |set| some_moved(steps, set, false);
                    let is_worse = or([
                        some_moved(steps, demand, true),
                        moved(steps, supply, false).several(),
                    ]);
                    and([not(is_worse), implies(loses(supply), loses(demand))])
                }),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Lemma {
    pub claim: Claim,
    /// What the solver is told. It follows from the claim in every finite structure.
    pub gives: Formula,
    /// Its sentence, if it has a better one than its formula gives.
    pub sentence: Option<String>,
}

impl Lemma {
    pub fn new(formula: Formula) -> Self {
        Self {
            claim: Claim::Holds(formula.clone()),
            gives: formula,
            sentence: None,
        }
    }

    /// Counting: while there is demand, there is supply.
    pub fn at_least(supply: Block, demand: Block) -> Self {
        Self {
            gives: implies(demand.some(), supply.some()),
            claim: Claim::AtLeast(supply, demand),
            sentence: None,
        }
    }

    pub fn saying(self, sentence: String) -> Self {
        Self {
            sentence: Some(sentence),
            ..self
        }
    }
}
