//! Examples: what a sketch must accept and refuse among some pairs of states.

use crate::features::batch::{PairId, Pairs};
use crate::task::State;

/// The pairs at one distance. `P` names a pair, or its class.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Layer<P = PairId> {
    /// Pairs that lead to dead ends.
    pub dead: Vec<P>,
    /// The ways to serve the state from here; each needs all of its pairs to be good.
    pub options: Vec<Vec<P>>,
    /// Pairs that would end the search here without being an option of their own.
    pub others: Vec<P>,
}

/// Unless a premise is not good, the first layer with a good pair must have a good option and no
/// good dead end. An option with no pairs stands for goal states.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Demand<P = PairId> {
    pub premises: Vec<P>,
    pub layers: Vec<Layer<P>>,
}

impl<P: Copy + Ord> Demand<P> {
    pub fn holds(&self, mut good: impl FnMut(P) -> bool) -> bool {
        if !self.premises.iter().all(|&pair| good(pair)) {
            return true;
        }
        for layer in &self.layers {
            if layer.dead.iter().any(|&pair| good(pair)) {
                return false;
            }
            if layer
                .options
                .iter()
                .any(|option| option.iter().all(|&pair| good(pair)))
            {
                return true;
            }
            if layer.others.iter().any(|&pair| good(pair)) {
                return false;
            }
        }
        false
    }

    /// [`Self::holds`] for up to 64 sketches at once, with a bit for each.
    pub fn met_among(&self, all: u64, good: impl Fn(P) -> u64) -> u64 {
        let each_good = |pairs: &[P], among: u64| {
            let narrow = |among: u64, &pair: &P| Some(among & good(pair)).filter(|&left| left != 0);
            pairs.iter().try_fold(among, narrow).unwrap_or(0)
        };
        let mut open = each_good(&self.premises, all);
        let mut met = all & !open;
        for layer in &self.layers {
            layer.dead.iter().for_each(|&pair| open &= !good(pair));
            for option in &layer.options {
                if open == 0 {
                    return met;
                }
                met |= each_good(option, open);
                open &= !met;
            }
            layer.others.iter().for_each(|&pair| open &= !good(pair));
        }
        met
    }

    /// Whether every sketch meets it.
    pub fn is_trivial(&self) -> bool {
        let at_goal = self
            .layers
            .iter()
            .position(|layer| layer.options.iter().any(Vec::is_empty));
        at_goal.is_some_and(|depth| {
            self.layers[..=depth]
                .iter()
                .all(|layer| layer.dead.is_empty())
                && self.layers[..depth]
                    .iter()
                    .all(|layer| layer.others.is_empty())
        })
    }

    /// Every mention of a pair.
    pub fn pairs(&self) -> impl Iterator<Item = P> {
        let layers = self.layers.iter().flat_map(|layer| {
            layer
                .options
                .iter()
                .flatten()
                .chain(&layer.dead)
                .chain(&layer.others)
        });
        self.premises.iter().chain(layers).copied()
    }

    /// The same demand under other names, without the repeats that they make.
    pub fn map<Q: Copy + Ord>(&self, mut name: impl FnMut(P) -> Q) -> Demand<Q> {
        let mut set = |pairs: &Vec<P>| sorted(pairs.iter().map(|&pair| name(pair)).collect());
        let premises = set(&self.premises);
        let layers = self.layers.iter().map(|layer| Layer {
            dead: set(&layer.dead),
            others: set(&layer.others),
            options: sorted(layer.options.iter().map(&mut set).collect()),
        });
        Demand {
            premises,
            layers: layers.collect(),
        }
    }
}

pub(super) fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}

/// Whether the last step into the goal needs a rule as well.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Goals {
    /// A goal state ends a subproblem whatever the rules say, as in SIW_R.
    Free,
    /// The rules must accept it like any subgoal. Such sketches generalise better.
    Ruled,
}

/// The index of a training problem, and one of its states.
type Origin = (usize, State);

/// A demand that a rejected sketch did not meet.
#[derive(Clone, Debug)]
pub(super) struct Example {
    pub demand: Demand,
    /// It binds under this setting and any stricter one.
    pub goals: Goals,
    /// The state that it is about.
    pub origin: Origin,
    /// The number of mentions of pairs.
    pub size: usize,
}

/// The examples so far, and their pairs.
pub(super) struct Examples {
    pub pairs: Pairs,
    /// The pairs before this one are the sample, which no example mentions.
    pub first_pair: usize,
    pub list: Vec<Example>,
    /// Indices into `list`, smallest example first.
    order: Vec<usize>,
    /// A goal state and another state, each as its pair with itself, that Φ must tell apart.
    pub separations: Vec<([PairId; 2], [Origin; 2])>,
}

impl Examples {
    pub fn new(sample: Pairs) -> Self {
        Self {
            first_pair: sample.len(),
            pairs: sample,
            list: Vec::new(),
            order: Vec::new(),
            separations: Vec::new(),
        }
    }

    pub fn add(&mut self, demand: Demand, goals: Goals, origin: Origin) {
        let size = demand.pairs().count();
        let place = self
            .order
            .partition_point(|&other| self.list[other].size <= size);
        self.order.insert(place, self.list.len());
        self.list.push(Example {
            demand,
            goals,
            origin,
            size,
        });
    }

    /// The demands that bind under `goals`, smallest first, each with its index.
    pub fn binding(&self, goals: Goals) -> impl Iterator<Item = (usize, &Demand)> {
        let examples = self.order.iter().map(|&index| (index, &self.list[index]));
        examples
            .filter(move |(_, example)| example.goals <= goals)
            .map(|(index, example)| (index, &example.demand))
    }
}
