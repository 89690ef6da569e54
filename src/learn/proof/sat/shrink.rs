//! Shrinking an unsatisfiable formula to the clauses that its refutation uses.

use varisat::{ExtendFormula, Lit, Solver};

use crate::learn::sets::sorted;

pub fn is_satisfiable(solver: &mut Solver) -> bool {
    solver
        .solve()
        .expect("the solver writes no proof, so it cannot fail")
}

/// The indices of some `clauses`, over this many variables, that are unsatisfiable as all are.
///
/// It refutes what the last refutation used for as long as that helps much. The result need not be
/// minimal: dropping clauses one by one costs more than the stronger cores save.
pub fn needed(clauses: &[Vec<Lit>], variables: usize) -> Vec<usize> {
    let mut needed: Vec<usize> = (0..clauses.len()).collect();
    while needed.len() > 2 {
        let kept = used(needed.iter().map(|&clause| &clauses[clause][..]), variables);
        let done = 4 * kept.len() > 3 * needed.len();
        needed = kept.into_iter().map(|index| needed[index]).collect();
        if done {
            break;
        }
    }
    needed
}

/// Each clause holds only if its selector is assumed, so that the solver can name those it used.
fn used<'a>(clauses: impl ExactSizeIterator<Item = &'a [Lit]>, variables: usize) -> Vec<usize> {
    let mut solver = Solver::new();
    let selectors: Vec<Lit> = solver.new_lit_iter(clauses.len()).collect();
    // A solver with only the variables of these clauses has less to decide.
    let (mut renamed, mut literals) = (vec![None; variables], Vec::new());
    for (clause, &selector) in clauses.zip(&selectors) {
        literals.clear();
        literals.extend(clause.iter().map(|literal| {
            renamed[literal.index()]
                .get_or_insert_with(|| solver.new_var())
                .lit(literal.is_positive())
        }));
        literals.push(!selector);
        solver.add_clause(&literals);
    }
    solver.assume(&selectors);
    is_satisfiable(&mut solver);
    let core = solver.failed_core().expect("the clauses are unsatisfiable");
    sorted(core.iter().map(|selector| selector.index()).collect())
}
