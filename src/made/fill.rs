//! Adds atoms to a draft until it keeps the laws: a chase with random choices.
//!
//! Relations are filled one after another. Each first gets what the laws demand of it, and then
//! random atoms up to its quota. An atom stays only if no law forbids it and all that follows from
//! it can be added too. Nothing is ever removed, so a dead end fails the whole attempt.

use fastrand::Rng;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::draft::{Draft, Fact, Tuple, View};
use super::laws::{Law, Need, Shape, Wish, components};
use super::schema::{Relation, Sort};
use crate::search;
use crate::support::Limits;

/// With more candidates than this for one atom, a sample of that many stands for all.
const CANDIDATES: usize = 20_000;

/// The most atoms that are added and taken back for one need. If so many fail, most will.
pub(super) const TRIALS: usize = 40;

/// Needs that one pass leaves come from atoms that it added, and those die out quickly.
const PASSES: usize = 4;

/// No problem gets more atoms: its text would be near the size that can be read.
pub(super) const MAX_ATOMS: usize = 2_000_000;

/// The sorts of each relation that may get atoms, each with the number that it should have. The
/// relations are in the order of filling.
pub(super) type Quotas = IndexMap<Relation, Vec<(Sort, usize)>, FxBuildHasher>;

/// Laws, by the relations that they speak of.
pub(super) struct Code<'a> {
    pub laws: Vec<&'a Law>,
    /// If only some of the laws must hold: those. The others are kept where they can be.
    pub core: Option<&'a Code<'a>>,
    /// For a relation of two places, the chance that a new link goes both ways.
    pub two_way: FxHashMap<Relation, f64>,
    by_relation: FxHashMap<Relation, Vec<&'a Law>>,
    of_parts: Vec<&'a Law>,
}

impl<'a> Code<'a> {
    pub fn new(laws: impl IntoIterator<Item = &'a Law>) -> Self {
        let mut laws = Vec::from_iter(laws);
        // Orders and trees are laid while their relation is still empty, and the participants of a
        // complete relation are known only at the end.
        laws.sort_by_key(|law| match law {
            Law::Shape(Shape::Total, _) => 0,
            Law::Shape(Shape::Connected, _) => 1,
            Law::Some(_) => 3,
            Law::Shape(Shape::Complete, _) => 4,
            _ => 2,
        });
        let mut by_relation = FxHashMap::<_, Vec<_>>::default();
        for &law in &laws {
            (law.relations().into_iter())
                .for_each(|own| by_relation.entry(own).or_default().push(law));
        }
        let of_parts = laws
            .iter()
            .copied()
            .filter(|law| matches!(law, Law::Uses(..)));
        Self {
            of_parts: of_parts.collect(),
            laws,
            core: None,
            two_way: FxHashMap::default(),
            by_relation,
        }
    }

    pub fn of(&self, relation: Relation) -> &[&'a Law] {
        self.by_relation.get(&relation).map_or(&[], |own| own)
    }

    fn demands(&self, law: &Law) -> bool {
        self.core.is_none_or(|core| core.laws.contains(&law))
    }

    pub fn allows(&self, draft: &Draft, fact: &Fact) -> bool {
        let mut laws = self.of_parts.iter().chain(self.of(fact.relation));
        !laws.any(|law| law.forbids(draft, fact))
    }

    /// Whether a law puts every object of this kind at this place.
    fn wants_all(&self, relation: Relation, place: usize, kind: usize) -> Option<&'a View> {
        self.of(relation).iter().find_map(|law| match law {
            Law::Each(own, literals) if *own == kind => match &literals[..] {
                [(view, true)] if view.places[0] == place => Some(view),
                _ => None,
            },
            _ => None,
        })
    }
}

/// Random choices, and the work that they have taken.
pub(super) struct Dice<'a> {
    pub rng: Rng,
    pub limits: &'a Limits,
    /// In units of about one generated state.
    pub work: u64,
}

impl<'a> Dice<'a> {
    pub fn new(seed: u64, limits: &'a Limits) -> Self {
        let (rng, work) = (Rng::with_seed(seed), 0);
        Self { rng, limits, work }
    }

