//! Every problem of the laws up to a size, and a sketch on each in every order of successors.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::canonical::{Canonical, canonical};
use super::census::MAX_SORTS;
use super::draft::{Draft, Fact, product};
use super::family::Family;
use super::fill::{Code, Dice};
use super::laws::{Law, Need, Shape};
use super::stress::{Stressed, Stressing};
use super::trial::{Trial, Tried};
use crate::analysis::{Explored, Policy};
use crate::sketch::Sketch;
use crate::support::{InputError, Limit, Limits};

/// A problem with more states is only run. `check` has the same limit.
const MAX_STATES: usize = 200_000;

/// The orders in which a problem is run if the width does not show that all succeed.
const ORDERS: u64 = 32;

/// What became of all problems up to a size, besides what any stress tells.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Listed {
    /// The problems of the laws, up to renaming.
    pub problems: usize,
    /// Those that have no plan, or nothing to do.
    pub void: usize,
    /// Those for which it is not shown that every order succeeds, though none was seen to fail.
    pub unproved: usize,
}

impl Family {
    /// Checks the sketch on each problem of the laws with at most `most` objects of a kind,
    /// smallest first, until it fails.
    ///
    /// # Errors
    ///
    /// If a feature names something that the domain lacks, or the problems cannot be listed.
    pub fn exhaust(
        &self,
        sketch: &Sketch,
        most: usize,
        options: &Stressing,
    ) -> Result<(Stressed, Listed), InputError> {
        let trial = Trial {
            family: self,
            sketch,
            max_width: options.max_width,
            states: options.work,
            better: None,
        };
        let terminates = sketch
            .terminates(sketch.termination())
            .is_ok_and(|own| own.is_terminating());
        let mut dice = Dice::new(options.seed, &options.limits);
        let (mut result, mut listed) = (Stressed::default(), Listed::default());
        let mut judge = |draft: &Draft| -> Result<bool, InputError> {
            let made = match self.compile(draft, "listed", &options.limits) {
                Err(error) if error.limit().is_some() => {
                    result.limit = error.limit();
                    return Ok(true);
                }
                made => made?,
            };
            let explored = (made.as_ref())
                .map(|own| Explored::new("listed", &own.task, MAX_STATES, &options.limits));
            let is_proved = match explored {
                Some(Ok(problem)) if problem.optimal_length().is_some() => {
                    let holds = |own: Policy<'_>| own.is_reached_within(options.max_width);
                    Some(
                        terminates
                            && Policy::new(&problem, sketch)
                                .and_then(holds)
                                .unwrap_or(false),
                    )
                }
                Some(Err(_)) => Some(false),
                _ => None,
            };
            if is_proved == Some(false) {
                let seeds = Vec::from_iter(0..ORDERS);
                if let Tried::Failed(failure) = trial.on_draft(draft, &seeds, &mut dice)? {
                    result.counterexample = Some(*failure);
                }
            }
            let is_refuted = result.counterexample.is_some();
            if is_refuted || options.limits.check().is_ok() {
                listed.problems += 1;
                listed.void += usize::from(is_proved.is_none());
                listed.unproved += usize::from(is_proved == Some(false) && !is_refuted);
                result.tried += usize::from(is_proved.is_some());
                result.largest = draft.things().len();
            }
            Ok(is_refuted)
        };
        let mut error = None;
        let limit = self.list(most, &options.limits, &mut |draft| match judge(draft) {
            Ok(false) => ControlFlow::Continue(()),
            ended => {
                error = ended.err();
                ControlFlow::Break(())
            }
        })?;
        result.limit = (limit.or(result.limit)).filter(|_| result.counterexample.is_none());
        error.map_or(Ok((result, listed)), Err)
    }

    /// Shows `visit` each problem of the laws once up to renaming, by the number of objects. Gives
    /// the limit that cut this short.
    pub(super) fn list(
        &self,
        most: usize,
        limits: &Limits,
        visit: &mut dyn FnMut(&Draft) -> ControlFlow<()>,
    ) -> Result<Option<Limit>, InputError> {
        if self.maker.is_some() {
            return Err(InputError::new(
                &self.origin,
                "its problems cannot be listed",
            ));
        }
        let code = Code::new(self.all_laws());
        for total in 0..=most.saturating_mul(self.kinds.len()) {
            let mut counts = vec![0; self.kinds.len()];
            let flow = shares(&mut counts, 0, total, most, &mut |counts| {
                let mut draft = Draft::new(self.schema(), self.models()[0].example);
                for (&kind, &count) in self.kinds.iter().zip(counts) {
                    (0..count).for_each(|_| _ = draft.add_object(kind, None));
                }
                let mut listing = Listing::new(self, &code, &draft, limits, visit)?;
                listing.next_level(&mut draft, 0)
            });
            if let ControlFlow::Break(limit) = flow {
                return Ok(limit);
            }
        }
        Ok(limits.check().err())
    }
}

