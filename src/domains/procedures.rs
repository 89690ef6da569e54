//! The features of hand-written sketches that no expression can state.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::features::{Feature, Value};
use crate::sketch::Sketch;
use crate::task::{Instance, State};

/// Gives a sketch the procedures of the built-in domain `domain` that it declares.
pub(super) fn supply(domain: &str, sketch: &mut Sketch) {
    if domain == "boxes" {
        sketch.supply("m", Arc::new(FewestMarbles));
    }
}

/// The feature m of Boxes. It is 0 when no box is left.
#[derive(Debug)]
struct FewestMarbles;

impl Feature for FewestMarbles {
    fn description(&self) -> String {
        "the fewest marbles in a box on the table".to_owned()
    }

    fn is_boolean(&self) -> bool {
        false
    }

    fn value(&self, instance: &Instance, state: &State) -> Value {
        // `(ontable box)` and `(in marble box)` both end in the box, and marbles are only in boxes
        // that are on the table.
        let mut marbles = FxHashMap::<_, Value>::default();
        for &atom in state.atoms() {
            let is_marble = instance.vocabulary.symbol_name(instance.predicate(atom)) == "in";
            *marbles.entry(instance.objects_of(atom).last()).or_default() += Value::from(is_marble);
        }
        marbles.into_values().min().unwrap_or(0)
    }
}
