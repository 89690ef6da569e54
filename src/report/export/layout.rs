//! Places the boxes of a drawing in rows, and routes the arrows between them.
//!
//! This is the layered method: an arrow that spans several rows gets a waypoint in each, rows are
//! ordered by the mean place of their neighbours, and boxes are then drawn towards those.

use std::collections::BTreeMap;

const GAP: f64 = 34.0;
const WAYPOINT_GAP: f64 = 15.0;
const SWEEPS: usize = 24;

/// A box to be placed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    pub row: usize,
    pub width: f64,
}

/// Horizontal places, from zero on. Waypoints follow the given items, and have no width.
pub(super) struct Layout {
    pub items: Vec<Item>,
    pub centres: Vec<f64>,
    /// For each arrow, the items that it passes, both ends among them.
    pub routes: Vec<Vec<usize>>,
    pub width: f64,
    rows: Vec<Vec<usize>>,
    neighbours: Vec<Vec<usize>>,
}

impl Layout {
    /// Each arrow joins items of different rows, and belongs to the later of the two. The arrows
    /// that leave their item share their waypoints, and so do those that enter it.
    pub fn new(mut items: Vec<Item>, arrows: &[(usize, usize)]) -> Self {
        let mut waypoints = BTreeMap::new();
        let mut route = |&(from, to): &(usize, usize)| {
            let (start, end) = (items[from].row, items[to].row);
            let mut route = vec![from];
            for step in 1..start.abs_diff(end) {
                let row = if start < end {
                    start + step
                } else {
                    start - step
                };
                let trunk = (from.max(to), from < to, row);
                route.push(*waypoints.entry(trunk).or_insert_with(|| {
                    items.push(Item { row, width: 0.0 });
                    items.len() - 1
                }));
            }
            route.push(to);
            route
        };
        let routes: Vec<Vec<usize>> = arrows.iter().map(&mut route).collect();
        let mut rows = vec![Vec::new(); items.iter().map(|item| item.row + 1).max().unwrap_or(0)];
        for (index, item) in items.iter().enumerate() {
            rows[item.row].push(index);
        }
        let mut neighbours = vec![Vec::new(); items.len()];
        for step in routes.iter().flat_map(|route| route.windows(2)) {
            if !neighbours[step[0]].contains(&step[1]) {
                neighbours[step[0]].push(step[1]);
                neighbours[step[1]].push(step[0]);
            }
        }
        let mut layout = Self {
            centres: vec![0.0; items.len()],
            width: 0.0,
            items,
            routes,
            rows,
            neighbours,
        };
        layout.order();
        layout.straighten();
        layout
    }

    /// Where an arrow meets the box at one of its ends. The arrows on one side of a box are
    /// spread along it, in the order of where they go.
    pub fn port(&self, arrow: usize, end: usize) -> f64 {
        let beside = |route: &Vec<usize>| match route[..] {
            [first, next, ..] if first == end => Some((next, first < next)),
            [.., previous, last] if last == end => Some((previous, previous < last)),
            _ => None,
        };
        let own = beside(&self.routes[arrow]);
        let row = own.map(|(item, _)| self.items[item].row);
        let mut side: Vec<(usize, bool)> = self.routes.iter().filter_map(beside).collect();
        side.retain(|&(item, _)| Some(self.items[item].row) == row);
        side.sort_by(|a, b| {
            self.centres[a.0]
                .total_cmp(&self.centres[b.0])
                .then(a.cmp(b))
        });
        side.dedup();
        let place = side
            .iter()
            .position(|&other| Some(other) == own)
            .unwrap_or(0) as f64;
        let count = side.len() as f64;
        let pitch = ((self.items[end].width - 12.0) / count).min(22.0);
        self.centres[end] + (place - (count - 1.0) / 2.0) * pitch
    }

