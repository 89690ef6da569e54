//! A problem under construction, and its PDDL text.

use std::fmt::Write;

/// The objects, initial atoms and goals that a generator has chosen so far.
#[derive(Default)]
pub(super) struct Draft {
    objects: Vec<String>,
    init: Vec<String>,
    goal: Vec<String>,
}

impl Draft {
    /// Declares `names` with this type, and gives them back.
    pub fn declare(&mut self, kind: &str, names: Vec<String>) -> Vec<String> {
        self.objects.extend(names.iter().cloned());
        if let Some(last) = self.objects.last_mut() {
            let _ = write!(last, " - {kind}");
        }
        names
    }

    /// Declares the objects `prefix1`, `prefix2`, … of this type.
    pub fn numbered(&mut self, kind: &str, prefix: &str, count: u32) -> Vec<String> {
        let names = (1..=count).map(|number| format!("{prefix}{number}"));
        self.declare(kind, names.collect())
    }

    /// Declares the cells of a grid, with `adjacent` between neighbours.
    pub fn grid(&mut self, columns: u32, rows: u32) -> Vec<String> {
        let name = |x: u32, y: u32| format!("c{x}-{y}");
        let mut cells = Vec::new();
        for x in 1..=columns {
            for y in 1..=rows {
                cells.push(name(x, y));
                if x < columns {
                    self.both_ways("adjacent", &name(x, y), &name(x + 1, y));
                }
                if y < rows {
                    self.both_ways("adjacent", &name(x, y), &name(x, y + 1));
                }
            }
        }
        self.declare("cell", cells)
    }

    pub fn both_ways(&mut self, predicate: &str, one: &str, other: &str) {
        self.init(format!("({predicate} {one} {other})"));
        self.init(format!("({predicate} {other} {one})"));
    }

    pub fn init(&mut self, atom: impl Into<String>) {
        self.init.push(atom.into());
    }

    pub fn goal(&mut self, literal: impl Into<String>) {
        self.goal.push(literal.into());
    }

    pub fn to_pddl(&self, name: &str, domain: &str) -> String {
        format!(
            "(define (problem {name})\n  (:domain {domain})\n  (:objects{})\n  (:init{})\n  (:goal (and{})))\n",
            wrap(&self.objects),
            wrap(&self.init),
            wrap(&self.goal)
        )
    }
}

/// The words on indented lines of readable length.
fn wrap(words: &[String]) -> String {
    const COLUMNS: usize = 96;
    let mut text = String::new();
    let mut used = COLUMNS;
    for word in words {
        if used + word.len() >= COLUMNS {
            text.push_str("\n   ");
            used = 0;
        }
        text.push(' ');
        text.push_str(word);
        used += word.len() + 1;
    }
    text
}
