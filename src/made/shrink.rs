//! Makes a counterexample small, within the laws that it keeps.

use super::draft::{Draft, Fact};
use super::fill::{Code, Dice};
use super::trial::{Counterexample, Trial, Tried};
use crate::support::InputError;

/// Passes that change nothing before it stops. Repairs are random, so a second one may succeed.
const IDLE_PASSES: usize = 2;

/// A counterexample with its draft.
type Failure = (Box<Counterexample>, Draft);

impl Trial<'_> {
    /// Takes away objects and goals, and mends broken laws, while the sketch still fails and the
    /// work is below `end`.
    pub(super) fn shrink(
        &self,
        mut best: Failure,
        end: u64,
        dice: &mut Dice<'_>,
    ) -> Result<Box<Counterexample>, InputError> {
        let (family, mut idle) = (self.family, 0);
        let goes_on = |dice: &Dice<'_>| dice.work < end && dice.limits.check().is_ok();
        while idle < IDLE_PASSES {
            idle += 1;
            // Whole runs of objects go first: a large problem has few that matter.
            let mut chunk = best.1.things().len().div_ceil(4);
            while chunk > 0 {
                let mut start = 0;
                while start < best.1.things().len() && goes_on(dice) {
                    let gone = self.removable(&best.1, start, chunk, idle > 1, dice);
                    match !gone.is_empty() && self.cut(&mut best, &gone, None, None, dice)? {
                        true => idle = 0,
                        false => start += chunk,
                    }
                }
                chunk /= 2;
            }
            for index in (0..best.1.facts().len()).rev() {
                let fact = best.1.facts().get_index(index).cloned();
                let goal = fact.filter(|own| own.relation.part.is_goal() && goes_on(dice));
                if goal.is_some() && self.cut(&mut best, &[], goal, None, dice)? {
                    idle = 0;
                }
            }
            for law in best.0.made.breaks.clone() {
                let is_due = !family.laws[law].law.is_vocabulary() && goes_on(dice);
                if is_due && self.cut(&mut best, &[], None, Some(law), dice)? {
                    idle = 0;
                }
            }
        }
        Ok(best.0)
    }

    /// Of `count` objects from `start`, those that leave one of their kind. If `is_wide`, also one
    /// of each kind that has as many, for what comes in pairs.
    fn removable(
        &self,
        draft: &Draft,
        start: usize,
        count: usize,
        is_wide: bool,
        dice: &mut Dice<'_>,
    ) -> Vec<u32> {
        let mut gone = Vec::from_iter(start as u32..draft.things().len().min(start + count) as u32);
        let mut left = draft.counts();
        if let (&[one], true) = (&gone[..], is_wide) {
            let own = draft.kind(one);
            let twins = (0..left.len()).filter(|&kind| kind != own && left[kind] == left[own]);
            gone.extend(twins.filter_map(|kind| dice.rng.choice(draft.members(kind))));
        }
        gone.retain(|&object| {
            let left = &mut left[draft.kind(object)];
            let may_go = *left > 1 && !self.family.schema().is_constant(draft.kind(object));
            *left -= usize::from(may_go);
            may_go
        });
        gone
    }

    /// Tries `best` without these objects and this atom, and under one more law.
    fn cut(
        &self,
        best: &mut Failure,
        objects: &[u32],
        atom: Option<Fact>,
        law: Option<usize>,
        dice: &mut Dice<'_>,
    ) -> Result<bool, InputError> {
        let family = self.family;
        let kept = (0..family.laws.len())
            .filter(|own| law == Some(*own) || !best.0.made.breaks.contains(own));
        let code = Code::new(kept.map(|own| &family.laws[own].law));
        let stays = |draft: &Draft, fact: &Fact| {
            atom.as_ref() != Some(fact) && (law.is_none() || code.allows(draft, fact))
        };
        let draft = best
            .1
            .retaining(family.schema(), |own| !objects.contains(&own), stays);
        dice.work += best.1.size() as u64;
        let rank = |own: &Draft, breaks: usize| (breaks, own.things().len(), own.facts().len());
        let before = rank(&best.1, best.0.made.breaks.len());
        let draft = family.fill(draft, &code, &family.agenda, dice);
        let Some(draft) = draft.filter(|own| rank(own, family.breaks(own).len()) < before) else {
            return Ok(false);
        };
        let mut seeds = vec![0, best.0.seed, 1];
        seeds.dedup();
        let Tried::Failed(smaller) = self.on_draft(&draft, &seeds, dice)? else {
            return Ok(false);
        };
        *best = (smaller, draft);
        Ok(true)
    }
}
