//! The paper's Table 1, with exact widths beside its bounds.

use serde::Serialize;

use super::table::table;

/// The side of the grid and the number of packages of each problem.
pub(crate) const PROBLEMS: [(usize, usize); 3] = [(3, 1), (2, 2), (2, 3)];

/// What the paper prints for σ0 to σ8: its bounds for one package and for any number.
pub(crate) const PRINTED: [[&str; 2]; 9] = [
    ["2", "unb"],
    ["2", "unb"],
    ["1", "unb"],
    ["---", "---"],
    ["2", "2"],
    ["1", "1"],
    ["2", "unb"],
    ["2", "unb"],
    ["0", "0"],
];

#[derive(Serialize)]
pub(crate) struct Row {
    pub sketch: String,
    pub rules: Vec<String>,
    pub terminating: bool,
    /// The sketch width on each problem.
    pub widths: Vec<Option<usize>>,
    pub paper: [&'static str; 2],
}

pub(crate) fn to_json(rows: &[Row]) -> serde_json::Value {
    let problems =
        PROBLEMS.map(|(side, packages)| serde_json::json!({ "side": side, "packages": packages }));
    serde_json::json!({ "problems": problems, "rows": rows })
}

pub(crate) fn to_text(rows: &[Row]) -> String {
    let mut lines = Vec::new();
    for (number, row) in rows.iter().enumerate() {
        let widths = row
            .widths
            .iter()
            .map(|width| width.map_or_else(|| "---".to_owned(), |k| k.to_string()));
        let first = row.rules.first().map_or("no rule", String::as_str);
        let mut line = vec![format!("σ{number}"), first.to_owned()];
        line.extend(widths.chain([row.paper.join(", ")]));
        lines.push(line);
        lines.extend(
            row.rules
                .iter()
                .skip(1)
                .map(|rule| vec![String::new(), rule.clone()]),
        );
    }
    let problems = PROBLEMS.map(|(side, packages)| format!("{packages} on {side}×{side}"));
    let mut header = vec!["", "rules"];
    header.extend(problems.iter().map(String::as_str).chain(["paper: D1, D"]));
    format!(
        "Table 1: exact sketch widths (Def. 35) on Delivery, by packages and grid\n\n{}\n\
         H: a package is held; p: the distance to the nearest package; t: the distance to the target;\n\
         n: the undelivered packages. The last column has the paper's bounds for one package and for\n\
         any number. --- marks rules that do not terminate, and unb a width that is not bounded.",
        table(&header, &lines)
    )
}
