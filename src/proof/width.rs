//! The proof that SIW_R reaches the goal within width 0 or 1.
//!
//! Every action keeps the premises, so they hold at each subgoal that a run takes. The rules
//! terminate. It remains to show that from each state `s` that keeps the premises and is no goal,
//! IW finds a *target*: a goal state, or one that a rule accepts. Some method applies in `s`, and it
//! has one of three forms.
//!
//! **One action.** IW tests every successor of `s` other than `s`, at any width. And `s` is no
//! target, since a rule that accepts `(s, s)` would not terminate.
//!
//! **Travel** of a traveller `T` from `x` to `y`. Write `s[y]` for `s` with `T` at `y` in place of
//! `x`, and `d(y)` for the fewest moves from `x` to `y`. Only the road's moves give `T` a position,
//! they have static conditions and no other effect, and no other position of `T` in `s` leads to a place that `x` leads
//! to. So a path from `s` to a state with `T` at `y` has `d(y)` such moves at least, and
//!
//! > (1) a state of depth at most `d(y)` with `T` at `y` is `s[y]`.
//!
//! By induction on `d(y)`, unless IW(1) ends sooner, it generates `s[y]` at depth `d(y)`, finds it
//! novel, tests it and expands it, in every order of successors.
//!
//! **Travel to `y`, and then one action.** If `y` is `x`, this is one action. Otherwise the end state
//! is generated, but below depth 1 only novel states are tested. So the method names a set `X` of
//! atoms, its *mark*, which travel does not change. An obligation shows that wherever it applies:
//!
//! > (2) no atom of `X` is true in `s`, and the method makes one true;
//! >
//! > (3) an action that adds an atom of `X`, at the end of a path from `s` on which none was true,
//! > needs `T` at some `z`. Either `z` is `y`, or `T` can travel to `z`, and the action applies in
//! > `s[z]` and makes an atom of `X` true there;
//! >
//! > (4) whenever such an action applies in some `s[z]` and makes an atom of `X` true, it ends in a target.
//!
//! Of the path in (3) the obligation knows only this: the static conditions of the action hold, and
//! each atom that it needs is outside `X`, and is true in `s` or is added by an action whose static
//! conditions hold and that needs no atom of `X`.
//!
//! Let `m` be the least `d(z)` such that an action makes an atom of `X` true in `s[z]`. By (2) there
//! is one. IW(1) expands that `s[z]`, so it generates a first state `u` with an atom of `X`, at
//! depth `m + 1` at most. That state is novel, and is tested. By (3) its parent has `T` at some `z`
//! with `d(z) ≥ m`. The parent's depth is at most `m`, so by (1) it is `s[z]`, and by (4) `u` is a target.
//!
//! The claim is that IW(k) solves each subproblem, which is what SIW_R needs. It is weaker than
//! that each subproblem has width k (Def. 35), for which the subgoal found must be a nearest one.

use std::rc::Rc;

use super::formula::{
    Block, Formula, Relation, Term, Variable, all_equal, and, atom, equal, exists, forall, implies,
    not, or, truth,
};
use super::induction::{Case, Transition};
use super::logic::Logic;
use super::method::{Deed, Method, STEP, unconditional};
use super::progress::Aim;
use super::road::Road;
use super::setting::{Argument, Setting};
use super::step::{Effect, Step, after, possible};
use super::work::{Gap, lacks};
use super::world::{World, bind};

/// The examples that are walked through, and the steps of each walk. Samples only save work: a
/// lemma that they keep by chance fails its obligations.
const WALKS: usize = 6;
const STEPS: usize = 20;
/// A random action is drawn from the first so many of its schema.
const DRAWN_FROM: usize = 12;