/// `Break(None)` if the visitor has had enough.
type Flow = ControlFlow<Option<Limit>>;

/// Each way to share out `total` among the counts from `at` on.
fn shares(
    counts: &mut [usize],
    at: usize,
    total: usize,
    most: usize,
    visit: &mut dyn FnMut(&[usize]) -> Flow,
) -> Flow {
    if at == counts.len() {
        return visit(counts);
    }
    let later = most.saturating_mul(counts.len() - at - 1);
    (total.saturating_sub(later)..=most.min(total)).try_for_each(|count| {
        counts[at] = count;
        shares(counts, at + 1, total - count, most, visit)
    })
}

/// Decides the atoms of one set of objects in turn. After each sort it drops what it has seen
/// under other names, since the laws do not look at names.
struct Listing<'a> {
    code: &'a Code<'a>,
    atoms: Vec<Fact>,
    /// For each atom, whether a sort starts with it, and the forms that were seen there.
    seen: Vec<Option<FxHashSet<Canonical>>>,
    limits: &'a Limits,
    visit: &'a mut dyn FnMut(&Draft) -> ControlFlow<()>,
}

impl<'a> Listing<'a> {
    fn new(
        family: &Family,
        code: &'a Code<'a>,
        draft: &Draft,
        limits: &'a Limits,
        visit: &'a mut dyn FnMut(&Draft) -> ControlFlow<()>,
    ) -> ControlFlow<Option<Limit>, Self> {
        let (mut atoms, mut seen) = (Vec::new(), Vec::new());
        for (&relation, sorts) in &family.agenda {
            for (sort, _) in sorts {
                if draft
                    .room(sort)
                    .saturating_add(atoms.len())
                    .max(sorts.len())
                    >= MAX_SORTS
                {
                    return ControlFlow::Break(Some(Limit::Atoms(MAX_SORTS)));
                }
                let lists = Vec::from_iter(sort.iter().map(|&kind| draft.members(kind)));
                for (at, objects) in product(&lists).enumerate() {
                    atoms.push(Fact { relation, objects });
                    seen.push((at == 0).then(FxHashSet::default));
                }
            }
        }
        seen.push(Some(FxHashSet::default()));
        ControlFlow::Continue(Self {
            code,
            atoms,
            seen,
            limits,
            visit,
        })
    }

    /// Goes on from a draft in which the atoms before `next` are decided.
    fn next_level(&mut self, draft: &mut Draft, next: usize) -> Flow {
        if let Err(limit) = self.limits.check() {
            return ControlFlow::Break(Some(limit));
        }
        if !self.may_be_completed(draft, next)
            || self.seen[next]
                .as_mut()
                .is_some_and(|seen| !seen.insert(canonical(draft)))
        {
            return ControlFlow::Continue(());
        }
        let Some(atom) = self.atoms.get(next).cloned() else {
            return (self.visit)(draft).map_break(|()| None);
        };
        self.next_level(draft, next + 1)?;
        if self.code.allows(draft, &atom) {
            let before = draft.facts().len();
            draft.insert(atom);
            self.next_level(draft, next + 1)?;
            draft.truncate(before);
        }
        ControlFlow::Continue(())
    }

    /// Whether the atoms from `next` on could meet each need that the last decision bears on.
    fn may_be_completed(&self, draft: &Draft, next: usize) -> bool {
        let open = &self.atoms[next..];
        let can_be_met = |need: Need<'_>| {
            let meets = |fact: &Fact| {
                (need.iter()).any(|(view, objects)| {
                    draft.shows(view, fact) && view.project(fact) == *objects
                })
            };
            open.iter().any(meets).then_some(())
        };
        let laws = match next.checked_sub(1) {
            Some(last) if !open.is_empty() => self.code.of(self.atoms[last].relation),
            _ => &self.code.laws,
        };
        laws.iter().all(|law| match law {
            _ if open.is_empty() => law.holds(draft),
            Law::One(_) => law.holds(draft),
            Law::Shape(Shape::Connected, view) => {
                open.iter().any(|own| own.relation == view.relation) || law.holds(draft)
            }
            _ => law.needs(draft, &mut { can_be_met }).is_some(),
        })
    }
}
