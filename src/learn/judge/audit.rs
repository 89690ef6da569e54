//! Where made problems come from: the first draw, and the search for a failure of the best sketch.
//!
//! The figures that the output reports are those of an audit, on problems that are drawn for it
//! alone. No sketch was fitted to them or chosen by them.

use std::sync::Arc;

use fastrand::Rng;
use rayon::prelude::*;

use super::Judge;
use super::panel::{Class, Shelf, Trial};
use crate::learn::candidate::{Ran, Verified};
use crate::learn::halt::Halt;
use crate::learn::options::Options;
use crate::learn::outcome::Audit;
use crate::learn::plans::{Planned, Planner};
use crate::learn::steering::{
    AUDIT_PROBLEMS, DOUBTFUL_PROBLEMS, DRAWING_WORK, MADE_SIZES, PANEL_PROBLEMS, PARALLEL_RUNS,
    PLAN_STATES, STUCK_RUNS,
};
use crate::made::{Family, Made, Stressing, Style};
use crate::support::Limits;
use crate::task::Model;

/// The styles of the ordinary problems, in turn. Half have the proportions of the examples.
const STYLES: [Style; 4] = [
    Style::Ordinary,
    Style::MostlyMet,
    Style::Ordinary,
    Style::Skewed,
];

/// What `visit` makes of up to `count` problems of growing size, each with its style and the seed of
/// its order of successors.
fn draw<T: Send>(
    family: &Family,
    count: usize,
    rng: &mut Rng,
    limits: &Limits,
    visit: impl Fn(Made, Style, u64) -> Result<Option<T>, Halt> + Sync,
) -> Result<Vec<T>, Halt> {
    let most = (4 * family.largest()).clamp(*MADE_SIZES.start(), *MADE_SIZES.end());
    let least = family.largest().clamp(1, most / 4);
    // Small problems are cheap to run and to learn from, so there are more of them.
    let size = |index: usize| least + (most - least) * index.pow(2) / (count - 1).pow(2);
    let draws = Vec::from_iter((0..count).map(|index| (index, rng.u64(1..1 << 20))));
    let (mut all, end) = (Vec::new(), limits.spent() + DRAWING_WORK);
    for batch in (draws.chunks(PARALLEL_RUNS)).take_while(|_| limits.spent() < end) {
        let visits = batch.par_iter().map(|&(index, seed)| {
            let style = STYLES[index % STYLES.len()];
            let made = family.make(style, size(index), seed, limits);
            limits.check()?;
            (made.map_err(Halt::Fault)?).map_or(Ok(None), |made| visit(made, style, seed))
        });
        all.extend(
            visits
                .collect::<Result<Vec<_>, Halt>>()?
                .into_iter()
                .flatten(),
        );
    }
    Ok(all)
}

/// The problem with its class, and with a plan if one search for the goal soon finds it, or else if
/// it `is_urgent` one for each goal. None if it has no plan.
fn planned(
    mut made: Made,
    style: Style,
    is_urgent: bool,
    limits: &Limits,
) -> Result<Option<(Made, Class)>, Halt> {
    let task = &made.task;
    let planner = Planner { task, limits };
    made.plan = match planner.whole(&task.initial_state(), PLAN_STATES)? {
        Planned::NoPlan => return Ok(None),
        Planned::GaveUp if is_urgent => planner.solve(0)?,
        found => planner.replayed(found)?,
    };
    let class = match (&made.plan, style) {
        (None, _) => Class::Unsure,
        (_, Style::Skewed) => Class::Lawful,
        _ => Class::Ordinary,
    };
    Ok(Some((made, class)))
}

impl<'a> Judge<'a> {
    /// Adds ordinary problems of several sizes.
    pub fn draw(
        &mut self,
        family: &Family,
        shelf: &'a Shelf,
        options: &Options,
    ) -> Result<(), Halt> {
        let (limits, mut rng) = (&options.limits, Rng::with_seed(options.seed));
        let visit = |made, style, seed| {
            Ok(planned(made, style, false, limits)?.map(|own| (own, style, seed)))
        };
        let drawn = draw(family, PANEL_PROBLEMS, &mut rng, limits, visit)?;
        tracing::info!(
            problems = drawn.len(),
            work = limits.spent(),
            "drew the panel"
        );
        for ((made, class), style, seed) in drawn {
            let par = (made.plan.as_ref().map(|own| own.1)).filter(|_| style == Style::MostlyMet);
            self.admit(shelf.alloc(Arc::new(made)), class, seed, par);
        }
        Ok(())
    }

