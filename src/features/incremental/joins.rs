//! Relations of any arity that follow their operands, by counting the ways to derive each tuple.
//!
//! A change is a toggle: the tuple leaves if it is in, and else it enters. So hearing the same
//! changes once more undoes them.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::features::expr::TuplesOp;
use crate::features::tuples::{Shape, Tuple, paths};
use crate::support::Limits;

#[derive(Default)]
pub(super) struct Tuples {
    /// The members, each with the number of its derivations.
    supports: FxHashMap<Tuple, u32>,
    /// The tuples of each operand, by key.
    operands: [FxHashMap<Tuple, FxHashSet<Tuple>>; 2],
    /// The toggles since the last commit, of the members and of the operands.
    pub changes: Vec<Tuple>,
    heard: Vec<(usize, Tuple)>,
}

impl Tuples {
    pub fn len(&self) -> usize {
        self.supports.len()
    }

    /// Follows a toggle in one operand.
    pub fn hear(&mut self, op: TuplesOp, shape: &Shape, operand: usize, tuple: Tuple) {
        self.follow(op, shape, operand, &tuple);
        self.heard.push((operand, tuple));
    }

    pub fn undo(&mut self, op: TuplesOp, shape: &Shape) {
        while let Some((operand, tuple)) = self.heard.pop() {
            self.follow(op, shape, operand, &tuple);
        }
        self.changes.clear();
    }

    pub fn commit(&mut self) {
        self.changes.clear();
        self.heard.clear();
    }

    fn follow(&mut self, op: TuplesOp, shape: &Shape, operand: usize, tuple: &Tuple) {
        let Self {
            supports,
            operands,
            changes,
            ..
        } = self;
        let is_member = op == TuplesOp::Atoms && supports.contains_key(tuple);
        let mut derive = |tuple: Tuple, enters: bool| {
            let support = supports.entry(tuple.clone()).or_default();
            *support = if enters { *support + 1 } else { *support - 1 };
            match *support {
                0 => drop(supports.remove(&tuple)),
                1 if enters => {}
                _ => return,
            }
            changes.push(tuple);
        };
        if op == TuplesOp::Atoms {
            return derive(tuple.clone(), !is_member);
        }
        let key = shape.key(operand, tuple);
        let own = operands[operand].entry(key.clone()).or_default();
        let enters = !own.remove(tuple) && own.insert(tuple.clone());
        let is_alone = own.len() == usize::from(enters);
        if matches!(op, TuplesOp::Paths | TuplesOp::Outnumbers) {
            return self.recompute(op, &key);
        }
        let mut matches = operands[1 - operand].get(&key).into_iter().flatten();
        match (op, operand) {
            (TuplesOp::Join, 0) => matches.for_each(|own| derive(shape.joined(tuple, own), enters)),
            (TuplesOp::Join, _) => matches.for_each(|own| derive(shape.joined(own, tuple), enters)),
            (TuplesOp::Without, 0) if matches.next().is_none() => derive(tuple.clone(), enters),
            (TuplesOp::Without, 1) if is_alone => {
                matches.for_each(|own| derive(own.clone(), !enters))
            }
            (TuplesOp::Without | TuplesOp::Atoms | TuplesOp::Paths | TuplesOp::Outnumbers, _) => {}
            (TuplesOp::Select | TuplesOp::Union, _) => derive(key, enters),
        }
    }

    /// Finds the members with this key afresh, for the operations that have no derivations to count.
    fn recompute(&mut self, op: TuplesOp, key: &Tuple) {
        let [these, those] = self.operands.each_ref().map(|own| own.get(key));
        let members: FxHashSet<Tuple> = if op == TuplesOp::Paths {
            let steps = these.into_iter().flatten().map(|own| (own.clone(), true));
            let found = paths(&Vec::from_iter(steps), &Limits::default()).unwrap_or_default();
            found.into_iter().map(|own| own.0).collect()
        } else {
            let is_more = these.map_or(0, FxHashSet::len) > those.map_or(0, FxHashSet::len);
            is_more.then(Tuple::new).into_iter().collect()
        };
        let is_gone = |own: &Tuple, _: &mut u32| own.starts_with(key) && !members.contains(own);
        (self.changes).extend(self.supports.extract_if(is_gone).map(|own| own.0));
        let is_new = |own: &Tuple| self.supports.insert(own.clone(), 1).is_none();
        self.changes.extend(members.into_iter().filter(is_new));
    }
}
