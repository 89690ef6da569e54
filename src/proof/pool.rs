//! Finds a lemma that is true in all sampled states, and false in a model of the solver.
//!
//! Most lemmas are clauses about no, one or two objects. Their literals are *queries*, such as
//! "it is at some cell". A query's values on some objects in some state make a row of bits. A clause
//! that is false in a row of the model must differ from each sampled row in one of its queries, so
//! the search is for a small hitting set. Rows are sampled only when they refute a clause.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::formula::{
    Block, Formula, Kinds, Relation, Term, Variable, and, atom, bits, each_kind, equal, exists,
    forall, implies, not, signed, truth,
};
use super::lemma::Lemma;
use super::logic::Logic;
use super::road::Road;
use super::words::{listed, moves, pattern};
use super::work::{Gap, Work};
use super::world::{World, bind};

/// Which lemmas are tried, the cheapest first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tier {
    /// The user's laws, and what is read off the methods.
    Given,
    /// Clauses over so many objects, with so many literals.
    Clauses(usize, u32),
    /// That some arguments of an atom of the state or the goal fix the others.
    Keys,
    /// The same for static atoms.
    StaticKeys,
    /// That roads lead everywhere or at least back, and that travellers do not meet.
    Roads,
    Counts,
    /// That there is at most one object or atom of a kind. Small examples often keep this by chance.
    Single,
}

const TIERS: [Tier; 16] = [
    Tier::Given,
    Tier::Keys,
    Tier::Roads,
    Tier::Counts,
    Tier::Clauses(1, 1),
    Tier::Clauses(0, 1),
    Tier::Clauses(1, 2),
    Tier::Clauses(0, 2),
    Tier::StaticKeys,
    Tier::Clauses(2, 1),
    Tier::Single,
    Tier::Clauses(1, 3),
    Tier::Clauses(0, 3),
    Tier::Clauses(2, 2),
    Tier::Clauses(2, 3),
    Tier::Clauses(1, 4),
];

/// A wider predicate has too many ways to place the objects of a clause.
const MAX_ARITY: usize = 4;

/// A set of queries, or the values of all, with a bit for each.
type Row = u128;

/// The clauses over objects of some kinds.
struct Scope {
    variables: Vec<Variable>,
    queries: Vec<Formula>,
    /// The queries that have all of the variables. Each clause has one.
    whole: Row,
    rows: Vec<Row>,
    /// The clauses that were given out: their queries, and the values that make them false.
    given: FxHashSet<(Row, Row)>,
}

pub(super) struct Pool<'a> {
    samples: &'a [World],
    work: Rc<Work>,
    offered: Vec<(Tier, Lemma)>,
    scopes: Vec<Scope>,
}

impl<'a> Pool<'a> {
    pub fn new(
        logic: &Logic,
        roads: &[Rc<Road>],
        samples: &'a [World],
        mut offered: Vec<(Tier, Lemma)>,
    ) -> Self {
        let kinds = Vec::from_iter(each_kind(logic.taxonomy.all()));
        let pairs = (kinds.iter().enumerate())
            .flat_map(|(at, &one)| kinds[at..].iter().map(move |&own| vec![one, own]));
        let lists = std::iter::once(Vec::new())
            .chain(kinds.iter().map(|&own| vec![own]))
            .chain(pairs);
        let lists =
            Vec::from_iter(lists.map(|own| Vec::from_iter(own.into_iter().map(Variable::new))));
        let relations = relations(logic, roads);
        let scopes = lists
            .iter()
            .filter_map(|own| Scope::new(logic, roads, &relations, own));
        offered.extend(
            (roads.iter().flat_map(|own| of_road(logic, own))).map(|own| (Tier::Roads, own)),
        );
        for &kind in &kinds {
            let all = Block::new(&[Variable::new(kind)], &truth(true));
            let sentence = format!("there is at most one {}", logic.taxonomy.noun(kind));
            offered.push((
                Tier::Single,
                Lemma::new(not(all.several())).saying(sentence),
            ));
        }
        offered.extend(lists.iter().flat_map(|own| keys(logic, &relations, own)));
        Self {
            samples,
            work: Rc::clone(&samples[0].work),
            offered,
            scopes: scopes.collect(),
        }
    }

