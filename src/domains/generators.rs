//! One seeded generator for each built-in domain. Every problem is solvable and not yet solved.

use fastrand::Rng;

use super::draft::Draft;

/// A random index below `len`. Drawing a `u32` gives the same problems on every platform.
fn index(rng: &mut Rng, len: usize) -> usize {
    rng.u32(..len as u32) as usize
}

/// Two different random members of `items`.
fn two_of<'a>(rng: &mut Rng, items: &'a [String]) -> (&'a str, &'a str) {
    let first = index(rng, items.len());
    (&items[first], other_than(rng, items, first))
}

fn other_than<'a>(rng: &mut Rng, items: &'a [String], taken: usize) -> &'a str {
    &items[(taken + 1 + index(rng, items.len() - 1)) % items.len()]
}

pub(super) fn delivery(side: u32, packages: u32, rng: &mut Rng) -> Draft {
    deliveries(side, packages, true, rng)
}

pub(super) fn delivery_targets(side: u32, packages: u32, rng: &mut Rng) -> Draft {
    deliveries(side, packages, false, rng)
}

fn deliveries(side: u32, packages: u32, one_target: bool, rng: &mut Rng) -> Draft {
    let mut draft = Draft::default();
    let cells = draft.grid(side, side);
    draft.numbered("truck", "t", 1);
    draft.init("(empty t1)");
    draft.init(format!("(at t1 {})", cells[index(rng, cells.len())]));
    let mut target = index(rng, cells.len());
    for package in draft.numbered("package", "p", packages) {
        draft.init(format!(
            "(at {package} {})",
            other_than(rng, &cells, target)
        ));
        draft.goal(format!("(at {package} {})", cells[target]));
        if !one_target {
            target = index(rng, cells.len());
        }
    }
    draft
}

/// Towers of blocks, each from the table up.
type Towers = Vec<Vec<String>>;

/// Puts the blocks down in random order, each on the table or on any tower.
fn towers(blocks: &[String], rng: &mut Rng) -> Towers {
    let mut left = blocks.to_vec();
    let mut towers = Towers::new();
    while !left.is_empty() {
        let block = left.swap_remove(index(rng, left.len()));
        let place = index(rng, towers.len() + 1);
        match towers.get_mut(place) {
            Some(tower) => tower.push(block),
            None => towers.push(vec![block]),
        }
    }
    towers
}

/// What each block rests on, sorted.
fn supports(towers: &Towers) -> Vec<String> {
    let mut atoms = Vec::new();
    for tower in towers {
        atoms.push(format!("(ontable {})", tower[0]));
        let pairs = tower.windows(2);
        atoms.extend(pairs.map(|pair| format!("(on {} {})", pair[1], pair[0])));
    }
    atoms.sort();
    atoms
}

/// Draws initial towers and a goal until `goal` accepts the towers.
fn blocksworld(
    count: u32,
    rng: &mut Rng,
    goal: impl Fn(&[String], &Towers, &mut Rng) -> Option<Vec<String>>,
) -> Draft {
    let mut draft = Draft::default();
    let blocks = draft.numbered("object", "b", count);
    loop {
        let start = towers(&blocks, rng);
        let Some(goals) = goal(&blocks, &start, rng) else {
            continue;
        };
        goals.into_iter().for_each(|atom| draft.goal(atom));
        draft.init("(handempty)");
        supports(&start)
            .into_iter()
            .for_each(|atom| draft.init(atom));
        for top in start.iter().filter_map(|tower| tower.last()) {
            draft.init(format!("(clear {top})"));
        }
        return draft;
    }
}

pub(super) fn blocks_clear(count: u32, _: u32, rng: &mut Rng) -> Draft {
    blocksworld(count, rng, |_, start, _| {
        let tallest = start.iter().max_by_key(|tower| tower.len())?;
        (tallest.len() > 1).then(|| vec![format!("(clear {})", tallest[0])])
    })
}

