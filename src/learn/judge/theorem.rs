//! Tries to prove a sketch for problems of every size.

use super::Judge;
use super::panel::Class;
use crate::learn::candidate::Verified;
use crate::learn::halt::Halt;
use crate::proof::{self, Options, UNITS_PER_MICROSECOND};
use crate::support::Limits;

impl Judge<'_> {
    /// Does so once for each candidate, unless its runs leave no hope.
    pub fn prove(&self, own: &mut Verified, limits: &Limits) -> Result<(), Halt> {
        if own.has_met_prover {
            return Ok(());
        }
        if own.is_whole() && !own.is_unproved && !self.fails(own, Class::Ordinary) {
            let options = Options::quick(own.saved_width(self.width), limits);
            let proof = proof::prove(&own.candidate.sketch, &self.solvable, &options);
            limits.spend(proof.work / UNITS_PER_MICROSECOND);
            limits.check()?;
            tracing::info!(proof.work, ?proof.gaps, "tried to prove a sketch");
            own.theorem = proof.theorem;
        }
        own.has_met_prover = true;
        Ok(())
    }
}