pub(super) fn prove(setting: &Setting<'_>, max_width: usize) -> Result<Argument, Gap> {
    let Setting { logic, work, .. } = setting;
    let candidates = candidates(setting, max_width)?;
    let (samples, is_seen) = walk(setting, &candidates, max_width)?;
    let (mut methods, mut cases) = (Vec::new(), Vec::new());
    let mut uncovered = Vec::from_iter(
        samples
            .iter()
            .filter(|own| !own.satisfies(&logic.is_goal())),
    );
    for (method, _) in candidates.into_iter().zip(is_seen).filter(|own| own.1) {
        let is_spare = method.aim == Aim::Goal || !method.travels();
        if is_spare && uncovered.iter().all(|own| method.choice(own).is_none()) {
            continue;
        }
        let flaw = match &method.deeds[..] {
            [Deed::Travel(road), Deed::Act(schema)] => {
                let is_absent = |flaw: &Formula| !samples.iter().any(|own| own.satisfies(flaw));
                let Some(flaw) = Mark::all(&method)
                    .map(|own| own.flaw(setting, road, &method))
                    .find(is_absent)
                else {
                    continue;
                };
                let name = &logic.domain.schemas[*schema].name;
                Some((
                    format!("IW(1) finds a subgoal by travel and `{name}`"),
                    flaw,
                ))
            }
            _ => None,
        };
        uncovered.retain(|own| method.choice(own).is_none());
        cases.push(Case {
            applies: method.guard.some(),
            flaw,
        });
        methods.push(method);
    }
    work.check()?;
    if let Some(state) = uncovered.first() {
        let state = setting.describe(state, None);
        return lacks(format!(
            "travel and one action lead to a subgoal from {state}, but IW(1) may prune it"
        ));
    }
    let transition = |(step, schema): (&Step, &crate::pddl::syntax::Schema)| Transition {
        name: format!("`{}`", schema.name),
        guard: Block::new(&step.parameters, &step.precondition),
        steps: vec![step.clone()],
    };
    let transitions = Vec::from_iter(
        logic
            .actions
            .iter()
            .zip(&logic.domain.schemas)
            .map(transition),
    );
    let mut argument = setting.argue(methods, cases, &transitions, samples, Vec::new())?;
    for (method, rule) in &mut argument.methods {
        if let Aim::Rule(own) = method.aim {
            *rule = Some(own);
        }
    }
    Ok(argument)
}

fn fresh(step: &Step) -> Step {
    step.on(&Vec::from_iter(step.parameters.iter().map(Variable::copy)))
}

/// Every method of the three forms. Those for rules come first, and among them those that travel.
fn candidates(setting: &Setting<'_>, max_width: usize) -> Result<Vec<Method>, Gap> {
    let Setting {
        logic, rules, work, ..
    } = setting;
    let actions = Vec::from_iter(logic.actions.iter().map(fresh).enumerate());
    let act = |own: &(usize, Step)| (Deed::Act(own.0), own.1.parameters.clone());
    let mut forms = Vec::new();
    for road in (setting.roads.iter())
        .filter(|own| max_width > 0 && own.is_the_only_way(logic) && !own.leaves_traces())
    {
        let travel = |arguments| (Deed::Travel(Rc::clone(road)), arguments);
        let anywhere = fresh(&road.travel).parameters;
        for action in actions
            .iter()
            .filter(|own| road.schemas().all(|schema| schema != own.0))
        {
            let Some((traveller, place)) = road.position_in(&action.1) else {
                continue;
            };
            let from = anywhere[traveller.len()].into();
            let terms = [traveller, vec![from, place]].concat();
            let arguments = Vec::from_iter(
                terms
                    .iter()
                    .map(|own| own.variable().unwrap_or(Variable::new(own.kinds()))),
            );
            let constants = all_equal(&arguments, &terms);
            forms.push((vec![travel(arguments), act(action)], constants));
        }
        forms.push((vec![travel(anywhere)], truth(true)));
    }
    forms.extend(actions.iter().map(|own| (vec![act(own)], truth(true))));
    let mut methods = Vec::new();
    for (deeds, when) in &forms {
        for aim in (0..rules.count()).map(Aim::Rule).chain([Aim::Goal]) {
            work.spend(STEP * deeds.len() as u64);
            work.check()?;
            let when = Block::new(&unconditional(deeds).variables, when);
            methods.push(Method::new(logic, rules, aim, deeds, when));
        }
    }
    methods.retain(|own| !own.guard.body().is(false));
    methods.sort_by_key(|own| own.aim == Aim::Goal);
    Ok(methods)
}