    /// The cheapest lemma that is false in the model. None is given out twice.
    pub fn false_in(&mut self, model: &World) -> Result<Option<Lemma>, Gap> {
        let mut targets = vec![None; self.scopes.len()];
        for tier in TIERS {
            let Tier::Clauses(objects, size) = tier else {
                let is_wanted =
                    |own: &mut (Tier, Lemma)| own.0 == tier && !model.satisfies(&own.1.gives);
                let is_true = |own: &(Tier, Lemma)| {
                    self.samples.iter().all(|sample| own.1.claim.holds(sample))
                };
                match self.offered.extract_if(.., is_wanted).find(is_true) {
                    Some(found) => return self.work.check().map(|()| Some(found.1)),
                    None => continue,
                }
            };
            let scopes = self.scopes.iter_mut().zip(&mut targets);
            for (scope, targets) in scopes.filter(|own| own.0.variables.len() == objects) {
                for &target in &*targets.get_or_insert_with(|| scope.rows_of(model)) {
                    let found = scope.clause(target, size, self.samples, &self.work);
                    self.work.check()?;
                    if found.is_some() {
                        return Ok(found);
                    }
                }
            }
        }
        Ok(None)
    }
}

/// Those that queries ask for. What only the steps of a closure need is left to the closure.
fn relations(logic: &Logic, roads: &[Rc<Road>]) -> Vec<Relation> {
    let is_move = |at| {
        (roads.iter()).any(|road| road.closure.is_some() && road.schemas().any(|own| own == at))
    };
    let is_of_moves = |relation: Relation| {
        let users = (0..logic.actions.len())
            .filter(|&at| logic.actions[at].precondition.uses(|own| own == relation));
        !logic.can_change(relation)
            && logic.signature(relation).len() > 1
            && users.map(is_move).min() == Some(true)
    };
    let state = logic.basic_predicates().filter(|&own| !is_of_moves(own));
    let all = logic
        .goal_predicates()
        .map(|own| logic.goal_of(own))
        .chain(state);
    all.filter(|&own| logic.signature(own).len() <= MAX_ARITY)
        .collect()
}

fn of_road(logic: &Logic, road: &Road) -> Vec<Lemma> {
    let (travel, mut lemmas) = (&road.travel, Vec::new());
    let names = moves(logic, road);
    let place = logic
        .taxonomy
        .noun(travel.parameters[travel.parameters.len() - 1].kinds);
    if let Some((closure, terms)) = &road.closure {
        let (mut back, there) = (terms.clone(), atom(*closure, terms));
        back.swap(terms.len() - 2, terms.len() - 1);
        let everywhere = format!("every {place} can be reached from every other by {names}");
        lemmas.extend(
            (terms.len() == 2).then(|| Lemma::new(forall(terms, there.clone())).saying(everywhere)),
        );
        let returns = Lemma::new(forall(terms, implies(there, atom(*closure, &back))));
        lemmas.push(returns.saying(format!("wherever {names} can lead, there is a way back")));
    }
    let is_alone = implies(travel.effects[1].atom(), road.is_alone.clone());
    let variables = &travel.parameters[..travel.parameters.len() - 1];
    let predicate = &logic.domain.predicates[road.relation].name;
    let sentence = format!("{names} cannot bring two `{predicate}` atoms together");
    lemmas.push(Lemma::new(forall(variables, is_alone)).saying(sentence));
    lemmas
}

