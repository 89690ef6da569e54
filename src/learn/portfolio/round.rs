//! One round: each chosen strategy does its share of work, on the threads of the current pool.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::shares::Kind;
use super::standing::Step;
use crate::learn::goal_counter::GoalCounter;
use crate::learn::halt::Halt;
use crate::learn::lists::{Descent, ListSearch};
use crate::learn::options::Options;
use crate::learn::proof::Proof;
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
                Kind::NarrowCounter,
                Kind::Greedy(width),
                Kind::Lists(width),
                Kind::Proof(width),
            ]
        };
        let own = |kind| {
            let mut options = options.clone();
            options.limits = options.limits.with_meter();
            if !matches!(kind, Kind::Proof(_)) {
                options.limits = options.limits.with_stop(Arc::clone(&stop));
            }
            (kind, options)
        };
        Self {
            options: [first, 0, 2].into_iter().flat_map(kinds).map(own).collect(),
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
}

impl<'a> Portfolio<'a> {
    pub fn new(setting: &'a Setting<'a>, meters: &'a Meters) -> Self {
        Self {
            setting,
            meters,
            strategies: BTreeMap::new(),
        }
    }

    /// The steps are in a fixed order.
    pub fn round(&mut self, shares: Vec<(Kind, u64)>) -> Result<Vec<Step>, InputError> {
        let (setting, meters, shares) = (self.setting, self.meters, BTreeMap::from_iter(shares));
        for (kind, strategy) in std::mem::take(&mut self.strategies) {
            match shares.contains_key(&kind) {
                true => drop(self.strategies.insert(kind, strategy)),
                false => strategy.leave(),
            }
        }
        for &kind in shares.keys() {
            (self.strategies.entry(kind))
                .or_insert_with(|| begin(kind, setting, &meters.options[&kind]));
        }
        // The proof is taken last, since its own work can spread over the threads that are free.
        let strategies = self.strategies.iter_mut().par_bridge();
        let steps =
            strategies.map(|(&kind, own)| (kind, step(kind, own.as_mut(), shares[&kind], meters)));
        let steps: BTreeMap<_, _> = steps.collect();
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
        Kind::NarrowCounter => Box::new(GoalCounter::narrow(setting, options)),
        Kind::Greedy(width) => Box::new(Descent::from_goal_counter(setting, options, width)),
        Kind::Lists(width) => Box::new(ListSearch::new(setting, options, width)),
        Kind::Proof(width) => Box::new(Proof::new(setting, options, width)),
    }
}

/// Advances a strategy at least once, until it has done `share` or has a minimal sketch.
fn step(
    kind: Kind,
    strategy: &mut dyn Strategy,
    share: u64,
    meters: &Meters,
) -> Result<Step, InputError> {
    let (limits, mut findings) = (&meters.options[&kind].limits, Findings::default());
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
