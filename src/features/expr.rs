//! The expressions of the feature language, and the table of its constructors.

use std::sync::Arc;

use super::formula::syntax::{Formula, GOAL_COUNTER_COMPLEXITY};

/// What an expression denotes in a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Sort {
    /// A set of objects.
    Concept,
    /// A set of pairs of objects.
    Role,
    Boolean,
    Numerical,
    /// A set of tuples of any one length. Only the nodes of a formula have this sort.
    Tuples,
}

/// What the first argument of a constructor names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Names {
    Nothing,
    /// A predicate, its goal version, or a type.
    Symbol,
    Constant,
}

/// Makes [`Op`] and, for each group of rows, an enum of that group alone. Code that gives
/// constructors a meaning matches on those with no wildcard, so a new row does not compile
/// until it has all of its meanings.
macro_rules! constructors {
    ($($group:ident $group_op:ident $narrow:ident {
        $($op:ident $name:literal $sort:ident [$([$($operand:ident)*])+] $names:ident $positions:literal)*
    })*) => {
        /// A constructor of the feature language.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum Op { $($($op,)*)* }

        /// A constructor, by what it makes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Sorted { $($group($group_op)),* }

        $(
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
            pub(crate) enum $group_op { $($op),* }
        )*

        impl Op {
            /// The constructors that can be written.
            pub fn all() -> impl Iterator<Item = Op> {
                [$($(Op::$op,)*)*].into_iter().filter(|op| op.is_written())
            }

            /// Its name in DLPlan's syntax.
            pub fn name(self) -> &'static str {
                match self { $($(Op::$op => $name,)*)* }
            }

            pub fn sort(self) -> Sort {
                match self { $($(Op::$op => Sort::$sort,)*)* }
            }

            /// The lists of operands that it takes.
            pub fn signatures(self) -> &'static [&'static [Sort]] {
                match self { $($(Op::$op => &[$(&[$(Sort::$operand),*]),+],)*)* }
            }

            pub fn names(self) -> Names {
                match self { $($(Op::$op => Names::$names,)*)* }
            }

            /// The number of positions that end its arguments.
            pub fn positions(self) -> usize {
                match self { $($(Op::$op => $positions,)*)* }
            }

            pub fn sorted(self) -> Sorted {
                match self { $($(Op::$op => Sorted::$group($group_op::$op),)*)* }
            }

            $(
                /// For a place whose sort the [signatures](Self::signatures) fix. Every reader
                /// and generator of expressions keeps to those.
                #[track_caller]
                #[allow(dead_code)]
                pub fn $narrow(self) -> $group_op {
                    let Sorted::$group(op) = self.sorted() else {
                        panic!("{} stands where its sort cannot", self.name())
                    };
                    op
                }
            )*
        }
    };
}

