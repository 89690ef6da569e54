//! The joins that tell which derived atoms a change may touch, and whether one can be derived.

use super::actions::{Outline, rename};
use super::planner::{JoinPlanner, variable};
use super::steps::{Pattern, Step, Trigger};
use crate::pddl::Domain;
use crate::pddl::syntax::{Application, Axiom, Formula, Term, Variable};
use crate::task::query::{Signed, conjuncts};

/// A disjunction that would split a rule into more cases than this stays a test.
const MAX_CASES: usize = 32;

/// The rules of the derived predicates, each split into cases.
#[derive(Default)]
pub(super) struct Axioms {
    pub strata: usize,
    /// By predicate.
    pub derived: Vec<Option<Derived>>,
    /// For each case, its head and the join for all that it derives.
    pub cases: Vec<(Pattern, Vec<Step>)>,
    /// By predicate and truth value, the joins for the heads whose case such a literal helps.
    pub triggers: Vec<[Vec<Trigger>; 2]>,
}

pub(super) struct Derived {
    pub stratum: usize,
    /// Whether its atoms can support each other in a circle.
    pub is_recursive: bool,
    /// For each of its cases, the join that starts from the head.
    pub checks: Vec<Trigger>,
}

/// A conjunction, with the variables of the `exists` that were taken out of it.
#[derive(Clone, Default)]
struct Case<'f> {
    variables: Vec<Variable>,
    conjuncts: Vec<Signed<'f>>,
}

/// The domain's axioms by stratum, with a slot of its own for each quantified variable.
pub(super) fn renamed_apart(domain: &Domain) -> Vec<Vec<Axiom>> {
    let mut strata = domain.strata.clone();
    for axiom in strata.iter_mut().flatten() {
        let mut names: Vec<u32> = (0..axiom.slots as u32).collect();
        axiom.slots = axiom.parameters.len();
        rename(&mut axiom.body, &mut names, &mut axiom.slots);
    }
    strata
}

/// Cases of which one holds exactly if the formula does.
fn cases(signed: Signed<'_>) -> Vec<Case<'_>> {
    let mut all = vec![Case::default()];
    for conjunct in conjuncts(signed) {
        let mut own = match conjunct {
            (Formula::Or(parts), sign @ true) | (Formula::And(parts), sign @ false) => {
                parts.iter().flat_map(|part| cases((part, sign))).collect()
            }
            (Formula::Exists(variables, body), sign @ true)
            | (Formula::Forall(variables, body), sign @ false) => {
                let mut own = cases((body, sign));
                (own.iter_mut()).for_each(|case| case.variables.extend_from_slice(variables));
                own
            }
            _ => Vec::new(),
        };
        if own.is_empty() || all.len() * own.len() > MAX_CASES {
            own = vec![Case {
                variables: Vec::new(),
                conjuncts: vec![conjunct],
            }];
        }
        let pairs = all
            .iter()
            .flat_map(|case| std::iter::repeat(case).zip(&own));
        let joined = pairs.map(|(left, right)| Case {
            variables: [&left.variables[..], &right.variables].concat(),
            conjuncts: [&left.conjuncts[..], &right.conjuncts].concat(),
        });
        all = joined.collect();
    }
    all
}

impl Axioms {
    pub fn new(strata: &[Vec<Axiom>], predicates: usize, planner: &mut JoinPlanner) -> Self {
        let mut axioms = Self {
            strata: strata.len(),
            derived: (0..predicates).map(|_| None).collect(),
            cases: Vec::new(),
            triggers: (0..predicates).map(|_| Default::default()).collect(),
        };
        for (stratum, own) in strata.iter().enumerate() {
            for axiom in own {
                let mut is_recursive = false;
                axiom.body.visit_atoms(true, &mut |atom, _| {
                    is_recursive |= own.iter().any(|other| other.predicate == atom.head);
                });
                let cases = cases((&axiom.body, true)).into_iter();
                let checks: Vec<_> = cases.map(|case| axioms.add(axiom, case, planner)).collect();
                let derived = axioms.derived[axiom.predicate as usize].get_or_insert(Derived {
                    stratum,
                    is_recursive,
                    checks: Vec::new(),
                });
                derived.is_recursive |= is_recursive;
                derived.checks.extend(checks);
            }
        }
        axioms
    }

    /// Writes the joins of a case, and gives its check.
    fn add(&mut self, axiom: &Axiom, case: Case, planner: &mut JoinPlanner) -> Trigger {
        let arity = axiom.parameters.len();
        let head = Application {
            head: axiom.predicate,
            terms: (0..arity as u32).map(Term::Variable).collect(),
        };
        let variables = [&axiom.parameters[..], &case.variables].concat();
        let outline = Outline {
            id: self.cases.len() as u32,
            variables: &variables,
            witnesses: Vec::new(),
            conjuncts: case.conjuncts,
            relevant: (0..arity).collect(),
            gives: Some(vec![(&head, true)]),
            priced: Vec::new(),
        };
        self.cases
            .push((planner.pattern(&head), planner.actions(&outline)));
        let mut draft = planner.outlined(&outline);
        let is_outer = |term: &Term| variable(term).is_none_or(|slot| draft.open.contains(&slot));
        for (index, &(formula, sign)) in draft.waiting.iter().enumerate() {
            formula.visit_atoms(sign, &mut |atom, truth| {
                if planner.is_fluent(atom.head) {
                    let mut rest = draft.clone();
                    rest.waiting.remove(index);
                    let columns = planner.columns(atom, &mut rest);
                    let mut trigger = planner.trigger(rest, &outline, columns);
                    (trigger.columns).retain(|column| is_outer(&atom.terms[column.position]));
                    self.triggers[atom.head as usize][usize::from(truth)].push(trigger);
                }
            });
        }
        Trigger {
            schema: outline.id,
            arity,
            columns: planner.columns(&head, &mut draft),
            steps: planner.finish(draft),
        }
    }
}
