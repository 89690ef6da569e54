//! The order in which derived predicates are computed.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::limits::MAX_STRATA;
use super::sexp::Sexp;
use super::syntax::{Axiom, Signature};
use crate::support::InputError;

/// Groups the rules so that each negates only derived predicates of earlier groups, and uses none
/// of later ones.
pub(super) fn stratify(
    rules: Vec<(Axiom, Sexp<'_>)>,
    predicates: &[Signature],
    derived: &[bool],
) -> Result<Vec<Vec<Axiom>>, InputError> {
    // An edge leads from a predicate to one that its rule uses.
    let mut uses = DiGraph::<(), (bool, Sexp<'_>)>::new();
    for _ in predicates {
        uses.add_node(());
    }
    for (axiom, at) in &rules {
        axiom.body.visit_atoms(true, &mut |atom, positive| {
            if derived[atom.head as usize] {
                uses.add_edge(axiom.predicate.into(), atom.head.into(), (positive, *at));
            }
        });
    }
    let name = |node: NodeIndex| &predicates[node.index()].name;
    let mut levels: Vec<Option<usize>> = vec![None; predicates.len()];
    // A component comes after all that it uses, so a predicate without a level is in this one.
    for component in kosaraju_scc(&uses) {
        let mut level = 0;
        for edge in component.iter().flat_map(|&node| uses.edges(node)) {
            let &(positive, at) = edge.weight();
            match levels[edge.target().index()] {
                Some(below) => level = level.max(below + usize::from(!positive)),
                None if positive => {}
                None => {
                    let (head, negated) = (name(edge.source()), name(edge.target()));
                    return Err(at.error(format!(
                        "the derived predicates are not stratified: \
                         `{head}` depends on itself through the negation of `{negated}`"
                    )));
                }
            }
            if level == MAX_STRATA {
                return Err(at.error(format!(
                    "the derived predicates need more strata than the limit of {MAX_STRATA}"
                )));
            }
        }
        for node in component {
            levels[node.index()] = Some(level);
        }
    }
    let mut strata: Vec<Vec<Axiom>> = Vec::new();
    for (axiom, _) in rules {
        let level = levels[axiom.predicate as usize].unwrap_or(0);
        strata.resize_with(strata.len().max(level + 1), Vec::new);
        strata[level].push(axiom);
    }
    Ok(strata)
}
