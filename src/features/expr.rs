//! The expressions of the feature language, and the table of its constructors.

/// What an expression denotes in a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Sort {
    /// A set of objects.
    Concept,
    /// A set of pairs of objects.
    Role,
    Boolean,
    Numerical,
}

macro_rules! constructors {
    ($($op:ident $name:literal $sort:ident [$([$($operand:ident)*])+])*) => {
        /// A constructor of the feature language.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum Op { $($op),* }

        impl Op {
            pub const ALL: &[Op] = &[$(Op::$op),*];

            /// Its name in DLPlan's syntax.
            pub fn name(self) -> &'static str {
                match self { $(Op::$op => $name),* }
            }

            pub fn sort(self) -> Sort {
                match self { $(Op::$op => Sort::$sort),* }
            }

            /// The lists of operands that it takes.
            pub fn signatures(self) -> &'static [&'static [Sort]] {
                match self { $(Op::$op => &[$(&[$(Sort::$operand),*]),+]),* }
            }
        }
    };
}

constructors! {
    ConceptPrimitive "c_primitive" Concept [[]]
    ConceptTop "c_top" Concept [[]]
    ConceptBottom "c_bot" Concept [[]]
    OneOf "c_one_of" Concept [[]]
    ConceptNot "c_not" Concept [[Concept]]
    ConceptAnd "c_and" Concept [[Concept Concept]]
    ConceptOr "c_or" Concept [[Concept Concept]]
    ConceptDiff "c_diff" Concept [[Concept Concept]]
    Exists "c_some" Concept [[Role Concept]]
    Forall "c_all" Concept [[Role Concept]]
    Equal "c_equal" Concept [[Role Role]]
    Subset "c_subset" Concept [[Role Role]]
    Projection "c_projection" Concept [[Role]]
    RolePrimitive "r_primitive" Role [[]]
    RoleTop "r_top" Role [[]]
    RoleNot "r_not" Role [[Role]]
    RoleAnd "r_and" Role [[Role Role]]
    RoleOr "r_or" Role [[Role Role]]
    RoleDiff "r_diff" Role [[Role Role]]
    Inverse "r_inverse" Role [[Role]]
    Compose "r_compose" Role [[Role Role]]
    Closure "r_transitive_closure" Role [[Role]]
    ReflexiveClosure "r_transitive_reflexive_closure" Role [[Role]]
    Restrict "r_restrict" Role [[Role Concept]]
    Identity "r_identity" Role [[Concept]]
    Til "r_til_c" Role [[Role Concept]]
    Nullary "b_nullary" Boolean [[]]
    Empty "b_empty" Boolean [[Concept] [Role]]
    Inclusion "b_inclusion" Boolean [[Concept Concept] [Role Role]]
    Count "n_count" Numerical [[Concept] [Role]]
    ConceptDistance "n_concept_distance" Numerical [[Concept Role Concept]]
    SumConceptDistance "n_sum_concept_distance" Numerical [[Concept Role Concept]]
    RoleDistance "n_role_distance" Numerical [[Role Role Role]]
    SumRoleDistance "n_sum_role_distance" Numerical [[Role Role Role]]
    Goals "n_goals" Numerical [[]]
}

impl Op {
    /// What one use adds to the complexity of an expression.
    pub fn complexity(self) -> u32 {
        // Dear enough that the goal counter is chosen only where goals span several predicates.
        if self == Op::Goals { 6 } else { 1 }
    }

    /// Whether its first argument is the name of a predicate, type or constant.
    pub fn has_name(self) -> bool {
        matches!(
            self,
            Op::ConceptPrimitive | Op::RolePrimitive | Op::Nullary | Op::OneOf
        )
    }

    /// The number of positions that end its arguments.
    pub fn positions(self) -> usize {
        match self {
            Op::ConceptPrimitive | Op::Projection => 1,
            Op::RolePrimitive => 2,
            _ => 0,
        }
    }

    /// Whether it takes no arguments at all.
    pub fn is_constant(self) -> bool {
        !self.has_name() && self.signatures()[0].is_empty()
    }
}

/// An expression of the feature language. It names predicates and belongs to no domain.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expr {
    pub(crate) op: Op,
    /// The predicate of a primitive or `b_nullary`, or the constant of `c_one_of`; else empty.
    pub(crate) name: String,
    /// The argument positions of a primitive, or the side of a projection; zero where unused.
    pub(crate) positions: [u8; 2],
    pub(crate) operands: Vec<Expr>,
}

impl Expr {
    pub(crate) fn new(op: Op, operands: Vec<Expr>) -> Self {
        Self {
            op,
            name: String::new(),
            positions: [0; 2],
            operands,
        }
    }

    /// The expression and all that is in it, each before its operands.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Expr> {
        let mut open = vec![self];
        std::iter::from_fn(move || {
            let part = open.pop()?;
            open.extend(part.operands.iter().rev());
            Some(part)
        })
    }

    /// The number of constructors in it, as DLPlan counts them; `n_goals` counts 6.
    pub fn complexity(&self) -> u32 {
        self.op.complexity() + self.operands.iter().map(Expr::complexity).sum::<u32>()
    }
}
