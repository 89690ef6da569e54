//! A form that two drafts share exactly if they are the same up to the names of their objects.

use super::draft::{Draft, Fact};
use crate::support::colours::{mix, refine};

/// The counts of the kinds, and the sorted atoms under the least of some labellings.
pub(super) type Canonical = (Vec<usize>, Vec<Fact>);

pub(super) fn canonical(draft: &Draft) -> Canonical {
    let colours = draft.things().iter().map(|own| own.kind as u64);
    (draft.counts(), least(draft, colours.collect()))
}

/// Colour refinement; where that leaves objects alike, each in turn is set apart (McKay, 1981).
fn least(draft: &Draft, colours: Vec<u64>) -> Vec<Fact> {
    let colours = refine(colours, draft.facts().iter().map(Fact::numbered));
    let key = |&own: &u32| (draft.kind(own), colours[own as usize]);
    let mut order = Vec::from_iter(0..colours.len() as u32);
    order.sort_by_key(key);
    // Objects that can all swap places need no order among them.
    let is_open = |cell: &&[u32]| cell[1..].iter().any(|&own| !can_swap(draft, cell[0], own));
    let Some(cell) = order
        .chunk_by(|one, other| key(one) == key(other))
        .find(is_open)
    else {
        let mut labels = order.clone();
        (order.iter().zip(0..)).for_each(|(&own, label)| labels[own as usize] = label);
        let renamed = |fact: &Fact| fact.renamed(|own| labels[own as usize]);
        let mut facts = Vec::from_iter(draft.facts().iter().map(renamed));
        facts.sort_unstable();
        return facts;
    };
    let is_first =
        |&(at, &own): &(usize, &u32)| !cell[..at].iter().any(|&other| can_swap(draft, own, other));
    let apart = |(_, &own): (usize, &u32)| {
        let mut colours = colours.clone();
        colours[own as usize] = mix(colours[own as usize], 1);
        least(draft, colours)
    };
    let firsts = cell.iter().enumerate().filter(is_first);
    firsts.map(apart).min().unwrap_or_default()
}

fn can_swap(draft: &Draft, one: u32, other: u32) -> bool {
    let swap = |own| match own == one || own == other {
        true => one + other - own,
        false => own,
    };
    (draft.facts().iter()).all(|fact| draft.facts().contains(&fact.renamed(swap)))
}
