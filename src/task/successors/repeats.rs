//! Keeps a long join from trying every path where one witness for each pair of objects will do.
//!
//! Once no later step reads a variable, many ways lead to the same rest of a join. A
//! [`Step::Once`] runs that rest a single time for each value of the variables that it does read.

use super::steps::{Column, Pattern, Role, Slot, Step};

/// With fewer choices inside one another, to remember takes as long as to repeat.
const LEAST_DEPTH: usize = 3;
/// The bits of a key that are not taken by the number of its step.
const KEY_BITS: u32 = 96;

pub(super) struct Repeats {
    /// The slot of the first constant.
    variables: usize,
    object_bits: u32,
    count: u32,
}

impl Repeats {
    pub fn new(variables: usize, object_bits: u32) -> Self {
        Self {
            variables,
            object_bits,
            count: 0,
        }
    }

    /// For a join whose every solution counts: only its quantifiers are treated.
    pub fn skip_in_tests(&mut self, steps: &mut [Step]) {
        for step in steps {
            if let Step::Any(joins, _) = step {
                (joins.iter_mut()).for_each(|join| self.skip(join, 0));
            }
        }
    }

    /// For a join whose solutions count only by their first `kept` slots.
    pub fn skip(&mut self, steps: &mut Vec<Step>, kept: usize) {
        if depth(steps) >= LEAST_DEPTH {
            // No visitor of such a join prunes by these, and they read all variables.
            steps.retain(|step| !matches!(step, Step::Representative { .. } | Step::Memo { .. }));
            self.insert(steps, Vec::new(), kept);
        }
    }

    /// For a join for actions with `arity` parameters, whose other variables are only witnesses.
    pub fn skip_witnesses(&mut self, steps: &mut Vec<Step>, arity: usize) {
        self.insert(steps, Vec::new(), arity);
        if arity as u32 * self.object_bits <= KEY_BITS {
            self.count += 1;
            let (id, key) = (self.count, (0..arity).collect());
            steps.insert(steps.len() - 1, Step::Once { id, key });
        }
    }

    /// `chosen` are the slots that vary between runs of `steps`.
    fn insert(&mut self, steps: &mut Vec<Step>, mut chosen: Vec<Slot>, kept: usize) {
        let mut at = 0;
        while at < steps.len() {
            if depth(&steps[at..=at]) > 0 {
                let mut key = free_slots(&steps[at..], kept);
                key.retain(|&slot| slot < self.variables);
                let fits = key.len() as u32 * self.object_bits <= KEY_BITS;
                if fits && chosen.iter().any(|slot| !key.contains(slot)) {
                    chosen.retain(|slot| key.contains(slot));
                    self.count += 1;
                    let id = self.count;
                    steps.insert(at, Step::Once { id, key });
                    at += 1;
                }
            }
            if let Step::Any(joins, _) = &mut steps[at] {
                (joins.iter_mut()).for_each(|join| self.insert(join, chosen.clone(), 0));
            }
            chosen.extend(binds(&steps[at]));
            at += 1;
        }
    }
}

fn binds(step: &Step) -> Vec<Slot> {
    match step {
        Step::Objects { slot, .. } => vec![*slot],
        Step::Static { columns, .. } | Step::Fluent { columns, .. } => {
            let binding = columns.iter().filter(|own| own.role != Role::Repeats);
            binding.map(|column| column.slot).collect()
        }
        _ => Vec::new(),
    }
}

/// The most choices inside one another.
fn depth(steps: &[Step]) -> usize {
    steps.iter().rev().fold(0, |later, step| match step {
        Step::Any(joins, _) => joins.iter().map(|join| depth(join)).fold(later, usize::max),
        _ => later + usize::from(!binds(step).is_empty()),
    })
}

/// The slots that the steps read and do not bind, sorted.
fn free_slots(steps: &[Step], kept: usize) -> Vec<Slot> {
    let of_pattern =
        |atom: &Pattern| Vec::from_iter(atom.arguments.iter().map(|own| own.0 as Slot));
    let of_columns = |columns: &[Column]| Vec::from_iter(columns.iter().map(|own| own.slot));
    let mut free = Vec::new();
    for step in steps.iter().rev() {
        free.extend(match step {
            Step::Objects { .. } => Vec::new(),
            Step::Static { key, columns, .. } => [key.clone(), of_columns(columns)].concat(),
            Step::Fluent { key, columns, .. } => [of_pattern(key), of_columns(columns)].concat(),
            Step::Holds(atom, _) => of_pattern(atom),
            Step::Equal(left, right, _) => vec![*left, *right],
            Step::Any(joins, _) => joins.iter().flat_map(|join| free_slots(join, 0)).collect(),
            Step::Representative { slot, earlier } => [&[*slot], &earlier[..]].concat(),
            Step::Fresh(atoms) => atoms.iter().flat_map(|own| of_pattern(&own.0)).collect(),
            Step::Memo { key, .. } | Step::Once { key, .. } => key.clone(),
            Step::Emit(_) => (0..kept).collect(),
        });
        let bound = binds(step);
        free.retain(|slot| !bound.contains(slot));
    }
    free.sort_unstable();
    free.dedup();
    free
}
