//! The searches by name.

use super::error::Error;
use crate::search::{Algorithm, Order};
use crate::sketch::Sketch;

/// A search, before it has its sketch. Its name and its doc comment are those of `--search`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Search {
    /// IW(0), IW(1), … up to the largest width.
    Iw,
    /// IW_Φ: breadth-first, pruning states whose feature values are not new.
    IwPhi,
    /// SIW: IW from one more achieved goal to the next.
    Siw,
    /// SIW_Φ: IW from feature values to lower ones, under an order.
    SiwPhi,
    /// SIW_R: IW from one subgoal of the sketch to the next.
    #[value(name = "siwr")]
    SiwR,
    /// The rules as a filter on single transitions.
    Policy,
    /// Best-first width search: needs no sketch, and finds a plan if there is one.
    Bfws,
    /// The methods that `prove --out` saved with the sketch, with no search.
    Methods,
}

impl Search {
    pub(super) fn takes_sketch(self) -> bool {
        !matches!(self, Self::Iw | Self::Siw | Self::Bfws)
    }

    /// The order of SIW_Φ: the lexicographic one of `names`, or else the one that the rules induce.
    pub(super) fn order(
        self,
        sketch: Option<&Sketch>,
        names: &[String],
    ) -> Result<Option<Order>, Error> {
        match (self, sketch, names) {
            (Self::SiwPhi, Some(sketch), []) => Ok(Some(Order::induced(sketch)?)),
            (Self::SiwPhi, Some(sketch), _) => Ok(Some(Order::lexicographic(sketch, names)?)),
            (Self::SiwPhi, ..) | (.., []) => Ok(None),
            _ => Err(Error::UnusedOrder),
        }
    }

    /// `None` if it lacks its sketch. A run of methods is told of as one of SIW_R.
    pub(super) fn algorithm<'a>(
        self,
        sketch: Option<&'a Sketch>,
        order: Option<&'a Order>,
    ) -> Option<Algorithm<'a>> {
        Some(match self {
            Self::Iw => Algorithm::Iw,
            Self::Siw => Algorithm::Siw,
            Self::Bfws => Algorithm::Bfws,
            Self::IwPhi => Algorithm::IwPhi(sketch?),
            Self::SiwPhi => Algorithm::SiwPhi(sketch?, order?),
            Self::SiwR | Self::Methods => Algorithm::SiwR(sketch?),
            Self::Policy => Algorithm::Policy(sketch?),
        })
    }
}