// A row: the variant, its name, its sort, its operands, what it names, and its positions.
// Those without a name are what formulas are lowered to, and the formulas themselves.
constructors! {
    Concept ConceptOp as_concept {
        ConceptPrimitive "c_primitive" Concept [[]] Symbol 1
        ConceptTop "c_top" Concept [[]] Nothing 0
        ConceptBottom "c_bot" Concept [[]] Nothing 0
        OneOf "c_one_of" Concept [[]] Constant 0
        ConceptNot "c_not" Concept [[Concept]] Nothing 0
        ConceptAnd "c_and" Concept [[Concept Concept]] Nothing 0
        ConceptOr "c_or" Concept [[Concept Concept]] Nothing 0
        ConceptDiff "c_diff" Concept [[Concept Concept]] Nothing 0
        Exists "c_some" Concept [[Role Concept]] Nothing 0
        Forall "c_all" Concept [[Role Concept]] Nothing 0
        Equal "c_equal" Concept [[Role Role]] Nothing 0
        Subset "c_subset" Concept [[Role Role]] Nothing 0
        Projection "c_projection" Concept [[Role]] Nothing 1
        ConceptOfTuples "" Concept [[Tuples]] Nothing 0
    }
    Role RoleOp as_role {
        RolePrimitive "r_primitive" Role [[]] Symbol 2
        RoleTop "r_top" Role [[]] Nothing 0
        RoleNot "r_not" Role [[Role]] Nothing 0
        RoleAnd "r_and" Role [[Role Role]] Nothing 0
        RoleOr "r_or" Role [[Role Role]] Nothing 0
        RoleDiff "r_diff" Role [[Role Role]] Nothing 0
        Inverse "r_inverse" Role [[Role]] Nothing 0
        Compose "r_compose" Role [[Role Role]] Nothing 0
        Closure "r_transitive_closure" Role [[Role]] Nothing 0
        ReflexiveClosure "r_transitive_reflexive_closure" Role [[Role]] Nothing 0
        Restrict "r_restrict" Role [[Role Concept]] Nothing 0
        Identity "r_identity" Role [[Concept]] Nothing 0
        Til "r_til_c" Role [[Role Concept]] Nothing 0
        RoleOfTuples "" Role [[Tuples]] Nothing 0
    }
    Feature FeatureOp as_feature {
        Nullary "b_nullary" Boolean [[]] Symbol 0
        Empty "b_empty" Boolean [[Concept] [Role]] Nothing 0
        Inclusion "b_inclusion" Boolean [[Concept Concept] [Role Role]] Nothing 0
        Count "n_count" Numerical [[Concept] [Role]] Nothing 0
        ConceptDistance "n_concept_distance" Numerical [[Concept Role Concept]] Nothing 0
        SumConceptDistance "n_sum_concept_distance" Numerical [[Concept Role Concept]] Nothing 0
        RoleDistance "n_role_distance" Numerical [[Role Role Role]] Nothing 0
        SumRoleDistance "n_sum_role_distance" Numerical [[Role Role Role]] Nothing 0
        Goals "n_goals" Numerical [[]] Nothing 0
        Nonempty "" Boolean [[Tuples]] Nothing 0
    }
    Tuples TuplesOp as_tuples {
        Atoms "" Tuples [[]] Symbol 0
        Select "" Tuples [[Tuples]] Nothing 0
        Union "" Tuples [[Tuples Tuples]] Nothing 0
        Join "" Tuples [[Tuples Tuples]] Nothing 0
        Without "" Tuples [[Tuples Tuples]] Nothing 0
        Paths "" Tuples [[Tuples]] Nothing 0
        Outnumbers "" Tuples [[Tuples Tuples]] Nothing 0
    }
    Formula FormulaOp as_formula {
        BooleanFormula "" Boolean [[]] Nothing 0
        NumericalFormula "" Numerical [[]] Nothing 0
    }
}

impl Op {
    /// Whether it is a constructor of description logic.
    pub fn is_written(self) -> bool {
        !self.name().is_empty()
    }

    /// What one use adds to the complexity of an expression.
    pub fn complexity(self) -> u32 {
        if self == Op::Goals {
            GOAL_COUNTER_COMPLEXITY
        } else {
            1
        }
    }

    /// Whether its first argument is the name of a predicate, type or constant.
    pub fn has_name(self) -> bool {
        self.names() != Names::Nothing
    }

    /// Whether it takes no arguments at all.
    pub fn is_constant(self) -> bool {
        !self.has_name() && self.signatures()[0].is_empty()
    }
}

/// A formula, or an expression of description logic. It names predicates and belongs to no domain.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expr {
    pub(crate) op: Op,
    /// The predicate of a primitive or `b_nullary`, or the constant of `c_one_of`; else empty.
    pub(crate) name: String,
    /// The argument positions of a primitive, or the side of a projection; zero where unused.
    pub(crate) positions: [u8; 2],
    pub(crate) operands: Vec<Expr>,
    /// A formula is a whole feature, with no operands.
    pub(crate) formula: Option<Arc<Formula>>,
}

impl From<Formula> for Expr {
    fn from(formula: Formula) -> Self {
        let op = if formula.is_boolean() {
            Op::BooleanFormula
        } else {
            Op::NumericalFormula
        };
        Self {
            formula: Some(Arc::new(formula)),
            ..Self::new(op, Vec::new())
        }
    }
}

impl Expr {
    pub(crate) fn new(op: Op, operands: Vec<Expr>) -> Self {
        Self {
            op,
            name: String::new(),
            positions: [0; 2],
            operands,
            formula: None,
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

    /// The number of constructors in it, as DLPlan counts them; `n_goals` counts 6. A formula
    /// counts its atoms and connectives, which comes to the same where it has an equal there.
    pub fn complexity(&self) -> u32 {
        if let Some(formula) = &self.formula {
            return formula.complexity();
        }
        self.op.complexity() + self.operands.iter().map(Expr::complexity).sum::<u32>()
    }
}
