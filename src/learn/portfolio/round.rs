//! One round: each chosen strategy does its share of work, on the threads of the current pool.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::shares::Kind;
use super::standing::Step;
use crate::learn::candidate::Verified;
use crate::learn::goal_counter::GoalCounter;
use crate::learn::halt::Halt;
use crate::learn::lists::{Descent, ListSearch};
use crate::learn::options::Options;
use crate::learn::proof::Proof;
use crate::learn::pruning::Pruner;
use crate::learn::score::Score;
use crate::learn::strategy::{Findings, Strategy};
use crate::learn::training::Setting;
use crate::support::InputError;

/// The options of each strategy that a run may have. Each counts its own work.
pub struct Meters {
    options: BTreeMap<Kind, Options>,
    /// The proof at the first width. Its minimal sketch makes all that the others find idle, so it
    /// stops them, and their findings of that round are dropped.
    decisive: Kind,
    stop: Arc<AtomicBool>,
}

impl Meters {
    pub fn new(options: &Options) -> Self {
        let (first, stop) = (options.max_width.first(), Arc::default());
        let kinds = |width| {
            [
                Kind::GoalCounter(width),
                Kind::Greedy(width),
                Kind::Lists(width),
                Kind::Proof(width),
            ]
        };
        let kinds = [first, 0, 2].into_iter().flat_map(kinds);
        let own = |kind| {
            let mut options = options.clone();
            options.limits = options.limits.with_meter();
            if !matches!(kind, Kind::Proof(_)) {
                options.limits = options.limits.with_stop(Arc::clone(&stop));
            }
            (kind, options)
        };
        Self {
            options: kinds.chain([Kind::Pruning]).map(own).collect(),
            decisive: Kind::Proof(first),
            stop,
        }
    }
}

/// The strategies that are at work.
pub struct Portfolio<'a> {
    setting: &'a Setting<'a>,
    meters: &'a Meters,
    strategies: BTreeMap<Kind, Box<dyn Strategy + 'a>>,
    /// The shares of each so far, less its work. A step cannot be cut, and may take many shares.
    credits: BTreeMap<Kind, i128>,
    pruner: Pruner<'a>,
}

impl<'a> Portfolio<'a> {
    pub fn new(setting: &'a Setting<'a>, meters: &'a Meters) -> Self {
        Self {
            setting,
            meters,
            strategies: BTreeMap::new(),
            credits: BTreeMap::new(),
            pruner: Pruner::new(setting, &meters.options[&Kind::Pruning]),
        }
    }

    pub fn prune(&mut self, sketch: &mut Verified) -> Result<Step, InputError> {
        let limits = &self.meters.options[&Kind::Pruning].limits;
        let before = limits.spent();
        let goes_on = match self.pruner.prune(sketch) {
            Ok(()) => Ok(true),
            Err(Halt::Limit(limit)) => Err(limit),
            Err(Halt::Fault(error)) => return Err(error),
        };
        Ok(Step {
            kind: Kind::Pruning,
            work: limits.spent() - before,
            findings: Findings::default(),
            goes_on,
        })
    }

    /// A strategy that has overdrawn its shares sits out. The steps are in a fixed order.
    pub fn round(
        &mut self,
        shares: Vec<(Kind, u64)>,
        rival: Option<Score>,
    ) -> Result<Vec<Step>, InputError> {
        let (setting, meters, shares) = (self.setting, self.meters, BTreeMap::from_iter(shares));
        for (kind, strategy) in std::mem::take(&mut self.strategies) {
            match shares.contains_key(&kind) {
                true => drop(self.strategies.insert(kind, strategy)),
                false => strategy.leave(),
            }
        }
        for (&kind, &share) in &shares {
            *self.credits.entry(kind).or_default() += i128::from(share);
            (self.strategies.entry(kind))
                .or_insert_with(|| begin(kind, setting, &meters.options[&kind]));
        }
        // The proof is taken last, since its own work can spread over the threads that are free.
        let due = self.strategies.iter_mut().filter_map(|(&kind, own)| {
            let credit = u64::try_from(self.credits[&kind]).ok()?;
            Some((kind, own, credit))
        });
        let steps = (due.par_bridge())
            .map(|(kind, own, credit)| (kind, step(kind, own.as_mut(), credit, rival, meters)));
        let steps: BTreeMap<_, _> = steps.collect();
        for Step { kind, work, .. } in steps.values().flatten() {
            *self.credits.entry(*kind).or_default() -= i128::from(*work);
        }
        let is_stopped = meters.stop.load(Ordering::Relaxed);
        let steps = steps
            .into_iter()
            .filter(|(kind, _)| !is_stopped || matches!(kind, Kind::Proof(_)));
        steps.map(|(_, step)| step).collect()
    }
}

impl Drop for Portfolio<'_> {
    fn drop(&mut self) {
        let strategies = std::mem::take(&mut self.strategies);
        strategies.into_values().for_each(Strategy::leave);
    }
}

fn begin<'a>(kind: Kind, setting: &'a Setting<'a>, options: &'a Options) -> Box<dyn Strategy + 'a> {
    match kind {
        Kind::GoalCounter(width) => Box::new(GoalCounter::new(setting, options, width)),
        Kind::Greedy(width) => Box::new(Descent::from_goal_counter(setting, options, width)),
        Kind::Lists(width) => Box::new(ListSearch::new(setting, options, width)),
        Kind::Proof(width) => Box::new(Proof::new(setting, options, width)),
        Kind::Pruning => unreachable!("it has no share"),
    }
}

/// Advances a strategy at least once, until it has done `share` or has a minimal sketch.
fn step(
    kind: Kind,
    strategy: &mut dyn Strategy,
    share: u64,
    rival: Option<Score>,
    meters: &Meters,
) -> Result<Step, InputError> {
    let limits = &meters.options[&kind].limits;
    let mut findings = Findings {
        rival,
        ..Findings::default()
    };
    let before = limits.spent();
    let clock = std::time::Instant::now();
    let goes_on = loop {
        limits.spend(1);
        match strategy.advance(&mut findings) {
            Ok(true) if limits.spent() - before < share && findings.minimal.is_none() => {}
            Ok(goes_on) => break Ok(goes_on),
            Err(Halt::Limit(limit)) => break Err(limit),
            Err(Halt::Fault(error)) => return Err(error),
        }
    };
    if kind == meters.decisive && findings.minimal.as_ref().is_some_and(|own| own.is_whole()) {
        meters.stop.store(true, Ordering::Relaxed);
    }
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