/// States that random actions and methods lead to, and for each method whether it applies in one.
fn walk(
    setting: &Setting<'_>,
    methods: &[Method],
    max_width: usize,
) -> Result<(Vec<World>, Vec<bool>), Gap> {
    let Setting {
        logic,
        examples,
        work,
        ..
    } = setting;
    let (mut samples, mut is_seen) = (Vec::new(), vec![false; methods.len()]);
    let (mut rng, is_goal) = (fastrand::Rng::with_seed(0), logic.is_goal());
    let actions = Vec::from_iter(
        (logic.actions.iter()).map(|own| (own, Block::new(&own.parameters, &own.precondition))),
    );
    for (task, start) in
        (0..WALKS).map(|walk| &examples[(2 * walk + 1) * examples.len() / (2 * WALKS)])
    {
        let mut world = start.clone();
        for _ in 0..STEPS {
            samples.push(world.clone());
            let choices =
                (0..methods.len()).filter_map(|at| Some((at, methods[at].choice(&world)?)));
            let choices = Vec::from_iter(choices.filter(|_| !world.satisfies(&is_goal)));
            let is_stuck = choices.is_empty() && !world.satisfies(&is_goal);
            work.check()?;
            if is_stuck {
                let forms = if max_width > 0 {
                    "neither one action nor travel and one action"
                } else {
                    "no action"
                };
                let state = setting.describe(&world, Some(task));
                return lacks((setting.rules.obstacle()).unwrap_or(format!(
                    "{forms} is shown to lead to a subgoal from {state}"
                )));
            }
            choices.iter().for_each(|own| is_seen[own.0] = true);
            let options = actions.iter().filter_map(|(step, set)| {
                let options = world.members(set, &mut Vec::new(), DRAWN_FROM);
                rng.choice(options).map(|own| (step, own))
            });
            let options = Vec::from_iter(options);
            match (
                rng.choice(choices).filter(|_| rng.bool()),
                rng.choice(options),
            ) {
                (Some((at, choice)), _) => methods[at].take(&mut world, &choice, None),
                (None, Some((step, objects))) => {
                    world.apply(step, &mut bind(&step.parameters, &objects))
                }
                (None, None) => break,
            }
        }
    }
    Ok((samples, is_seen))
}

/// The set `X`: the atoms of a relation that have the given terms, and anything at the other places.
struct Mark {
    relation: Relation,
    terms: Vec<Option<Term>>,
}

impl Mark {
    /// Each atom that the method's action adds, and then the atoms that share one term with it.
    fn all(method: &Method) -> impl Iterator<Item = Self> {
        let adds = method.steps[1]
            .effects
            .iter()
            .filter(|own| own.adds && own.variables.is_empty());
        adds.flat_map(
            |Effect {
                 relation, terms, ..
             }| {
                let single = (0..terms.len()).filter(|_| terms.len() > 1).map(Some);
                std::iter::once(None).chain(single).map(move |kept| Self {
                    relation: *relation,
                    terms: (terms.iter().enumerate())
                        .map(|(at, &term)| kept.is_none_or(|own| own == at).then_some(term))
                        .collect(),
                })
            },
        )
    }

    fn has(&self, relation: Relation, terms: &[Term]) -> Formula {
        let same = (self.terms.iter().zip(terms))
            .filter_map(|(own, &term)| own.map(|own| equal(own, term)));
        and(same.chain([truth(relation == self.relation)]))
    }