    /// For a search that may generate so many states.
    pub fn search(&self, states: u64) -> search::Options {
        search::Options {
            limits: self.limits.clone(),
            max_generated: Some(states),
            ..search::Options::default()
        }
    }
}

/// Gives whether the draft keeps the laws afterwards. The first `frozen` relations of the quotas get
/// no atom but to connect their parts.
pub(super) fn fill(
    draft: &mut Draft,
    code: &Code<'_>,
    quotas: &Quotas,
    frozen: usize,
    dice: &mut Dice<'_>,
) -> bool {
    let Dice { rng, limits, work } = dice;
    let mut filler = Filler {
        code,
        quotas,
        frozen,
        rng,
        limits,
        work,
    };
    filler.fill(draft).is_some()
}

struct Filler<'a> {
    code: &'a Code<'a>,
    quotas: &'a Quotas,
    frozen: usize,
    rng: &'a mut Rng,
    limits: &'a Limits,
    work: &'a mut u64,
}

/// The relations that an atom may bring others into, by their place in the quotas.
#[derive(Clone, Copy)]
struct Reach {
    first: usize,
    /// A choice that includes a later relation waits for that one's turn.
    current: usize,
}

impl<'a> Filler<'a> {
    fn fill(&mut self, draft: &mut Draft) -> Option<()> {
        let code = self.code;
        for (current, (&relation, sorts)) in self.quotas.iter().enumerate() {
            let is_due = |law: &&&Law| {
                let ranks = law.relations().into_iter().filter_map(|own| self.rank(own));
                ranks.max() == Some(current)
            };
            let due = Vec::from_iter(code.of(relation).iter().filter(is_due));
            let is_early =
                |law: &Law| !matches!(law, Law::Some(_) | Law::Shape(Shape::Complete, _));
            for law in due.iter().filter(|law| is_early(law)) {
                self.obey(draft, law, current)?;
            }
            for (sort, quota) in sorts {
                self.scatter(draft, relation, sort, *quota, current)?;
            }
            for law in due.iter().filter(|law| !is_early(law)) {
                self.obey(draft, law, current)?;
            }
        }
        for pass in 0..PASSES {
            *self.work += (code.laws.len() * draft.things().len() / 4 + draft.size()) as u64;
            let broken = Vec::from_iter(code.laws.iter().filter(|law| !law.holds(draft)));
            if broken.iter().all(|law| !code.demands(law)) && (pass > 0 || broken.is_empty()) {
                return Some(());
            }
            for law in broken {
                self.obey(draft, law, self.quotas.len())?;
            }
        }
        None
    }

    fn rank(&self, relation: Relation) -> Option<usize> {
        self.quotas.get_index_of(&relation)
    }

    /// Counts one atom, and fails if the attempt must end.
    fn step(&mut self, draft: &Draft) -> Option<()> {
        *self.work += 1;
        let is_stopped = self.work.is_multiple_of(256) && self.limits.check().is_err();
        if is_stopped {
            // So that the next step looks again.
            *self.work -= 1;
        }
        (!is_stopped && draft.facts().len() < MAX_ATOMS).then_some(())
    }

    /// Meets the needs of a law, if possible without adding to the relations that are done.
    fn obey(&mut self, draft: &mut Draft, law: &'a Law, current: usize) -> Option<()> {
        let reach = |first| Reach { first, current };
        let (code, is_soft) = (self.code, !self.code.demands(law));
        if let Law::Shape(Shape::Connected, view) = law {
            return self.connect(draft, view, reach(0));
        }
        let mut needs = Vec::new();
        law.needs(draft, &mut |need| {
            needs.push(need);
            (needs.len() < MAX_ATOMS).then_some(())
        })?;
        // An order is laid by the numbers of its objects, which cannot lead to a cycle.
        if !matches!(law, Law::Shape(Shape::Total, _)) {
            self.rng.shuffle(&mut needs);
            for need in &mut needs {
                self.rng.shuffle(need);
            }
        }
        let firsts = [current.max(self.frozen), self.frozen];
        for need in needs {
            let mut is_met = need.iter().any(|(view, objects)| draft.has(view, objects));
            for own in std::iter::once(code).chain(code.core.filter(|_| !is_soft)) {
                self.code = own;
                is_met = is_met
                    || firsts
                        .iter()
                        .any(|&own| self.meet(draft, &need, reach(own)));
            }
            self.code = code;
            (is_met || is_soft).then_some(())?;
        }
        Some(())
    }

