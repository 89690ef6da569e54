//! How much speaks for a law: the actions, or that chance would have broken it.

use fastrand::Rng;

use super::infer::infer;
use super::law::{Law, Shape};
use super::marks::{Groups, Mark};
use crate::made::census::{Census, agenda, census};
use crate::made::draft::{Draft, View};
use crate::made::examples::Examples;
use crate::made::fill::{Code, Dice, fill};
use crate::made::schema::{Part, Relation, Sort};
use crate::support::{Limit, Limits};

/// The random problems that each law is tried on. Finer weights change no decision.
const SAMPLES: usize = 40;

/// Those problems have about this many objects and atoms together, at most. A law shows in small
/// problems as well as in large ones.
const SAMPLED_SIZE: usize = 12_000;

/// A law that weighs less is doubtful. A domain has some thousands of candidates, so by chance
/// about one reaches e^-8.
const FIRM: f64 = 8.0;

/// A law that the examples' own generator may keep only at their sizes needs this many times more,
/// which takes some dozens of examples.
const NARROW: f64 = 5.0;

/// A law that weighs less is left out: the examples could hardly have broken it.
const SLIGHT: f64 = 0.3;

/// What a form that is usual in planning problems adds to the weight.
const USUAL: f64 = 2.0;

/// A law with what speaks for it.
#[derive(Clone, Debug)]
pub(in crate::made) struct Weighed {
    pub law: Law,
    /// Minus the logarithm of the chance that random problems like the examples would all keep it.
    /// It is infinite if the actions keep it.
    pub weight: f64,
    /// Whether that leaves no doubt that the user's problems keep it, or the user has none.
    pub is_solid: bool,
    /// Whether it is not solid, or an action may break it.
    pub doubtful: bool,
    pub mark: Mark,
    /// Whether its form is one that planning problems often have.
    pub is_usual: bool,
}

/// Weighs the `given` laws, each with whether it is doubtful, or else those of the examples.
pub(in crate::made) fn weigh(
    examples: &Examples,
    given: Option<Vec<(Law, bool)>>,
    limits: &Limits,
) -> Result<Vec<Weighed>, Limit> {
    let (groups, seen) = (Groups::of(examples, limits), census(examples.drafts()));
    let censuses = &Vec::from_iter(examples.drafts().map(|own| census([own])));
    let mut laws = match given.is_none() || !examples.schema.formulas.is_empty() {
        true => infer(examples, &seen, &|law| groups.explain(law, Mark::Start)),
        false => Vec::new(),
    };
    laws.retain(|law| given.is_none() || law.has_formula());
    let given = given.into_iter().flatten().map(|own| (own.0, Some(own.1)));
    let (laws, doubts): (Vec<_>, Vec<_>) =
        given.chain(laws.into_iter().map(|own| (own, None))).unzip();
    let sorts = agenda(&examples.schema, &Vec::from_iter(&laws), &[], &seen);
    let is_sure = |law: &Law| groups.explain(law, groups.mark(law, &sorts));
    let is_granted = |law: &&Law| {
        law.is_vocabulary() || is_sure(law) || matches!(law, Law::Shape(Shape::Irreflexive, _))
    };
    let granted = Vec::from_iter(laws.iter().filter(is_granted));
    let samples = samples(examples, censuses, &granted, limits)?;
    let mut weighed = Vec::new();
    for (law, doubt) in laws.iter().zip(doubts) {
        limits.check()?;
        let evidence = match law {
            _ if is_sure(law) => f64::INFINITY,
            _ if law.is_vocabulary() => constancy(law, examples, censuses),
            Law::Shape(Shape::Irreflexive, view) => {
                examples.drafts().map(|own| loops(own, view)).sum()
            }
            _ => {
                let kept = samples.iter().filter(|draft| law.holds(draft)).count();
                let chance = (kept + 1) as f64 / (samples.len() + 1) as f64;
                -chance.ln() * examples.all.len() as f64
            }
        };
        // Small random graphs are dense, and so connected, but large ones are not.
        let is_shown =
            evidence > 0.0 || doubt.is_some() || matches!(law, Law::Shape(Shape::Connected, _));
        let is_usual = is_shown && is_usual(law, &laws);
        let weight = evidence + if is_usual { USUAL } else { 0.0 };
        let is_narrow = || is_narrow(law, &laws, examples, censuses);
        let is_chance = weight < FIRM || (weight < FIRM * NARROW && is_narrow());
        // What is not even there in some examples may well be there twice in a larger one.
        let is_rare = matches!(law, Law::Unique(view)
            if is_chance && view.places.is_empty() && !laws.contains(&Law::Some(view.clone())));
        if doubt.is_some() || law.is_vocabulary() || (weight >= SLIGHT && !is_rare) {
            let mark = groups.mark(law, &sorts);
            weighed.push(Weighed {
                law: law.clone(),
                weight,
                is_usual,
                is_solid: !is_chance || doubt == Some(false),
                doubtful: doubt.unwrap_or(is_chance || mark == Mark::Start),
                mark,
            });
        }
    }
    Ok(weighed)
}