    fn is_true(&self, logic: &Logic) -> Formula {
        let variables = logic.variables_for(self.relation);
        let terms = Vec::from_iter(variables.iter().map(|&own| own.into()));
        exists(
            &variables,
            and([self.has(self.relation, &terms), atom(self.relation, &terms)]),
        )
    }

    /// That the method applies with `y` other than `x`, and that (2), (3) or (4) is false.
    fn flaw(&self, setting: &Setting<'_>, road: &Road, method: &Method) -> Formula {
        let Setting {
            logic, rules, work, ..
        } = setting;
        let (travel, is_true) = (&method.steps[0], self.is_true(logic));
        let (traveller, ends) = travel.parameters.split_at(travel.parameters.len() - 2);
        let mut claims = vec![
            truth(!travel.touches(&is_true)),
            not(is_true.clone()),
            after(&method.steps, &is_true),
        ];
        for action in logic.actions.iter().map(fresh) {
            let adds = added(logic, &action, &|relation, terms| self.has(relation, terms));
            if adds.is(false) {
                continue;
            }
            work.spend(2 * STEP);
            let is_last = and([adds, self.may_apply(logic, &action, true)]);
            let Some((mover, place)) = road.position_in(&action) else {
                claims.push(not(exists(&action.parameters, is_last)));
                continue;
            };
            let z = Variable::new(place.kinds());
            let steps = [
                road.travel.on(&[traveller, &[ends[0], z]].concat()),
                action.clone(),
            ];
            let marks = and([possible(&steps), after(&steps, &is_true)]);
            let is_direct = and([
                all_equal(&mover, traveller),
                or([equal(z, ends[1]), marks.clone()]),
            ]);
            let variables = [&action.parameters[..], &[z]].concat();
            let always =
                |given, then| forall(&variables, implies(and([equal(z, place), given]), then));
            claims.push(always(is_last, is_direct));
            claims.push(always(marks, rules.reached(logic, method.aim, &steps)));
        }
        let flaw = and([
            method.guard.body(),
            not(equal(ends[0], ends[1])),
            not(and(claims)),
        ]);
        logic.tidy(&exists(&method.guard.variables, flaw))
    }

    /// What is known if `action` applies on a path on which no atom of the mark has been true.
    fn may_apply(&self, logic: &Logic, action: &Step, looks_back: bool) -> Formula {
        let needed = action
            .precondition
            .required()
            .filter(|own| logic.can_change(own.0));
        let needed = needed.map(|(relation, terms)| {
            let is_it =
                |own, others: &[Term]| and([truth(own == relation), all_equal(terms, others)]);
            let adders = logic.actions.iter().map(fresh).map(|earlier| {
                match added(logic, &earlier, &is_it) {
                    adds if adds.is(false) => adds,
                    adds => exists(
                        &earlier.parameters,
                        and([adds, self.may_apply(logic, &earlier, false)]),
                    ),
                }
            });
            let has_come = match looks_back {
                true => or(adders.chain([atom(relation, terms)])),
                false => truth(true),
            };
            and([not(self.has(relation, terms)), has_come])
        });
        and(needed.chain([static_part(logic, &action.precondition)]))
    }
}

fn static_part(logic: &Logic, formula: &Formula) -> Formula {
    and(formula
        .conjuncts()
        .iter()
        .filter(|own| logic.is_static(own))
        .cloned())
}

/// What is true in every state if, in some state, `action` adds an atom that `is_wanted`.
fn added(
    logic: &Logic,
    action: &Step,
    is_wanted: &dyn Fn(Relation, &[Term]) -> Formula,
) -> Formula {
    or(action.effects.iter().filter(|own| own.adds).map(|own| {
        let variables = Vec::from_iter(own.variables.iter().map(Variable::copy));
        let map = super::formula::pairs(&own.variables, &variables);
        let terms = Vec::from_iter(own.terms.iter().map(|term| term.substitute(&map)));
        exists(
            &variables,
            and([
                is_wanted(own.relation, &terms),
                static_part(logic, &own.condition).substitute(&map),
            ]),
        )
    }))
}