    fn meet(&mut self, draft: &mut Draft, need: &Need<'_>, reach: Reach) -> bool {
        need.iter().any(|wish| {
            (0..TRIALS)
                .map_while(|trial| {
                    let is_ground = wish.1.len() == wish.0.kinds.len();
                    (trial == 0 || !is_ground).then_some(())?;
                    let fact = self.choose(draft, wish, reach, trial == 0)?;
                    Some(self.commit(draft, fact, reach))
                })
                .any(|is_in| is_in)
        })
    }

    /// A random atom that meets the wish, and that no law forbids. If `spreads`, it prefers objects
    /// that a law wants there and that are not there yet, lest they be left without a partner.
    fn choose(
        &mut self,
        draft: &Draft,
        wish: &Wish<'_>,
        reach: Reach,
        spreads: bool,
    ) -> Option<Fact> {
        let (view, objects) = wish;
        let relation = view.relation;
        self.rank(relation).filter(|&rank| rank >= reach.first)?;
        let bound = |place| view.places.iter().position(|&own| own == place);
        let fits = |sort: &Sort| {
            let mut pairs = view.places.iter().zip(objects);
            view.covers(sort) && pairs.all(|(&at, &own)| sort[at] == draft.kind(own))
        };
        let mut sorts = Vec::from_iter(self.quotas[&relation].iter().filter(|own| fits(&own.0)));
        self.rng.shuffle(&mut sorts);
        for (sort, _) in sorts {
            let list = |(place, &kind): (usize, _)| match bound(place) {
                Some(at) => &objects[at..=at],
                None => draft.members(kind),
            };
            let lists = Vec::from_iter(sort.iter().enumerate().map(list));
            let free = (0..sort.len()).filter(|&at| spreads && bound(at).is_none());
            let wanted = free.filter_map(|at| self.code.wants_all(relation, at, sort[at]));
            let wanted = Vec::from_iter(wanted);
            let mut second_best = None;
            for (objects, seen) in shuffled(&lists, self.rng.u64(..)).take(CANDIDATES).zip(1..) {
                self.step(draft)?;
                let fact = Fact { relation, objects };
                if self.code.allows(draft, &fact) {
                    if !wanted
                        .iter()
                        .any(|view| draft.has(view, &view.project(&fact)))
                    {
                        return Some(fact);
                    }
                    second_best.get_or_insert(fact);
                }
                if second_best.is_some() && seen >= TRIALS {
                    break;
                }
            }
            if second_best.is_some() {
                return second_best;
            }
        }
        None
    }

    /// Adds an atom that is allowed with all that it needs, or nothing.
    fn commit(&mut self, draft: &mut Draft, fact: Fact, reach: Reach) -> bool {
        let before = draft.facts().len();
        let chance = self.code.two_way.get(&fact.relation);
        let back = chance
            .filter(|&&own| self.rng.f64() < own)
            .map(|_| fact.reversed());
        draft.insert(fact);
        if let Some(back) = back.filter(|own| self.code.allows(draft, own)) {
            draft.insert(back);
        }
        let is_closed = self.close(draft, before, reach).is_some();
        if !is_closed {
            draft.truncate(before);
        }
        is_closed
    }

