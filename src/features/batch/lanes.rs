//! Truth values and numbers for many states at once: bit `i` of every word speaks of state `i`.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, Not};

use crate::features::{INFINITY, Value};

pub(crate) const WORDS: usize = 4;

/// The number of states in a batch.
pub(crate) const LANES: usize = 64 * WORDS;

/// A set of the states of a batch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(align(32))]
pub(crate) struct Lanes(pub [u64; WORDS]);

impl Lanes {
    pub const NONE: Self = Self([0; WORDS]);

    #[inline]
    pub fn any(self) -> bool {
        let [a, b, c, d] = self.0;
        a | b | c | d != 0
    }

    pub fn insert(&mut self, lane: usize) {
        self.0[lane / 64] |= 1 << (lane % 64);
    }

    pub fn each(self, mut visit: impl FnMut(usize)) {
        for (i, mut word) in self.0.into_iter().enumerate() {
            while word != 0 {
                visit(64 * i + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }

    pub fn union(all: impl IntoIterator<Item = Self>) -> Self {
        all.into_iter().fold(Self::NONE, BitOr::bitor)
    }

    #[inline]
    pub fn zip(self, other: Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        let (a, b) = (self.0, other.0);
        Self([
            combine(a[0], b[0]),
            combine(a[1], b[1]),
            combine(a[2], b[2]),
            combine(a[3], b[3]),
        ])
    }

    /// A hash of these lanes as the `place`-th part of something. The parts' hashes are added up.
    #[inline]
    pub fn hash(self, place: u64) -> u64 {
        let fold = |a: u64, b: u64| {
            let product = u128::from(a) * u128::from(b);
            product as u64 ^ (product >> 64) as u64
        };
        let key = fold(place ^ 0x243f_6a88_85a3_08d3, 0x9e37_79b9_7f4a_7c15);
        let [a, b, c, d] = self.0;
        let low = fold(a ^ key, b ^ 0xa409_3822_299f_31d0);
        fold(low ^ c, d ^ key.rotate_left(29)).wrapping_add(low)
    }
}

macro_rules! lanewise {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Lanes {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                self.zip(other, u64::$method)
            }
        }
    )*};
}

lanewise!(BitAnd bitand, BitOr bitor, BitXor bitxor);

impl Not for Lanes {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        self.zip(self, |word, _| !word)
    }
}

impl BitOrAssign for Lanes {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl BitAndAssign for Lanes {
    #[inline]
    fn bitand_assign(&mut self, other: Self) {
        *self = *self & other;
    }
}

/// A number for each state of a batch, as binary digits.
#[derive(Clone, Debug, Default)]
pub(crate) struct Numbers {
    /// Lowest first. They are all zero where the number is infinite.
    digits: Vec<Lanes>,
    infinite: Lanes,
}

impl Numbers {
    pub fn clear(&mut self) {
        self.digits.clear();
        self.infinite = Lanes::NONE;
    }

    /// Adds 1 in `lanes`.
    #[inline]
    pub fn count(&mut self, lanes: Lanes) {
        self.carry(0, lanes);
    }

    /// Adds `amount` in `lanes`.
    pub fn add(&mut self, lanes: Lanes, mut amount: u32) {
        while amount != 0 {
            let digit = amount.trailing_zeros() as usize;
            self.digits
                .resize(self.digits.len().max(digit), Lanes::NONE);
            self.carry(digit, lanes);
            amount &= amount - 1;
        }
    }

    #[inline]
    fn carry(&mut self, from: usize, mut carry: Lanes) {
        if !carry.any() {
            return;
        }
        for digit in &mut self.digits[from..] {
            (*digit, carry) = (*digit ^ carry, *digit & carry);
        }
        if carry.any() {
            self.digits.push(carry);
        }
    }

    /// The last step in making the numbers.
    pub fn set_infinite(&mut self, lanes: Lanes) {
        self.infinite = lanes;
        self.digits.iter_mut().for_each(|digit| *digit &= !lanes);
    }

    /// Highest first, with infinity as the highest digit.
    pub fn digits(&self) -> impl Iterator<Item = Lanes> {
        std::iter::once(self.infinite).chain(self.digits.iter().rev().copied())
    }

    pub fn values(&self) -> [Value; LANES] {
        let mut values = [0; LANES];
        for (place, digit) in self.digits.iter().enumerate() {
            digit.each(|lane| values[lane] |= 1 << place);
        }
        self.infinite.each(|lane| values[lane] = INFINITY);
        values
    }
}
