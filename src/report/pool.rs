//! The features that a grammar generates, as text and as JSON.

use serde_json::{Value as Json, json};

use super::phrases::counted;
use super::table::table;
use crate::features::Expr;
use crate::task::Vocabulary;

pub(crate) fn to_text(pool: &[Expr]) -> String {
    let row = |expr: &Expr| vec![expr.complexity().to_string(), expr.to_string()];
    let rows = Vec::from_iter(pool.iter().map(row));
    let table = table(&["complexity", "feature"], &rows);
    format!("{table}\n{}", counted(pool.len(), "feature"))
}

pub(crate) fn to_json(pool: &[Expr], vocabulary: &Vocabulary) -> Json {
    let feature = |expr: &Expr| {
        json!({
            "definition": expr.to_string(),
            "formula": expr.to_formula(vocabulary).map(|own| own.to_string()),
            "complexity": expr.complexity(),
            "sentence": expr.sentence_in(Some(vocabulary)),
        })
    };
    json!({ "count": pool.len(), "features": pool.iter().map(feature).collect::<Json>() })
}
