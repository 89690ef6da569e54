//! The list of built-in domains, as text and as JSON.

use serde_json::json;

use super::table::table;
use crate::domains::{self, BuiltIn};

fn items(domain: &BuiltIn) -> Option<&'static str> {
    domain.items.as_ref().map(|items| items.parameter.meaning)
}

pub(crate) fn to_text() -> String {
    let rows = |row: fn(&BuiltIn) -> Vec<String>| Vec::from_iter(domains::all().iter().map(row));
    let summaries = rows(|domain| {
        vec![
            domain.name.into(),
            domain.width.to_string(),
            domain.summary.into(),
        ]
    });
    let details = rows(|domain| {
        let (size, items) = (domain.size.meaning, items(domain).unwrap_or("-"));
        vec![
            domain.name.into(),
            size.into(),
            items.into(),
            domain.sketch_names().join(" "),
        ]
    });
    format!(
        "Built-in domains, with the width at which to learn\n{}\nTheir generators and hand-written sketches\n{}",
        table(&["--domain", "width", "problems"], &summaries),
        table(&["--domain", "--size", "--items", "--sketch"], &details)
    )
}

pub(crate) fn to_json() -> serde_json::Value {
    json!({ "domains": Vec::from_iter(domains::all().iter().map(entry)) })
}

fn entry(domain: &BuiltIn) -> serde_json::Value {
    json!({
        "name": domain.name,
        "width": domain.width,
        "summary": domain.summary,
        "size": domain.size.meaning,
        "items": items(domain),
        "sketches": domain.sketch_names(),
    })
}