/// The ways to fill the places of a relation with each of `variables` once, and else with new
/// variables of one kind each.
fn placements(signature: &[Kinds], variables: &[Variable]) -> Vec<Vec<Variable>> {
    let Some((&last, rest)) = signature
        .split_last()
        .filter(|_| variables.len() <= signature.len())
    else {
        return Vec::from_iter(variables.is_empty().then(Vec::new));
    };
    let fitting = variables
        .iter()
        .copied()
        .filter(|own| own.kinds & last != 0);
    let ending_in = |variable: Variable| {
        let others = Vec::from_iter(variables.iter().copied().filter(|&own| own != variable));
        (placements(rest, &others).into_iter()).map(move |own| [own, vec![variable]].concat())
    };
    fitting
        .chain(each_kind(last).map(Variable::new))
        .flat_map(ending_in)
        .collect()
}

/// Each atom that has exactly these variables and some new ones, as the set of values of the new.
fn atoms<'a>(
    logic: &'a Logic,
    relations: &'a [Relation],
    variables: &'a [Variable],
) -> impl Iterator<Item = (Relation, Vec<Term>, Block)> {
    relations.iter().flat_map(move |&relation| {
        placements(logic.signature(relation), variables)
            .into_iter()
            .map(move |terms| {
                let others =
                    Vec::from_iter(terms.iter().copied().filter(|own| !variables.contains(own)));
                let set = Block::new(&others, &atom(relation, &terms));
                (relation, terms.into_iter().map(Term::from).collect(), set)
            })
    })
}

/// That the variables are in at most one atom of a relation.
fn keys(logic: &Logic, relations: &[Relation], variables: &[Variable]) -> Vec<(Tier, Lemma)> {
    let noun = |kinds| logic.taxonomy.noun(kinds);
    let key = |(relation, terms, set): (Relation, Vec<Term>, Block)| {
        let tier = match (
            logic.can_change(relation % logic.predicates()),
            variables.len(),
            terms.len(),
        ) {
            (_, fixed, all) if fixed == all => return None,
            (false, 0, _) => return None,
            (false, ..) => Tier::StaticKeys,
            (true, 0, 2..) => Tier::Single,
            (true, ..) => Tier::Keys,
        };
        let shown = pattern(
            logic,
            relation,
            terms.iter().map(|own| noun(own.kinds()).to_uppercase()),
        );
        let shown = format!(
            "at most one {} {shown}",
            if relation < logic.predicates() {
                "atom"
            } else {
                "goal"
            }
        );
        let places = (terms.iter().zip(1..)).filter_map(|(term, place)| {
            let kinds = term.variable().filter(|own| variables.contains(own))?.kinds;
            Some(
                match terms.iter().filter(|own| own.kinds() == kinds).count() {
                    1 => noun(kinds),
                    _ => format!("{} in place {place}", noun(kinds)),
                },
            )
        });
        let sentence = match variables {
            [] => format!("there is {shown}"),
            _ => format!("for each {}, there is {shown}", listed(places, "and")),
        };
        Some((
            tier,
            Lemma::new(forall(variables, not(set.several()))).saying(sentence),
        ))
    };
    atoms(logic, relations, variables).filter_map(key).collect()
}

/// The queries that have exactly these variables.
fn queries(logic: &Logic, relations: &[Relation], variables: &[Variable]) -> Vec<Formula> {
    let kinds = each_kind(logic.taxonomy.all()).filter(|_| variables.is_empty());
    let mut queries = Vec::from_iter(kinds.map(|kind| exists(&[Variable::new(kind)], truth(true))));
    for (relation, terms, set) in atoms(logic, relations, variables) {
        queries.push(set.some());
        if relation >= logic.predicates() && variables.len() == 1 && terms.len() > 1 {
            queries.push(exists(
                &set.variables,
                logic.is_unmet(relation - logic.predicates(), &terms),
            ));
        }
    }
    queries
}

