//! Breadth-first search with pruning, on any model. With [`Novelty`](super::Novelty) it is IW(k).

use super::effort::Effort;
use super::expander::Expander;
use crate::support::Limit;
use crate::task::State;

struct Node {
    state: State,
    parent: usize,
    depth: u32,
}

/// Searches from `from` for another state that `is_target` at its depth, expanding only `novel`
/// states. Every successor of the root is tested, which is what width 0 means.
///
/// `novel` sees the root and then each generated state, and also gives the size of its table.
pub(super) fn search(
    expander: Expander,
    from: &State,
    mut novel: impl FnMut(&State) -> (bool, usize),
    mut is_target: impl FnMut(&State, u32) -> bool,
    effort: &mut Effort,
) -> Result<Option<Vec<State>>, Limit> {
    novel(from);
    let mut nodes = vec![Node {
        state: from.clone(),
        parent: 0,
        depth: 0,
    }];
    let (mut parent, mut node_bytes) = (0, 0);
    while parent < nodes.len() {
        effort.limits.check()?;
        effort.expanded += 1;
        let depth = nodes[parent].depth + 1;
        let expanded = nodes[parent].state.clone();
        for state in expander.successors(&expanded)? {
            let state = state?;
            effort.limits.check()?;
            effort.generate()?;
            let (is_novel, table_bytes) = novel(&state);
            let is_tested = is_novel || (depth == 1 && state != *from);
            if is_tested && is_target(&state, depth) {
                return Ok(Some(path_to(state, parent, &nodes)));
            }
            if is_novel {
                node_bytes += size_of::<Node>() + size_of_val(state.atoms());
                effort.hold(node_bytes + table_bytes)?;
                nodes.push(Node {
                    state,
                    parent,
                    depth,
                });
            }
        }
        parent += 1;
    }
    Ok(None)
}

fn path_to(last: State, parent: usize, nodes: &[Node]) -> Vec<State> {
    let ancestors = std::iter::successors(Some(parent), |&id| (id > 0).then(|| nodes[id].parent));
    let mut path = vec![last];
    path.extend(ancestors.map(|id| nodes[id].state.clone()));
    path.reverse();
    path
}
