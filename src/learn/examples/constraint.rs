//! What one example asks of the good pairs.

use crate::features::batch::PairId;
use crate::learn::sets::sorted;

/// The pairs at one distance. `P` names a pair, or its class.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Layer<P = PairId> {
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
pub struct Constraint<P = PairId> {
    pub premises: Vec<P>,
    pub layers: Vec<Layer<P>>,
}

impl<P: Copy + Ord> Constraint<P> {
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

    /// The same constraint under other names, without the repeats that they make.
    pub fn map<Q: Copy + Ord>(&self, mut name: impl FnMut(P) -> Q) -> Constraint<Q> {
        let mut set = |pairs: &Vec<P>| sorted(pairs.iter().map(|&pair| name(pair)).collect());
        let premises = set(&self.premises);
        let layers = self.layers.iter().map(|layer| Layer {
            dead: set(&layer.dead),
            others: set(&layer.others),
            options: sorted(layer.options.iter().map(&mut set).collect()),
        });
        Constraint {
            premises,
            layers: layers.collect(),
        }
    }
}
