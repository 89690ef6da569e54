//! One round: each chosen strategy does its share of work, on the threads of the current pool.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::shares::Kind;
use super::standing::{Standing, Step};
use crate::learn::candidate::Verified;
use crate::learn::goal_counter::GoalCounter;
use crate::learn::halt::Halt;
use crate::learn::improve::Improver;
use crate::learn::judge::Judge;
use crate::learn::lists::ListSearch;
use crate::learn::options::Options;
use crate::learn::proof::Proof;
use crate::learn::strategy::{Brief, Findings, Strategy};
use crate::learn::training::Setting;

/// The options of each strategy that a run may have, and of the judge. Each counts its own work.
pub struct Meters {
    options: BTreeMap<Kind, Options>,
    pub judge: Options,
    /// With no made problems, a minimal sketch from this proof makes all that the others find idle.
    /// So it stops them, and their findings of that round are dropped.
    decisive: Option<Kind>,
    stop: Arc<AtomicBool>,
}

impl Meters {
    pub fn new(options: &Options) -> Self {
        let (widths, stop) = (
            [options.max_width.first(), options.max_width.last()],
            Arc::default(),
        );
        let metered = || Options {
            limits: options.limits.clone().with_meter(),
            ..options.clone()
        };
        let own = |kind| {
            let mut options = metered();
            if !matches!(kind, Kind::Proof(_)) {
                options.limits = options.limits.with_stop(Arc::clone(&stop));
            }
            (kind, options)
        };
        let kinds = [Kind::GoalCounter, Kind::Lists, Kind::Proof].map(|kind| widths.map(kind));
        let kinds = kinds
            .into_iter()
            .flatten()
            .chain([Kind::Greedy, Kind::Improve]);
        Self {
            options: kinds.map(own).collect(),
            judge: metered(),
            decisive: options.family.is_none().then_some(Kind::Proof(widths[0])),
            stop,
        }
    }
}

/// The strategies that have begun.
pub struct Portfolio<'a> {
    setting: &'a Setting<'a>,
    meters: &'a Meters,
    strategies: BTreeMap<Kind, Box<dyn Strategy<'a> + 'a>>,
    /// The shares of each so far, less its work. A step cannot be cut, and may take many shares.
    credits: BTreeMap<Kind, i128>,
}

impl<'a> Portfolio<'a> {
    pub fn new(setting: &'a Setting<'a>, meters: &'a Meters) -> Self {
        Self {
            setting,
            meters,
            strategies: BTreeMap::new(),
            credits: BTreeMap::new(),
        }
    }

    /// A strategy that has overdrawn its shares sits out. The steps are in a fixed order.
    pub fn round(
        &mut self,
        shares: Vec<(Kind, u64)>,
        judge: &Judge<'a>,
        standing: &Standing,
    ) -> Result<Vec<Step>, Halt> {
        let (setting, meters, shares) = (self.setting, self.meters, BTreeMap::from_iter(shares));
        for (&kind, &share) in &shares {
            // What it had no use for is not saved up.
            let credit = self.credits.entry(kind).or_default();
            *credit = (*credit).min(0) + i128::from(share);
            (self.strategies.entry(kind))
                .or_insert_with(|| begin(kind, setting, &meters.options[&kind]));
        }
        let brief = Brief {
            judge,
            candidates: &standing.candidates,
            is_open: standing.overview.is_open(),
        };
        // The proof is taken last, since its own work can spread over the threads that are free.
        let due = self.strategies.iter_mut().filter_map(|(&kind, own)| {
            let credit = u64::try_from(self.credits[&kind]).ok()?;
            shares.contains_key(&kind).then_some((kind, own, credit))
        });
        let steps = due.par_bridge().map(|(kind, own, credit)| {
            (
                kind,
                step(kind, own.as_mut(), credit, &brief, standing.best(), meters),
            )
        });
        let steps: BTreeMap<_, _> = steps.collect();
        for Step {
            kind,
            work,
            goes_on,
            ..
        } in steps.values().flatten()
        {
            *self.credits.entry(*kind).or_default() -= i128::from(*work);
            if goes_on.is_err() {
                self.strategies.remove(kind);
            }
        }
        let is_stopped = meters.stop.load(Ordering::Relaxed);
        let steps = steps
            .into_iter()
            .filter(|(kind, _)| !is_stopped || matches!(kind, Kind::Proof(_)));
        steps.map(|(_, step)| step).collect()
    }
}

fn begin<'a>(
    kind: Kind,
    setting: &'a Setting<'a>,
    options: &'a Options,
) -> Box<dyn Strategy<'a> + 'a> {
    match kind {
        Kind::GoalCounter(width) => Box::new(GoalCounter::new(setting, options, width)),
        Kind::Greedy => Box::new(Improver::new(setting, options, true)),
        Kind::Improve => Box::new(Improver::new(setting, options, false)),
        Kind::Lists(width) => Box::new(ListSearch::new(setting, options, width)),
        Kind::Proof(width) => Box::new(Proof::new(setting, options, width)),
    }
}

/// Advances a strategy at least once, until it has done `share` or has a sketch that ends the run.
fn step<'a>(
    kind: Kind,
    strategy: &mut dyn Strategy<'a>,
    share: u64,
    brief: &Brief<'_, 'a>,
    rival: Option<&Verified>,
    meters: &Meters,
) -> Result<Step, Halt> {
    let limits = &meters.options[&kind].limits;
    let mut findings = Findings {
        rival: rival.cloned(),
        ..Findings::default()
    };
    let before = limits.spent();
    let clock = std::time::Instant::now();
    let goes_on = loop {
        limits.spend(1);
        let goes_on = strategy.advance(brief, &mut findings);
        let is_final =
            meters.decisive == Some(kind) && findings.candidates.iter().any(Verified::is_minimal);
        meters.stop.fetch_or(is_final, Ordering::Relaxed);
        match goes_on {
            Ok(true) if limits.spent() - before < share && !is_final => {}
            Ok(goes_on) => break Ok(goes_on),
            Err(Halt::Limit(limit)) => break Err(limit),
            Err(fault) => return Err(fault),
        }
    };
    let work = limits.spent() - before;
    tracing::debug!(
        ?kind,
        share,
        work,
        ?goes_on,
        micros = clock.elapsed().as_micros() as u64,
        "took a step"
    );
    Ok(Step {
        kind,
        work,
        findings,
        goes_on,
    })
}
