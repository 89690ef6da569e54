//! A form that two drafts share exactly if they are the same up to the names of their objects.

use rustc_hash::FxHashSet;

use super::draft::{Draft, Fact, mix};

/// The counts of the kinds, and the sorted atoms under the least of some labellings.
pub(super) type Canonical = (Vec<usize>, Vec<Fact>);

pub(super) fn canonical(draft: &Draft) -> Canonical {
    let colours = draft.things().iter().map(|own| own.kind as u64);
    (draft.counts(), least(draft, colours.collect()))
}

/// Colour refinement; where that leaves objects alike, each in turn is set apart (McKay, 1981).
fn least(draft: &Draft, mut colours: Vec<u64>) -> Vec<Fact> {
    let count = |colours: &[u64]| FxHashSet::from_iter(colours).len();
    loop {
        let mut finer = Vec::from_iter(colours.iter().map(|&own| mix((own, 0))));
        for fact in draft.facts() {
            let seen = Vec::from_iter(fact.objects.iter().map(|&own| colours[own as usize]));
            for (place, &own) in fact.objects.iter().enumerate() {
                finer[own as usize] =
                    finer[own as usize].wrapping_add(mix((fact.relation, place, &seen)));
            }
        }
        if count(&finer) <= count(&colours) {
            break;
        }
        colours = finer;
    }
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
        let mut facts = Vec::from_iter(
            draft
                .facts()
                .iter()
                .map(|fact| fact.renamed(|own| labels[own as usize])),
        );
        facts.sort_unstable();
        return facts;
    };
    let is_first =
        |&(at, &own): &(usize, &u32)| !cell[..at].iter().any(|&other| can_swap(draft, own, other));
    let apart = |(_, &own): (usize, &u32)| {
        let mut colours = colours.clone();
        colours[own as usize] = mix((colours[own as usize], count(&colours)));
        least(draft, colours)
    };
    cell.iter()
        .enumerate()
        .filter(is_first)
        .map(apart)
        .min()
        .unwrap_or_default()
}

fn can_swap(draft: &Draft, one: u32, other: u32) -> bool {
    let swap = |own| {
        if own == one {
            other
        } else if own == other {
            one
        } else {
            own
        }
    };
    (draft.facts().iter()).all(|fact| draft.facts().contains(&fact.renamed(swap)))
}
