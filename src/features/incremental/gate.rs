//! The few kinds of concepts and roles that can follow a change of their inputs.

use crate::features::expr::TuplesOp;

/// The place of a gate. Inputs come before the gates that read them.
pub(super) type GateId = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Connective {
    And,
    Or,
    Diff,
}

impl Connective {
    pub fn of(self, left: u64, right: u64) -> u64 {
        match self {
            Self::And => left & right,
            Self::Or => left | right,
            Self::Diff => left & !right,
        }
    }
}

/// A role, with its inverse where a change has to travel against its edges.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Edges {
    pub forward: GateId,
    pub backward: Option<GateId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum ConceptGate {
    Primitive {
        symbol: u32,
        position: u8,
    },
    Top,
    One(u32),
    Combine(Connective, GateId, GateId),
    Exists(Edges, GateId),
    /// The objects that reach the concept in zero or more steps.
    Reach(Edges, GateId),
    Equal(GateId, GateId),
    OfTuples(GateId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum RoleGate {
    Primitive { symbol: u32, positions: [u8; 2] },
    Top,
    Combine(Connective, GateId, GateId),
    Inverse(GateId),
    Restrict(Edges, GateId),
    Identity(GateId),
    Compose(Edges, GateId),
    Closure { edges: Edges, reflexive: bool },
    Til(Edges, GateId),
    OfTuples(GateId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct TuplesGate {
    pub op: TuplesOp,
    /// The symbol of `Atoms`, or else the place of the shape in the circuit.
    pub index: u32,
    pub inputs: [Option<GateId>; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    Concept(ConceptGate),
    Role(RoleGate),
    Tuples(TuplesGate),
}

impl Gate {
    pub fn inputs(self) -> impl Iterator<Item = GateId> {
        use {ConceptGate as C, RoleGate as R};
        let inputs = match self {
            Self::Concept(C::Primitive { .. } | C::Top | C::One(_))
            | Self::Role(R::Primitive { .. } | R::Top) => [None; 3],
            Self::Concept(C::Combine(_, left, right) | C::Equal(left, right))
            | Self::Role(R::Combine(_, left, right)) => [Some(left), Some(right), None],
            Self::Concept(C::Exists(edges, other) | C::Reach(edges, other))
            | Self::Role(
                R::Restrict(edges, other) | R::Compose(edges, other) | R::Til(edges, other),
            ) => [Some(edges.forward), edges.backward, Some(other)],
            Self::Tuples(TuplesGate {
                inputs: [first, second],
                ..
            }) => [first, second, None],
            Self::Concept(C::OfTuples(input))
            | Self::Role(R::Inverse(input) | R::Identity(input) | R::OfTuples(input)) => {
                [Some(input), None, None]
            }
            Self::Role(R::Closure { edges, .. }) => [Some(edges.forward), edges.backward, None],
        };
        inputs.into_iter().flatten()
    }

    /// Roughly what it costs to follow one change.
    pub fn cost(self) -> u32 {
        match self {
            Self::Role(RoleGate::Closure { .. } | RoleGate::Compose(..) | RoleGate::Til(..)) => 50,
            Self::Tuples(_) => 10,
            Self::Concept(ConceptGate::Reach(..)) => 5,
            Self::Role(_) | Self::Concept(ConceptGate::Exists(..)) => 2,
            Self::Concept(_) => 1,
        }
    }
}