impl Scope {
    fn new(
        logic: &Logic,
        roads: &[Rc<Road>],
        relations: &[Relation],
        variables: &[Variable],
    ) -> Option<Self> {
        let mut all = queries(logic, relations, variables);
        if let [x, y] = *variables {
            all.extend((!all.is_empty() && x.kinds == y.kinds).then(|| equal(x, y)));
            let closures = roads.iter().filter_map(|own| own.closure.as_ref());
            let fits =
                |terms: &[Variable]| terms.len() == 2 && (x.kinds | y.kinds) & !terms[0].kinds == 0;
            all.extend(
                closures
                    .filter(|own| fits(&own.1))
                    .flat_map(|own| [atom(own.0, &[x, y]), atom(own.0, &[y, x])]),
            );
        }
        let whole = Row::MAX.checked_shr(Row::BITS.saturating_sub(all.len() as u32))?;
        if variables.len() == 2 {
            all.extend(
                variables
                    .iter()
                    .flat_map(|&own| queries(logic, relations, &[own])),
            );
        }
        all.truncate(Row::BITS as usize);
        Some(Self {
            variables: variables.to_vec(),
            queries: all,
            whole,
            rows: Vec::new(),
            given: FxHashSet::default(),
        })
    }

    fn row(&self, world: &World, objects: &[u32]) -> Row {
        let mut binding = bind(&self.variables, objects);
        let values = self
            .queries
            .iter()
            .map(|own| world.holds(own, &mut binding));
        values
            .enumerate()
            .map(|(at, value)| Row::from(value) << at)
            .sum()
    }

    fn rows_of(&self, world: &World) -> Vec<Row> {
        let all = world.members(
            &Block::new(&self.variables, &truth(true)),
            &mut Vec::new(),
            usize::MAX,
        );
        let rows = indexmap::IndexSet::<_>::from_iter(all.iter().map(|own| self.row(world, own)));
        rows.into_iter().collect()
    }

    /// A clause of `size` literals that is false in the row `target`, and true in all samples.
    fn clause(&mut self, target: Row, size: u32, samples: &[World], work: &Work) -> Option<Lemma> {
        // A long clause lists the ways that an object can be, and so denies nothing.
        let is_allowed = |&at: &usize| size <= 3 || target >> at & 1 == 0;
        let allowed: Row = (0..self.queries.len())
            .filter(is_allowed)
            .map(|at| 1 << at)
            .sum();
        loop {
            let chosen = self.hitting_set(target, allowed, 0, size, work)?;
            let literal = |at: usize| signed(self.queries[at].clone(), target >> at & 1 == 1);
            let broken = Block::new(&self.variables, &and(bits(chosen).map(literal)));
            let refutes = |own: &World| Some(self.row(own, &own.member(&broken, &mut Vec::new())?));
            match samples.iter().find_map(refutes) {
                Some(row) => self.rows.push(row),
                None => {
                    self.given.insert((chosen, target & chosen));
                    return Some(Lemma::new(not(broken.some())));
                }
            }
        }
    }

    /// Adds at most `more` of the `allowed` queries to those `chosen`, so that each known row
    /// differs from `target` in one of them.
    fn hitting_set(
        &self,
        target: Row,
        mut allowed: Row,
        chosen: Row,
        more: u32,
        work: &Work,
    ) -> Option<Row> {
        let differences = self.rows.iter().map(|row| row ^ target);
        let unhit = differences
            .chain([self.whole])
            .filter(|own| own & chosen == 0);
        let Some(narrowest) = unhit
            .map(|own| own & allowed)
            .min_by_key(|own| own.count_ones())
        else {
            return (!self.given.contains(&(chosen, target & chosen))).then_some(chosen);
        };
        if more == 0 || !work.spend(1 + self.rows.len() as u64 / 8) {
            return None;
        }
        bits(narrowest).find_map(|at| {
            allowed &= !(1 << at);
            self.hitting_set(target, allowed, chosen | 1 << at, more - 1, work)
        })
    }
}
