//! Numbers that JSON has no plain way to write.

use crate::features::{INFINITY, Value};

/// A feature's value. JSON has no infinity, so that is the string `inf`.
pub(crate) fn value(&value: &Value) -> serde_json::Value {
    match value {
        INFINITY => "inf".into(),
        _ => value.into(),
    }
}

/// A plan's cost, as an integer if it is one.
pub(crate) fn cost(cost: f64) -> Option<serde_json::Number> {
    cost.to_string().parse().ok()
}
