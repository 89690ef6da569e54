//! Travel: any number of moves, as one step.
//!
//! A *move* is an action whose only effect is to change one place of one atom that it needs, under
//! static conditions. That atom is the *position*, and its other objects are the *traveller*.
//! A *road* has the moves that change the same place for travellers of the same kinds.
//!
//! A move may also leave *traces*: atoms that nothing deletes and no action asks for, such as
//! `visited`. A journey is then taken to leave only those of its last move. The real state has more,
//! which stops no action and unmeets no goal. That is enough for methods alone, but not for a rule.

use std::rc::Rc;

use super::formula::{
    Block, Formula, Kinds, Relation, Term, Variable, and, atom, equal, exists, is, not, or, pairs,
    truth,
};
use super::graph::Tuple;
use super::logic::Logic;
use super::step::{Effect, Step};
use super::world::{World, bind};
use crate::task::Action;

#[derive(Debug)]
struct Move {
    schema: usize,
    relation: Relation,
    place: usize,
    parameters: Vec<Variable>,
    /// The traveller, and where it comes from and goes.
    ends: Vec<Variable>,
    /// The other parameters, and the static conditions.
    others: Block,
    traces: Vec<Effect>,
}

impl Move {
    /// Methods are followed without the signatures of their proof, so an action must be the same
    /// move as it is written.
    fn of(logic: &Logic, schema: usize) -> Option<Self> {
        let plain = |own: &Self| Vec::from_iter(own.traces.iter().map(Effect::is_plain));
        let written = Self::among(logic, &logic.written, schema)?;
        Self::among(logic, &logic.actions, schema).filter(|own| plain(own) == plain(&written))
    }

    fn among(logic: &Logic, actions: &[Step], schema: usize) -> Option<Self> {
        let action = &actions[schema];
        let is_trace = |own: &Effect| {
            let is_needed = |step: &Step| {
                let conditions = step.effects.iter().map(|own| &own.condition);
                conditions
                    .chain([&step.precondition])
                    .any(|part| part.uses(|used| used == own.relation))
                    || step
                        .effects
                        .iter()
                        .any(|other| !other.adds && other.relation == own.relation)
            };
            !actions.iter().any(is_needed)
        };
        let (traces, effects): (Vec<_>, Vec<_>) =
            action.effects.iter().cloned().partition(is_trace);
        let (add, delete) = match &effects[..] {
            [one, other] if one.adds && !other.adds => (one, other),
            _ => return None,
        };
        let variables = |own: &Effect| -> Option<Vec<Variable>> {
            let is_simple = own.is_plain() && own.relation == add.relation;
            own.terms
                .iter()
                .map(|term| term.variable().filter(|_| is_simple))
                .collect()
        };
        let (added, mut ends) = (variables(add)?, variables(delete)?);
        let place = added.iter().zip(&ends).position(|own| own.0 != own.1)?;
        let (from, to) = (ends[place], added[place]);
        if added[place + 1..] != ends[place + 1..] {
            return None;
        }
        ends.remove(place);
        ends.extend([from, to]);
        let parts = action.precondition.conjuncts();
        // A traveller that is alone is not at `to` exactly if it is not there already.
        let condition = and(parts.iter().map(|part| match part {
            _ if *part == delete.atom() => truth(true),
            _ if *part == not(add.atom()) => not(equal(from, to)),
            _ => part.clone(),
        }));
        let are_distinct = (1..ends.len()).all(|at| !ends[..at].contains(&ends[at]));
        let others = Vec::from_iter(
            action
                .parameters
                .iter()
                .copied()
                .filter(|own| !ends.contains(own)),
        );
        (are_distinct && parts.contains(&delete.atom()) && logic.is_static(&condition)).then(|| {
            Self {
                schema,
                relation: add.relation,
                place,
                parameters: action.parameters.clone(),
                others: Block::new(&others, &condition),
                ends,
                traces,
            }
        })
    }

    fn traveller(&self) -> Vec<Kinds> {
        self.ends[..self.ends.len() - 2]
            .iter()
            .map(|own| own.kinds)
            .collect()
    }

