//! From a plan for one goal atom to a method.
//!
//! Each step gets variables of its own, and only the causal links of the plan unify them. Lifting
//! equal objects to one variable would keep the coincidences of a small example.

use std::rc::Rc;

use indexmap::IndexMap;

use super::formula::{
    Block, Formula, Relation, Term, Variable, and, atom, equal, exists, not, pairs, truth,
};
use super::graph::Tuple;
use super::logic::Logic;
use super::method::{Deed, Method, STEP, unconditional};
use super::progress::Aim;
use super::setting::Setting;
use super::step::{Step, possible};
use super::work::Gap;
use super::world::{World, bind};
use crate::search::{Options, plain};
use crate::task::{Action, Atom, Instance, Model, State, Task};

/// The states that the search for one plan may generate, and the price of each in units of work.
const GENERATED: u64 = 30_000;
const STATE: u64 = 40;
/// A longer plan is of no general use.
const MAX_ACTIONS: usize = 8;

/// A predicate and its objects.
pub(super) type Fact = (Relation, Tuple);

/// The order in which goals are met: none before an unmet one that `relation` puts ahead of it.
#[derive(Clone, Copy)]
pub(super) struct Order {
    pub relation: Relation,
    /// Whether the relation has the earlier object first.
    pub is_forward: bool,
    pub predicate: Relation,
    /// The place of the goal atoms that is compared.
    pub place: usize,
}

impl Order {
    /// That no unmet goal is ahead of this one.
    pub fn is_first(&self, logic: &Logic, predicate: Relation, terms: &[Term]) -> Formula {
        if predicate != self.predicate {
            return truth(true);
        }
        let unmet = logic.unmet(predicate);
        let mut ends = [unmet.variables[self.place].into(), terms[self.place]];
        ends.rotate_left(usize::from(!self.is_forward));
        not(exists(
            &unmet.variables,
            and([unmet.body(), atom(self.relation, &ends)]),
        ))
    }
}

/// A method that meets a goal atom.
#[derive(Clone)]
pub(super) struct Lifted {
    pub method: Method,
    pub predicate: Relation,
    pub goal: Vec<Term>,
    /// What its steps need and do not make themselves.
    pub needs: Formula,
}

/// The problem of meeting one goal atom, and losing no other.
struct Errand<'a> {
    task: &'a Task,
    from: &'a State,
    goal: Atom,
}

impl Model for Errand<'_> {
    fn instance(&self) -> &Instance {
        self.task.instance()
    }

    fn initial_state(&self) -> State {
        self.from.clone()
    }

    fn successors(&self, state: &State) -> Vec<State> {
        self.task.successors(state)
    }

    fn is_goal(&self, state: &State) -> bool {
        let is_kept = |own: &(Atom, bool)| state.contains(own.0) || !self.from.contains(own.0);
        state.contains(self.goal) && self.instance().goals.iter().all(is_kept)
    }
}

/// A method that meets `goal` from `state`, which `world` shows, if IW(2) finds a short plan.
pub(super) fn method_for(
    setting: &Setting<'_>,
    task: &Task,
    (state, world): (&State, &World),
    goal: &Fact,
    order: Option<Order>,
) -> Result<Option<Lifted>, Gap> {
    let work = &setting.work;
    let pack = |fact: &Fact| task.instance().pack(fact.0 as u32, fact.1.iter().copied());
    let errand = Errand {
        task,
        from: state,
        goal: pack(goal),
    };
    let options = Options {
        limits: work.limits().clone(),
        max_generated: Some(GENERATED.min(work.left() / STATE)),
        ..Options::default()
    };
    let mut runs = (1..=2).map(|width| plain::iw(&errand, width, &options));
    let found = runs.find(|run| work.spend(run.generated * STATE) && run.is_solved());
    work.check()?;
    let Some(mut states) = found.map(|run| run.plan) else {
        return Ok(None);
    };
    let mut actions = task.plan_along(&states).actions;

    // What the plan has used up is put back where one action does that, so that the next method
    // finds things as this one did.
    for used in used_up(setting, world, &actions).iter().map(pack) {
        let Some(end) = states.last().filter(|own| !own.contains(used)) else {
            continue;
        };
        let loses_nothing = |next: &State| {
            let kept = state
                .atoms()
                .iter()
                .chain([&errand.goal])
                .filter(|&&own| end.contains(own));
            kept.chain([&used]).all(|&own| next.contains(own))
        };
        let mut next = task
            .applicable(end)
            .into_iter()
            .map(|own| (task.apply(end, &own), own));
        if let Some((next, action)) = next.find(|own| loses_nothing(&own.0)) {
            states.push(next);
            actions.push(action);
        }
    }
    let deeds = with_journeys(setting, world, &actions);
    work.spend(STEP * (deeds.len() * deeds.len()) as u64);
    let is_short = deeds
        .iter()
        .filter(|own| matches!(own.0, Deed::Act(_)))
        .count()
        <= MAX_ACTIONS;
    Ok(is_short
        .then(|| lift(setting, world, &deeds, goal, order))
        .flatten())
}