/// Functions, symmetric relations, and the shapes of maps and stacks.
fn is_usual(law: &Law, laws: &[Law]) -> bool {
    let role = |law: &Law| match law {
        Law::Unique(view) if view.places.len() == 1 => Some((view.relation, view.places[0], true)),
        Law::Each(_, literals) => match &literals[..] {
            [(view, true)] => Some((view.relation, view.places[0], false)),
            _ => None,
        },
        _ => None,
    };
    match law {
        Law::Shape(shape, _) => *shape != Shape::Complete,
        Law::Within(one, other) => one.relation == other.relation,
        _ => role(law).is_some_and(|(relation, place, is_key)| {
            laws.iter()
                .any(|other| role(other) == Some((relation, place, !is_key)))
        }),
    }
}

/// Whether random problems say little about it: it is a clause that does not define a property, it speaks of a
/// kind of which no example has two, or it rules out a predicate that actions read and never set.
fn is_narrow(law: &Law, laws: &[Law], examples: &Examples, censuses: &[Census]) -> bool {
    let schema = &examples.schema;
    let is_alone = |&kind: &usize| {
        !schema.is_constant(kind) && examples.drafts().all(|own| own.members(kind).len() <= 1)
    };
    let relations = law.relations();
    let mut sorts = censuses
        .iter()
        .flat_map(Census::keys)
        .filter(|own| relations.contains(&own.0));
    match law {
        Law::Uses(Part::Start, heads) => (schema.relations(Part::Start).into_iter()).any(|own| {
            schema.is_static(own) && !heads.contains(&own.head) && !schema.is_marker(own)
        }),
        Law::Each(kind, literals) if literals.len() > 1 => {
            let is_converse = |other: &Law| {
                matches!(other, Law::Each(own, others) if own == kind && others.len() == literals.len()
                    && literals.iter().all(|(view, sign)| others.contains(&(view.clone(), !sign))))
            };
            let is_unary = |own: &(View, bool)| own.0.kinds.len() == 1;
            !(laws.iter().any(is_converse) && literals.iter().any(is_unary))
        }
        Law::One(_) => true,
        Law::Shape(..) | Law::Within(..) => false,
        Law::Each(..) if is_usual(law, laws) => false,
        _ => sorts.any(|(_, sort)| sort.iter().any(is_alone)),
    }
}

/// For a law that lists what there is: one for each example. But if some of what it lists is rare,
/// more is likely to be unseen (Good and Turing).
fn constancy(law: &Law, examples: &Examples, censuses: &[Census]) -> f64 {
    let count = |has: &dyn Fn(&(Relation, Sort)) -> bool| {
        censuses.iter().filter(|own| own.keys().any(has)).count()
    };
    let with_kind = |&kind: &usize| {
        examples
            .drafts()
            .filter(|own| !own.members(kind).is_empty())
            .count()
    };
    let rarest = match law {
        Law::Kinds(kinds) => kinds.iter().map(with_kind).min(),
        Law::Uses(part, heads) => (heads.iter())
            .map(|&head| count(&|own| (own.0.part, own.0.head) == (*part, head)))
            .min(),
        Law::Sorts(relation, sorts) => (sorts.iter())
            .map(|sort| count(&|own| own.0 == *relation && own.1 == *sort))
            .min(),
        _ => None,
    };
    rarest.unwrap_or(censuses.len()) as f64
}

/// The links of an object to itself that chance would give, but no more than one example can show.
fn loops(draft: &Draft, view: &View) -> f64 {
    let mut links = draft.matching(view, &[]).peekable();
    let kind = links.peek().map(|fact| draft.kind(view.project(fact)[0]));
    kind.map_or(0.0, |own| {
        (links.count() as f64 / draft.members(own).len() as f64).min(3.0)
    })
}

/// Problems with the objects of the examples and about as many atoms, which keep the `granted` laws.
fn samples(
    examples: &Examples,
    censuses: &[Census],
    granted: &[&Law],
    limits: &Limits,
) -> Result<Vec<Draft>, Limit> {
    let Some(first) = censuses.first() else {
        return Ok(Vec::new());
    };
    let (schema, code) = (&examples.schema, Code::new(granted.iter().copied()));
    let mut quotas = agenda(schema, granted, &[], first);
    let is_small = |draft: &&Draft| draft.size() <= SAMPLED_SIZE / SAMPLES;
    let small = examples.drafts().take_while(is_small).count().max(1);
    let count = (SAMPLED_SIZE / examples.all[0].draft.size().max(1)).clamp(4, SAMPLES);
    let dice = &mut Dice::new(0, limits);
    let mut sample = |index: usize| {
        let example = (2 * index + 1) * small / (2 * count);
        let mut draft = examples.all[example]
            .draft
            .retaining(schema, |_| true, |_, _| false);
        for (&relation, sorts) in &mut quotas {
            for (sort, quota) in sorts {
                let seen = censuses[example].get(&(relation, sort.clone()));
                *quota = binomial(seen.copied().unwrap_or(0), draft.room(sort), &mut dice.rng);
            }
        }
        // One that could not be finished is random enough.
        fill(&mut draft, &code, &quotas, 0, dice);
        limits.check().map(|()| draft)
    };
    (0..count).map(&mut sample).collect()
}

/// How many of `room` atoms are true if each has the chance that `seen` of them suggest.
fn binomial(seen: usize, room: usize, rng: &mut Rng) -> usize {
    // Among very many, the same number comes from fewer draws with a greater chance.
    let draws = room.min(8 * (seen + 1));
    let chance = (seen as f64 + 0.5) / (draws as f64 + 1.0);
    (0..draws).filter(|_| rng.f64() < chance).count()
}
