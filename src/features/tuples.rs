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
        TuplesOp::Paths => return paths(operands[0], limits),
        TuplesOp::Outnumbers => push(&Tuple::new, outnumbers(operands[0], operands[1])),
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

/// The last two columns of `steps` are the ends of a step, and the others a key. Gives the ends of
/// one or more steps with one key.
pub(crate) fn paths<T: Truth>(steps: &[(Tuple, T)], limits: &Limits) -> Result<Tuples<T>, Limit> {
    let mut leaving = FxHashMap::<&[u32], Vec<(u32, T)>>::default();
    for (step, truth) in steps {
        let last = step.len() - 1;
        (leaving.entry(&step[..last]).or_default()).push((step[last], *truth));
    }
    let (mut found, mut open) = (FxHashMap::<Tuple, T>::default(), steps.to_vec());
    let pace = Pace::new(limits);
    while let Some((path, truth)) = open.pop() {
        pace.step()?;
        let known = found.entry(path.clone()).or_default();
        let new = truth & !std::mem::replace(known, *known | truth);
        let (last, mut end) = (path.len() - 1, path.clone());
        end.remove(last - 1);
        for &(to, holds) in leaving.get(&end[..]).into_iter().flatten() {
            let longer = path[..last].iter().copied().chain([to]);
            open.extend((new & holds != T::default()).then(|| (longer.collect(), new & holds)));
        }
    }
    Ok(Vec::from_iter(found))
}

/// Where the first has more tuples than the second. Each is counted in binary, lowest digit first.
fn outnumbers<T: Truth>(these: &[(Tuple, T)], those: &[(Tuple, T)]) -> T {
    let count = |tuples: &[(Tuple, T)]| {
        let mut digits = [T::default(); u32::BITS as usize];
        for &(_, mut carry) in tuples {
            for digit in &mut digits {
                (*digit, carry) = ((*digit | carry) & !(*digit & carry), *digit & carry);
            }
        }
        digits
    };
    let digits = count(these).into_iter().zip(count(those));
    digits.fold(T::default(), |is_more, (own, other)| {
        (own & !other) | (is_more & (own | !other))
    })
}