    /// Runs the sketch on new ordinary problems, and stresses it. What it fails
    /// joins the panel, and so does what takes a wider search than it has needed so far.
    pub fn audit(
        &mut self,
        best: &Verified,
        family: &Family,
        shelf: &'a Shelf,
        options: &Options,
    ) -> Result<Audit, Halt> {
        let limits = &options.limits;
        let mut rng = Rng::with_seed(!options.seed ^ self.panel.len() as u64);
        let (sketch, needed_width) = (&best.candidate.sketch, best.used_width());
        let (width, was_strained) = (best.saved_width(self.width), self.score(best).strained > 0);
        let visit = |made: Made, style, seed| {
            let objects = made.task.instance().objects.len();
            let ran = Trial::apart(&made.task, seed).run(&best.candidate, width, limits)?;
            let (is_solved, is_news) = match ran {
                Ran::Solved {
                    width, is_strained, ..
                } => {
                    let is_strained = is_strained && self.first_width < 2;
                    (true, width > needed_width || is_strained && !was_strained)
                }
                Ran::Stuck | Ran::CutShort => (false, true),
            };
            let news = is_news.then(|| planned(made, style, true, limits));
            let news = news.transpose()?.flatten();
            let has_plan = is_solved || news.as_ref().is_some_and(|own| own.0.plan.is_some());
            Ok(has_plan.then_some((objects, is_solved, news.zip(Some(seed)))))
        };
        let runs = draw(family, AUDIT_PROBLEMS, &mut rng, limits, visit)?;
        let mut audit = Audit {
            total: runs.len(),
            solved: runs.iter().filter(|own| own.1).count(),
            largest: runs.iter().map(|own| own.0).max().unwrap_or(0),
            stressed: 0,
        };
        // While the panel shows such failures, more of them would teach nothing.
        let is_known = self.fails(best, Class::Ordinary);
        let news = runs
            .into_iter()
            .filter_map(|own| own.2.filter(|_| !is_known));
        for ((made, class), seed) in news.take(STUCK_RUNS) {
            self.admit(shelf.alloc(Arc::new(made)), class, seed, None);
        }

        // The searches share the effort. All but the first leave out any margin, which hides faults
        // on small problems, and the last asks for goals that no example has.
        // A theorem's premises may hold of the examples by chance, so it only makes them brief.
        let effort = if best.theorem.is_some() {
            1
        } else {
            options.effort
        };
        let work = Stressing::BRIEF * u64::from(effort) / PARALLEL_RUNS as u64;
        let searches = Vec::from_iter((1..=PARALLEL_RUNS).map(|number| Stressing {
            work,
            new_goals: match number {
                PARALLEL_RUNS => family.likely_goals(),
                _ => Vec::new(),
            },
            ..Stressing::new(
                [needed_width, width][usize::from(number == 1)],
                rng.u64(..),
                limits,
            )
        }));
        let stresses = searches.par_iter().map(|own| family.stress(sketch, own));
        for stressed in (stresses.collect::<Result<Vec<_>, _>>()).map_err(Halt::Fault)? {
            audit.stressed += stressed.tried;
            if let Some(found) = stressed.counterexample {
                let doubtful = self.panel.iter().filter(|own| own.class == Class::Doubtful);
                let class = match found.made.breaks.is_empty() {
                    true => Class::Lawful,
                    false if doubtful.count() < DOUBTFUL_PROBLEMS => Class::Doubtful,
                    false => Class::Unsure,
                };
                self.admit(shelf.alloc(Arc::new(found.made)), class, found.seed, None);
            }
        }
        limits.check()?;
        Ok(audit)
    }
}