    /// Sweeps down and up, and keeps the order with the fewest crossings.
    fn order(&mut self) {
        let count = self.rows.len();
        (0..count).for_each(|row| self.place(row, &vec![0.0; self.rows[row].len()]));
        let mut best = (self.crossings(), self.rows.clone(), self.centres.clone());
        for sweep in 0..SWEEPS {
            let down = sweep % 2 == 0;
            for row in (0..count).map(|step| if down { step } else { count - 1 - step }) {
                let mut order = std::mem::take(&mut self.rows[row]);
                let pull = |item| self.pull(item, |other| (other < row) == down || sweep % 6 > 3);
                order.sort_by(|&a, &b| pull(a).total_cmp(&pull(b)));
                let middle = vec![0.0; order.len()];
                self.rows[row] = order;
                self.place(row, &middle);
            }
            let crossings = self.crossings();
            if crossings < best.0 {
                best = (crossings, self.rows.clone(), self.centres.clone());
            }
        }
        (_, self.rows, self.centres) = best;
    }

    fn straighten(&mut self) {
        for row in (0..self.rows.len()).cycle().take(SWEEPS * self.rows.len()) {
            let items = self.rows[row].iter();
            let wanted: Vec<f64> = items.map(|&item| self.pull(item, |_| true)).collect();
            self.place(row, &wanted);
        }
        let sides = |sign: f64| {
            let boxes = self.centres.iter().zip(&self.items);
            boxes.map(move |(centre, item)| centre + sign * item.width / 2.0)
        };
        let left = sides(-1.0).reduce(f64::min).unwrap_or(0.0);
        self.width = sides(1.0).fold(left, f64::max) - left;
        self.centres.iter_mut().for_each(|centre| *centre -= left);
    }

    /// The mean place of an item's neighbours in the rows that count, or else its own.
    fn pull(&self, item: usize, counts: impl Fn(usize) -> bool) -> f64 {
        let neighbours = self.neighbours[item].iter();
        let (sum, count) = neighbours
            .filter(|&&other| counts(self.items[other].row))
            .fold((0.0, 0.0), |(sum, count), &other| {
                (sum + self.centres[other], count + 1.0)
            });
        if count > 0.0 {
            sum / count
        } else {
            self.centres[item]
        }
    }

    /// Puts a row's items, in their order and apart, as near as they can be to where they are
    /// `wanted`: items that would overlap form a block, which sits at the mean of their wishes.
    fn place(&mut self, row: usize, wanted: &[f64]) {
        let order = &self.rows[row];
        let mut offsets = vec![0.0; order.len()];
        for at in 1..order.len() {
            let [left, right] = [at - 1, at].map(|at| self.items[order[at]].width);
            let gap = if left * right > 0.0 {
                GAP
            } else {
                WAYPOINT_GAP
            };
            offsets[at] = offsets[at - 1] + (left + right) / 2.0 + gap;
        }
        let mean = |(sum, count): (f64, usize)| sum / count as f64;
        let mut blocks: Vec<(f64, usize)> = Vec::new();
        for (wanted, offset) in wanted.iter().zip(&offsets) {
            let mut block = (wanted - offset, 1);
            while let Some(left) = blocks.pop_if(|left| mean(*left) >= mean(block)) {
                block = (left.0 + block.0, left.1 + block.1);
            }
            blocks.push(block);
        }
        let shifts = blocks
            .into_iter()
            .flat_map(|block| std::iter::repeat_n(mean(block), block.1));
        for ((&item, offset), shift) in order.iter().zip(offsets).zip(shifts) {
            self.centres[item] = offset + shift;
        }
    }

    fn crossings(&self) -> usize {
        let below_row = |(row, items): (usize, &Vec<usize>)| {
            let mut lines = Vec::new();
            for &item in items {
                let below = self.neighbours[item]
                    .iter()
                    .filter(|&&to| self.items[to].row > row);
                lines.extend(below.map(|&to| (self.centres[item], self.centres[to])));
            }
            let crossed = |a: &(f64, f64)| lines.iter().filter(|b| a.0 < b.0 && a.1 > b.1).count();
            lines.iter().map(crossed).sum::<usize>()
        };
        self.rows.iter().enumerate().map(below_row).sum()
    }
}