fn is_position(setting: &Setting<'_>, world: &World, fact: &Fact) -> bool {
    let kinds = || fact.1.iter().map(|&own| world.kind(own));
    setting
        .roads
        .iter()
        .any(|road| road.may_be_position(fact.0, kinds()))
}

/// The atoms of the first state that the actions delete, but for positions.
fn used_up(setting: &Setting<'_>, world: &World, actions: &[Action]) -> Vec<Fact> {
    let deleted = actions.iter().flat_map(|action| {
        let step = &setting.logic.actions[action.schema as usize];
        let binding = bind(&step.parameters, &action.objects);
        let deletes = step
            .effects
            .iter()
            .filter(|own| !own.adds && own.is_plain());
        deletes.map(move |own| (own.relation, world.tuple(&own.terms, &binding)))
    });
    deleted
        .filter(|own| world.has(own.0, &own.1) && !is_position(setting, world, own))
        .collect()
}

/// Where a traveller was at first, when an action last needed it, and where it is.
struct Trip {
    start: u32,
    needed: u32,
    now: u32,
}

/// The actions without their moves, and with a journey before each one that needs a position. So one
/// method also serves where the traveller is there already. One whose position may be a goal returns.
fn with_journeys(setting: &Setting<'_>, world: &World, actions: &[Action]) -> Vec<(Deed, Tuple)> {
    let Setting { logic, roads, .. } = setting;
    let (mut deeds, mut trips) = (Vec::new(), IndexMap::<(usize, Tuple), Trip>::new());
    let journey = |(road, traveller): &(usize, Tuple), from, to| {
        (
            Deed::Travel(Rc::clone(&roads[*road])),
            traveller.iter().copied().chain([from, to]).collect(),
        )
    };
    for action in actions {
        let (schema, objects) = (action.schema as usize, &action.objects[..]);
        let step = &logic.actions[schema];
        let binding = bind(&step.parameters, objects);
        let mut is_move = false;
        for (index, road) in roads.iter().enumerate() {
            let Some((traveller, place)) = road.position_in(step) else {
                continue;
            };
            let (key, at) = (
                (index, world.tuple(&traveller, &binding)),
                world.tuple(&[place], &binding)[0],
            );
            let trip = trips.entry(key.clone()).or_insert(Trip {
                start: at,
                needed: at,
                now: at,
            });
            if road.schemas().any(|own| own == schema) {
                is_move = true;
                let arrival = step
                    .effects
                    .iter()
                    .find(|own| own.adds && own.relation == road.relation);
                trip.now =
                    arrival.map_or(at, |own| road.split(&world.tuple(&own.terms, &binding)).1);
            } else {
                deeds.push(journey(&key, trip.needed, at));
                (trip.needed, trip.now) = (at, at);
            }
        }
        deeds.extend((!is_move).then(|| (Deed::Act(schema), objects.into())));
    }
    for (key, trip) in &trips {
        let road = &roads[key.0];
        let wanted = logic.goal_of(road.relation);
        if trip.now != trip.needed {
            deeds.push(journey(key, trip.needed, trip.now));
        } else if logic.signatures[wanted]
            .as_ref()
            .is_some_and(|own| road.may_be_position(road.relation, own.iter().copied()))
        {
            deeds.push(journey(key, trip.needed, trip.start));
        }
    }
    deeds
}