pub(super) fn blocks_on(count: u32, _: u32, rng: &mut Rng) -> Draft {
    blocksworld(count, rng, |blocks, start, rng| {
        let (upper, lower) = two_of(rng, blocks);
        let goal = format!("(on {upper} {lower})");
        (!supports(start).contains(&goal)).then(|| vec![goal])
    })
}

pub(super) fn blocks(count: u32, _: u32, rng: &mut Rng) -> Draft {
    blocksworld(count, rng, |blocks, start, rng| {
        let goals = supports(&towers(blocks, rng));
        (goals != supports(start)).then_some(goals)
    })
}

/// The first box holds `marbles`, and each of the others from one to that many.
pub(super) fn boxes(count: u32, marbles: u32, rng: &mut Rng) -> Draft {
    let mut draft = Draft::default();
    for (place, name) in draft.numbered("box", "box", count).iter().enumerate() {
        draft.init(format!("(ontable {name})"));
        draft.goal(format!("(not (ontable {name}))"));
        let inside = if place == 0 {
            marbles
        } else {
            rng.u32(1..=marbles)
        };
        for marble in draft.numbered("marble", &format!("m{}-", place + 1), inside) {
            draft.init(format!("(in {marble} {name})"));
        }
    }
    draft
}

/// The target differs from the start in both coordinates.
pub(super) fn grid(columns: u32, rows: u32, rng: &mut Rng) -> Draft {
    let mut draft = Draft::default();
    for (axis, kind, count) in [("x", "column", columns), ("y", "row", rows)] {
        let lines = draft.numbered(kind, kind, count);
        for pair in lines.windows(2) {
            draft.both_ways("adjacent", &pair[0], &pair[1]);
        }
        let (start, target) = two_of(rng, &lines);
        draft.init(format!("({axis} {start})"));
        draft.goal(format!("({axis} {target})"));
    }
    draft
}

pub(super) fn visitall(columns: u32, rows: u32, rng: &mut Rng) -> Draft {
    let mut draft = Draft::default();
    let cells = draft.grid(columns, rows);
    let start = &cells[index(rng, cells.len())];
    draft.init(format!("(at {start})"));
    draft.init(format!("(visited {start})"));
    for cell in &cells {
        draft.goal(format!("(visited {cell})"));
    }
    draft
}

pub(super) fn gripper(balls: u32, _: u32, rng: &mut Rng) -> Draft {
    let mut draft = Draft::default();
    let rooms = draft.numbered("room", "room", 2);
    draft.both_ways("door", &rooms[0], &rooms[1]);
    draft.init(format!("(robot-in {})", rooms[index(rng, 2)]));
    for gripper in draft.numbered("gripper", "gripper", 2) {
        draft.init(format!("(free {gripper})"));
    }
    for ball in draft.numbered("ball", "ball", balls) {
        draft.init(format!("(in {ball} {})", rooms[0]));
        draft.goal(format!("(in {ball} {})", rooms[1]));
    }
    draft
}

/// As many spanners as nuts, so every spanner is needed.
pub(super) fn spanner(nuts: u32, length: u32, rng: &mut Rng) -> Draft {
    let mut draft = Draft::default();
    let path = draft.numbered("place", "place", length);
    draft.declare("place", vec!["shed".into(), "gate".into()]);
    draft.init("(worker-at shed)");
    let mut from = "shed";
    for to in path.iter().map(String::as_str).chain(["gate"]) {
        draft.init(format!("(leads-to {from} {to})"));
        from = to;
    }
    for spanner in draft.numbered("spanner", "spanner", nuts) {
        draft.init(format!(
            "(lies-at {spanner} {})",
            path[index(rng, path.len())]
        ));
    }
    for nut in draft.numbered("nut", "nut", nuts) {
        draft.init(format!("(nut-at {nut} gate)"));
        draft.init(format!("(loose {nut})"));
        draft.goal(format!("(tight {nut})"));
    }
    draft
}