    /// The traces that a journey with these ends is sure to leave, unless it stays where it is.
    fn last_traces(&self, ends: &[Variable]) -> Vec<Effect> {
        let (from, mut map) = (ends.len() - 2, pairs(&self.ends, ends));
        map.remove(from);
        let is_known = |term: &Term| {
            term.variable()
                .is_none_or(|own| map.iter().any(|known| known.0 == own))
        };
        let sure =
            (self.traces.iter()).filter(|own| own.is_plain() && own.terms.iter().all(is_known));
        let trace = |own: &Effect| Effect {
            condition: not(equal(ends[from], ends[from + 1])),
            terms: own.terms.iter().map(|own| own.substitute(&map)).collect(),
            ..own.clone()
        };
        sure.map(trace).collect()
    }

    /// That it can be made between these ends.
    fn links(&self, ends: &[Variable]) -> Formula {
        let map = pairs(&self.ends, ends);
        let fit = map.iter().map(|own| is(own.1, own.0.kinds));
        and(fit.chain([self.others.some().substitute(&map)]))
    }
}

#[derive(Debug)]
pub(super) struct Road {
    moves: Vec<Move>,
    pub relation: Relation,
    place: usize,
    /// The closure of the moves and its terms. There is none if one move does all that many do.
    pub closure: Option<(Relation, Vec<Variable>)>,
    /// A journey. Its parameters are the traveller, and where it comes from and goes.
    pub travel: Step,
    /// That moves lead from the one place to the other.
    way: Formula,
    /// That no other position of the traveller leads to a place that this one leads to.
    pub is_alone: Formula,
}

impl Road {
    pub fn all(logic: &mut Logic) -> Vec<Rc<Self>> {
        let mut groups = indexmap::IndexMap::<_, Vec<usize>>::new();
        for own in (0..logic.actions.len()).filter_map(|schema| Move::of(logic, schema)) {
            let apart = (!own.traces.is_empty()).then_some(own.schema);
            let key = (own.relation, own.place, own.traveller(), apart);
            groups.entry(key).or_default().push(own.schema);
        }
        (groups.values().filter_map(|own| Self::of(logic, own))).collect()
    }

    /// The road of these schemas, if they are moves of one position.
    pub fn of(logic: &mut Logic, schemas: &[usize]) -> Option<Rc<Self>> {
        let moves = schemas.iter().map(|&own| Move::of(logic, own));
        let moves = moves.collect::<Option<Vec<_>>>()?;
        let (relation, place, count) = moves
            .first()
            .map(|own| (own.relation, own.place, own.ends.len()))?;
        if moves
            .iter()
            .any(|own| (own.relation, own.place) != (relation, place))
        {
            return None;
        }
        let kinds = |at: usize| moves.iter().fold(0, |all, own| all | own.ends[at].kinds);
        let traveller = Vec::from_iter((0..count - 2).map(|at| Variable::new(kinds(at))));
        let [from, to, other, meeting] =
            [(); 4].map(|()| Variable::new(kinds(count - 2) | kinds(count - 1)));
        let ends = [&traveller[..], &[from, to]].concat();
        let links = or(moves.iter().map(|own| own.links(&ends)));

        let (steps, besides): (Vec<_>, Vec<_>) = (links.conjuncts().iter().cloned())
            .partition(|own| own.mentions(from) || own.mentions(to));
        let ties =
            |own: &Formula| own.mentions(from) && own.mentions(to) && *own != not(equal(from, to));
        let closure = steps.iter().any(ties).then(|| {
            let steps = and(steps);
            let key = traveller.iter().copied().filter(|&own| steps.mentions(own));
            let terms = Vec::from_iter(key.chain([from, to]));
            (logic.closure(Block::new(&terms, &steps).renamed()), terms)
        });
        let way = match &closure {
            Some((closure, terms)) => {
                and([atom(*closure, terms), or([equal(from, to), and(besides)])])
            }
            None => {
                let rest = links
                    .conjuncts()
                    .iter()
                    .filter(|&own| *own != not(equal(from, to)));
                or([equal(from, to), and(rest.cloned())])
            }
        };

        let position = |at: Variable, adds| {
            let mut terms = Vec::from_iter(traveller.iter().map(|&own| Term::from(own)));
            terms.insert(place, at.into());
            Effect {
                variables: Vec::new(),
                condition: truth(true),
                relation,
                terms,
                adds,
            }
        };
        let meets = [from, other].map(|own| way.substitute(&pairs(&[from, to], &[own, meeting])));
        let is_in_the_way = and([
            position(other, true).atom(),
            not(equal(other, from)),
            exists(&[meeting], and(meets)),
        ]);
        let is_alone = not(exists(&[other], is_in_the_way));
        let traces = match &moves[..] {
            [only] => only.last_traces(&ends),
            _ => Vec::new(),
        };
        let travel = Step {
            precondition: and([position(from, true).atom(), way.clone(), is_alone.clone()]),
            effects: [position(to, true), position(from, false)]
                .into_iter()
                .chain(traces)
                .collect(),
            parameters: ends,
        };
        Some(Rc::new(Self {
            moves,
            relation,
            place,
            closure,
            travel,
            way,
            is_alone,
        }))
    }