fn lift(
    setting: &Setting<'_>,
    world: &World,
    deeds: &[(Deed, Tuple)],
    goal: &Fact,
    order: Option<Order>,
) -> Option<Lifted> {
    let Setting { logic, rules, .. } = setting;
    let (mut made, mut found) = (
        IndexMap::<Fact, Vec<Term>>::new(),
        IndexMap::<Fact, Vec<Term>>::new(),
    );
    let (mut links, mut needs, mut lifted) = (Vec::new(), Vec::new(), Vec::new());
    let (mut earlier, mut repeats) = (Vec::<Step>::new(), Vec::new());
    for (deed, objects) in deeds {
        let variables = Vec::from_iter(deed.step(logic).parameters.iter().map(Variable::copy));
        let (step, binding) = (deed.step(logic).on(&variables), bind(&variables, objects));
        for (relation, terms) in step.precondition.required() {
            let fact = (relation, world.tuple(terms, &binding));
            match made.get(&fact) {
                Some(maker) => links.push((maker.clone(), terms.to_vec())),
                None => {
                    needs.push(atom(relation, terms));
                    let first = found.entry(fact).or_insert(terms.to_vec());
                    let is_fact = relation < logic.predicates() && !logic.can_change(relation);
                    repeats.extend(is_fact.then(|| (first.clone(), terms.to_vec())));
                }
            }
        }
        let is_untouched = |own: &&Formula| !earlier.iter().any(|step| step.touches(own));
        match deed {
            Deed::Travel(road) => needs.push(road.way(&variables)),
            Deed::Act(_) => needs.extend(
                step.precondition
                    .conjuncts()
                    .iter()
                    .filter(is_untouched)
                    .cloned(),
            ),
        }
        for adds in [false, true] {
            for effect in step
                .effects
                .iter()
                .filter(|own| own.adds == adds && own.variables.is_empty())
            {
                let fact = (effect.relation, world.tuple(&effect.terms, &binding));
                match adds {
                    true => made.insert(fact, effect.terms.clone()),
                    false => made.shift_remove(&fact),
                };
            }
        }
        earlier.push(step);
        lifted.push((deed.clone(), variables));
    }
    // What the plan has put back is what it found. A position is put back only by a last journey.
    let returns = Vec::from_iter(
        earlier
            .iter()
            .zip(deeds)
            .rev()
            .take_while(|own| matches!(own.1.0, Deed::Travel(_))),
    );
    for (fact, terms) in found.iter().filter(|own| own.0 != goal) {
        let is_meant = |maker: &&Vec<Term>| {
            !is_position(setting, world, fact)
                || returns.iter().any(|own| own.0.effects[0].terms == **maker)
        };
        links.extend(
            made.get(fact)
                .filter(is_meant)
                .map(|maker| (maker.clone(), terms.clone())),
        );
    }

    let variables = unconditional(&lifted).variables;
    // A static atom that two steps need is no coincidence if a link already runs through it.
    let (map, _) = unify(&variables, &links);
    let is_linked = |(one, other): (&Term, &Term)| one.substitute(&map) == other.substitute(&map);
    links.extend(
        repeats
            .into_iter()
            .filter(|own| own.0.iter().zip(&own.1).any(is_linked)),
    );
    let (map, constants) = unify(&variables, &links);
    for (_, arguments) in &mut lifted {
        *arguments = arguments
            .iter()
            .filter_map(|&own| Term::from(own).substitute(&map).variable())
            .collect();
    }
    let terms = Vec::from_iter(made.get(goal)?.iter().map(|own| own.substitute(&map)));
    let needs = and([and(needs).substitute(&map), constants.clone()]);
    let implied = possible(&Vec::from_iter(
        lifted.iter().map(|own| own.0.step(logic).on(&own.1)),
    ));
    let found = needs.required().map(|own| atom(own.0, own.1));
    let found = and(found.filter(|own| !implied.conjuncts().contains(own)));
    let is_first = order.map_or(truth(true), |own| own.is_first(logic, goal.0, &terms));
    let when = and([logic.is_unmet(goal.0, &terms), is_first, found, constants]);
    let when = Block::new(&unconditional(&lifted).variables, &when);
    (when.variables.len() <= super::logic::MAX_VARIABLES).then(|| Lifted {
        method: Method::new(logic, rules, Aim::FewerGoals, &lifted, when),
        predicate: goal.0,
        goal: terms,
        needs,
    })
}

/// One new variable for each class of those that are linked, and the equations with constants.
fn unify(
    variables: &[Variable],
    links: &[(Vec<Term>, Vec<Term>)],
) -> (Vec<(Variable, Term)>, Formula) {
    let mut classes = petgraph::unionfind::UnionFind::new(variables.len());
    let index = |term: &Term| variables.iter().position(|&own| *term == own.into());
    let mut constants = Vec::new();
    for (one, other) in links.iter().flat_map(|own| own.0.iter().zip(&own.1)) {
        match index(one).zip(index(other)) {
            Some((one, other)) => _ = classes.union(one, other),
            None => constants.push(equal(*one, *other)),
        }
    }
    let classes = classes.into_labeling();
    let kinds = |class| {
        let members = variables.iter().zip(&classes).filter(|own| *own.1 == class);
        members.fold(u64::MAX, |kinds, own| kinds & own.0.kinds)
    };
    let new = Vec::from_iter((0..variables.len()).map(|class| Variable::new(kinds(class))));
    let map = pairs(
        variables,
        &Vec::from_iter(classes.iter().map(|&class| new[class])),
    );
    let constants = and(constants).substitute(&map);
    (map, constants)
}
