//! Relations with any number of columns, and the hash joins that evaluate a formula on them.

use std::ops::{BitAnd, BitOr, Not};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::expr::TuplesOp;
use crate::support::{Limit, Limits, Pace};

pub(crate) type Tuple = SmallVec<[u32; 4]>;

/// The columns that an operation on tuples looks at.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Shape {
    /// For each operand: the columns that a join matches, or that a selection or union keeps.
    pub keys: [Vec<usize>; 2],
    /// The columns of the second operand that a join appends to the first.
    pub appended: Vec<usize>,
}

impl Shape {
    pub const fn by(keys: [Vec<usize>; 2]) -> Self {
        let appended = Vec::new();
        Self { keys, appended }
    }

    pub fn key(&self, operand: usize, tuple: &[u32]) -> Tuple {
        self.keys[operand].iter().map(|&own| tuple[own]).collect()
    }

    pub fn joined(&self, first: &[u32], second: &[u32]) -> Tuple {
        let appended = self.appended.iter().map(|&own| second[own]);
        first.iter().copied().chain(appended).collect()
    }
}

/// Where a tuple holds: `bool` for one state, and lanes for a batch. The default is nowhere.
pub(crate) trait Truth:
    Copy + Default + PartialEq + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self>
{
}

impl Truth for bool {}

/// Distinct tuples, each with where it holds.
pub(crate) type Tuples<T> = Vec<(Tuple, T)>;

/// The operation on these operands.
pub(crate) fn apply<T: Truth>(
    op: TuplesOp,
    shape: &Shape,
    operands: &[&[(Tuple, T)]],
    limits: &Limits,
) -> Result<Tuples<T>, Limit> {
    let keys = |places: std::ops::Range<usize>| {
        let mut keys = FxHashMap::<Tuple, T>::default();
        for place in places {
            for (tuple, truth) in operands[place] {
                let known = keys.entry(shape.key(place, tuple)).or_default();
                *known = *known | *truth;
            }
        }
        keys
    };
    let mut out = Vec::new();
    let mut push = |tuple: &dyn Fn() -> Tuple, truth: T| {
        out.extend((truth != T::default()).then(|| (tuple(), truth)));
    };
    match op {
        TuplesOp::Atoms => unreachable!("each evaluator has its own atoms"),
        TuplesOp::Select | TuplesOp::Union => return Ok(Vec::from_iter(keys(0..operands.len()))),
        TuplesOp::Without => {
            let excluded = keys(1..2);
            for (tuple, truth) in operands[0] {
                let other = excluded.get(&shape.key(0, tuple)).copied();
                push(&|| tuple.clone(), *truth & !other.unwrap_or_default());
            }
        }
        TuplesOp::Join => {
            let (mut index, pace) = (
                FxHashMap::<_, SmallVec<[_; 2]>>::default(),
                Pace::new(limits),
            );
            for entry in operands[1] {
                index.entry(shape.key(1, &entry.0)).or_default().push(entry);
            }
            for (first, truth) in operands[0] {
                for (second, other) in index.get(&shape.key(0, first)).into_iter().flatten() {
                    pace.step()?;
                    push(&|| shape.joined(first, second), *truth & *other);
                }
            }
        }
    }
    Ok(out)
}
