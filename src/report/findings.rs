//! Properties that hold or fail, each "no" with its witness, as text and as JSON.

use serde_json::{Map, Value, json};

use crate::analysis::Holds;

/// One property and whether it holds.
pub(crate) struct Finding {
    /// Its field in the JSON output.
    pub key: &'static str,
    pub label: &'static str,
    pub verdict: Holds,
}

impl Finding {
    pub fn new(key: &'static str, label: &'static str, verdict: Holds) -> Self {
        Self {
            key,
            label,
            verdict,
        }
    }
}

/// A line for each finding, with its witness indented below. A witness is spelled out once.
pub(super) fn lines(findings: &[Finding]) -> Vec<String> {
    let mut lines = Vec::new();
    for (place, Finding { label, verdict, .. }) in findings.iter().enumerate() {
        let same = findings[..place]
            .iter()
            .find(|earlier| earlier.verdict == *verdict);
        match (verdict, same) {
            (Ok(()), _) => lines.push(format!("{label}: yes")),
            (Err(_), Some(earlier)) => lines.push(format!(
                "{label}: no, by the witness under \"{}\"",
                earlier.label
            )),
            (Err(witness), None) => {
                lines.push(format!("{label}: no"));
                lines.extend(indented(&witness.to_string()));
            }
        }
    }
    lines
}

/// Adds a Boolean field for each finding, and the witnesses under `witnesses`.
pub(super) fn add_json(object: &mut Value, findings: &[Finding]) {
    let mut witnesses = Map::new();
    for Finding { key, verdict, .. } in findings {
        object[*key] = json!(verdict.is_ok());
        if let Err(witness) = verdict {
            witnesses.insert((*key).to_owned(), json!(witness));
        }
    }
    object["witnesses"] = witnesses.into();
}

pub(super) fn indented(text: &str) -> impl Iterator<Item = String> {
    text.lines().map(|line| format!("  {line}"))
}