    /// Meets the needs of the atoms from `next` on.
    fn close(&mut self, draft: &mut Draft, mut next: usize, reach: Reach) -> Option<()> {
        let mut needs = Vec::new();
        while let Some(fact) = draft.facts().get_index(next) {
            next += 1;
            for law in self.code.of(fact.relation) {
                law.needs_of(draft, fact, &mut |need| {
                    needs.push(need);
                    Some(())
                });
            }
            for need in needs.drain(..) {
                let is_later = |wish: &Wish<'_>| self.rank(wish.0.relation) > Some(reach.current);
                let is_forced = matches!(&need[..], [(view, own)] if own.len() == view.kinds.len());
                if (is_forced || !need.iter().any(is_later))
                    && !need.iter().any(|(view, objects)| draft.has(view, objects))
                {
                    let fact = need
                        .iter()
                        .find_map(|own| self.choose(draft, own, reach, true))?;
                    draft.insert(fact);
                }
            }
        }
        Some(())
    }

    /// Adds random atoms of the sort until there are `quota`, as far as the laws allow.
    fn scatter(
        &mut self,
        draft: &mut Draft,
        relation: Relation,
        sort: &Sort,
        quota: usize,
        current: usize,
    ) -> Option<()> {
        let view = View {
            relation,
            kinds: sort.iter().copied().map(Some).collect(),
            places: Default::default(),
        };
        let mut missing = quota.saturating_sub(draft.matching(&view, &[]).count());
        let lists = Vec::from_iter(sort.iter().map(|&kind| draft.members(kind).to_vec()));
        let lists = Vec::from_iter(lists.iter().map(Vec::as_slice));
        let reach = Reach {
            first: current,
            current,
        };
        // Where keys leave little room, most candidates are refused.
        let patience = missing.saturating_mul(TRIALS);
        for objects in shuffled(&lists, self.rng.u64(..)).take(patience) {
            if missing == 0 {
                break;
            }
            self.step(draft)?;
            let (fact, before) = (Fact { relation, objects }, draft.facts().len());
            if !draft.facts().contains(&fact)
                && self.code.allows(draft, &fact)
                && self.commit(draft, fact, reach)
            {
                let added = draft.facts()[before..]
                    .iter()
                    .filter(|own| draft.shows(&view, own));
                missing = missing.saturating_sub(added.count());
            }
        }
        Some(())
    }

    /// Links each part of the view's graph to those before it.
    fn connect(&mut self, draft: &mut Draft, view: &'a View, reach: Reach) -> Option<()> {
        let mut parts = components(draft, view).into_iter();
        let mut joined = parts.next().unwrap_or_default();
        for part in parts {
            // A chain can only grow at its end, which a random choice would seldom hit.
            let (last, ends) = (joined[joined.len() - 1], [part[0], part[part.len() - 1]]);
            let lists = [&joined[..], &part[..]];
            let [few, all] = [(); 2].map(|()| shuffled(&lists, self.rng.u64(..)));
            let at_end = ends.map(|own| Tuple::from_slice(&[last, own]));
            let pairs = few.take(4).chain(at_end).chain(all.take(CANDIDATES));
            let mut pairs = pairs.map(|own| [[own[0], own[1]], [own[1], own[0]]]);
            let mut links = |way: [u32; 2]| {
                let need = [(view, way[..].into())].into_iter().collect();
                self.meet(draft, &need, reach)
            };
            let is_linked = pairs.any(|[down, up]| links(down) || links(up));
            is_linked.then_some(())?;
            drop(pairs);
            joined.extend(part);
        }
        Some(())
    }
}

/// Each way to take one from each list, in an order that `seed` decides.
fn shuffled<'a>(lists: &'a [&'a [u32]], seed: u64) -> impl Iterator<Item = Tuple> + 'a {
    let mut rng = Rng::with_seed(seed);
    let count = (lists.iter().map(|list| list.len())).fold(1, usize::saturating_mul);
    // A shuffle that notes only the places that it has changed costs nothing for what is not taken.
    let mut moved = FxHashMap::<usize, usize>::default();
    (0..count).map(move |next| {
        let at = rng.usize(next..count);
        let first = moved.get(&next).copied().unwrap_or(next);
        let mut code = moved.insert(at, first).unwrap_or(at);
        let take = |list: &&[u32]| {
            let chosen = list[code % list.len()];
            code /= list.len();
            chosen
        };
        lists.iter().map(take).collect()
    })
}