    pub fn schemas(&self) -> impl Iterator<Item = usize> {
        self.moves.iter().map(|own| own.schema)
    }

    /// That moves lead between the ends of a journey with these arguments.
    pub fn way(&self, arguments: &[Variable]) -> Formula {
        self.way
            .substitute(&pairs(&self.travel.parameters, arguments))
    }

    /// The traveller and the place among the arguments of a position.
    pub fn split<T: Copy>(&self, arguments: &[T]) -> (Vec<T>, T) {
        let mut traveller = arguments.to_vec();
        let place = traveller.remove(self.place);
        (traveller, place)
    }

    /// Whether an atom can be a position of one of its travellers.
    pub fn may_be_position(&self, relation: Relation, kinds: impl Iterator<Item = Kinds>) -> bool {
        let traveller = kinds.enumerate().filter(|own| own.0 != self.place);
        relation == self.relation
            && (traveller.zip(&self.travel.parameters))
                .all(|((_, kinds), own)| kinds & own.kinds != 0)
    }

    /// The traveller and the place of the first position that a step needs.
    pub fn position_in(&self, step: &Step) -> Option<(Vec<Term>, Term)> {
        let mut required = step.precondition.required();
        let found =
            required.find(|own| self.may_be_position(own.0, own.1.iter().map(|own| own.kinds())));
        found.map(|own| self.split(own.1))
    }

    pub fn leaves_traces(&self) -> bool {
        self.moves.iter().any(|own| !own.traces.is_empty())
    }

    /// Whether only its moves give its travellers a position.
    pub fn is_the_only_way(&self, logic: &Logic) -> bool {
        let places = |own: &Effect| {
            own.adds && self.may_be_position(own.relation, own.terms.iter().map(|own| own.kinds()))
        };
        (logic.actions.iter().enumerate())
            .all(|(at, own)| self.schemas().any(|own| own == at) || !own.effects.iter().any(places))
    }

    /// The fewest moves for a journey that applies in a problem.
    pub fn actions(&self, world: &World, arguments: &[u32]) -> Vec<Action> {
        let (traveller, ends) = arguments.split_at(arguments.len() - 2);
        let graph = (self.closure.as_ref()).and_then(|own| Some((world.graph(own.0)?, &own.1)));
        let places = match graph {
            _ if ends[0] == ends[1] => Vec::new(),
            Some((graph, terms)) => {
                graph.way(&world.tuple(terms, &bind(&self.travel.parameters, arguments)))
            }
            None => vec![ends[1]],
        };
        let action = |(from, &to): (u32, &u32)| {
            let ends = Tuple::from_iter(traveller.iter().copied().chain([from, to]));
            self.moves.iter().find_map(|own| {
                let mut binding = bind(&own.ends, &ends);
                let fits = binding
                    .iter()
                    .all(|own| world.kind(own.1) & own.0.kinds != 0);
                let others = fits.then(|| world.member(&own.others, &mut binding))??;
                binding.extend(own.others.variables.iter().copied().zip(others));
                let objects = world.tuple(&own.parameters, &binding)[..].into();
                Some(Action {
                    schema: own.schema as u32,
                    objects,
                })
            })
        };
        let sources = std::iter::once(ends[0]).chain(places.iter().copied());
        sources.zip(&places).filter_map(action).collect()
    }
}
