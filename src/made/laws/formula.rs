//! A law as a closed formula of the feature language.

use super::law::{Law, Shape};
use crate::features::Expr;
use crate::made::draft::View;
use crate::made::schema::{KindId, Part, Relation, Schema};
use crate::support::Source;

/// None if it speaks of what features do not see: costs, and goals that are no literals. None too
/// if it is longer than a formula may be.
pub(in crate::made) fn formula(schema: &Schema, law: &Law) -> Option<String> {
    let mut parts = Vec::from_iter(law.relations().iter().map(|own| own.part));
    if let Law::Uses(part, _) = law {
        parts.push(*part);
    }
    // Features take the instances of a `forall` for goal atoms, and the laws do not.
    let is_seen =
        |part: &Part| *part == Part::Start || (part.is_goal() && schema.formulas.is_empty());
    let text = (parts.iter().all(is_seen)).then(|| Writer(schema).law(law))?;
    (Expr::parse(&Source::new("law", &*text)).is_ok()).then_some(text)
}

fn list(word: &str, parts: impl IntoIterator<Item = String>) -> String {
    match Vec::from_iter(parts) {
        mut parts if parts.len() == 1 && word != "not" => parts.remove(0),
        parts => format!("({})", [vec![word.to_owned()], parts].concat().join(" ")),
    }
}

fn bound(word: &str, variables: &[String], body: String) -> String {
    match variables {
        [] => body,
        _ => format!("({word} ({}) {body})", variables.join(" ")),
    }
}

fn each(variables: &[String], premise: String, conclusion: String) -> String {
    bound("forall", variables, list("imply", [premise, conclusion]))
}

fn names(stem: &str, count: usize) -> Vec<String> {
    (1..=count).map(|own| format!("?{stem}{own}")).collect()
}

fn equal((one, other): (&String, &String)) -> String {
    format!("(= {one} {other})")
}

struct Writer<'a>(&'a Schema);

impl Writer<'_> {
    /// That the object is of the kind: of its type and no narrower one, and not of another kind.
    fn kind(&self, kind: KindId, object: &str) -> String {
        let Self(schema) = self;
        let (own, constants) = (&schema.kinds[kind], schema.domain.constants.len());
        let test = |kind: KindId| match &schema.kinds[kind] {
            own if kind < constants => format!("(= {object} {})", &own.name[1..]),
            own if own.marker.is_some() => format!("({} {object})", own.name),
            own => {
                let symbol = 2 * schema.vocabulary.predicates as u32 + own.own_type;
                format!("({} {object})", schema.vocabulary.symbol_name(symbol))
            }
        };
        let is_plain = kind >= constants && own.marker.is_none();
        let is_narrower =
            |&other: &KindId| other != kind && is_plain && schema.has_type(other, &[own.own_type]);
        let others = (0..schema.kinds.len()).filter(is_narrower);
        let others = others.map(|other| list("not", [test(other)]));
        let own = (!is_plain || own.own_type != 0).then(|| test(kind));
        list("and", own.into_iter().chain(others))
    }

    /// The atom over these objects, which are of the kinds that are given.
    fn atom(&self, relation: Relation, kinds: &[Option<KindId>], objects: &[String]) -> String {
        let atom = self.0.atom(relation, objects);
        let atom = match relation.part {
            Part::Goal => format!("(goal {atom})"),
            Part::GoalNot => format!("(goal (not {atom}))"),
            _ => atom,
        };
        let is_needed = |place: usize, kind: KindId| {
            (0..self.0.kinds.len()).any(|own| own != kind && self.0.fits(own, relation, place))
        };
        let kinds = (kinds.iter().enumerate())
            .filter_map(|(at, own)| own.filter(|&own| is_needed(at, own)).zip(Some(at)));
        let kinds = kinds.map(|(kind, at)| self.kind(kind, &objects[at]));
        list("and", std::iter::once(atom).chain(kinds))
    }

    /// That the view has an atom with these objects at its places.
    fn has(&self, view: &View, objects: &[String]) -> String {
        let mut all = names("o", view.kinds.len());
        (view.places.iter().zip(objects)).for_each(|(&at, own)| all[at].clone_from(own));
        let atom = self.atom(view.relation, &view.kinds, &all);
        all.retain(|own| !objects.contains(own));
        bound("exists", &all, atom)
    }

    fn law(&self, law: &Law) -> String {
        let v = names("x", 4);
        let (x, y, z) = (&v[..1], &v[1..2], &v[2..3]);
        let pair = |view: &View, one: usize, other: usize| {
            self.has(view, &[v[one].clone(), v[other].clone()])
        };
        let not = |formula| list("not", [formula]);
        match law {
            Law::Kinds(kinds) => {
                let kinds = kinds.iter().map(|&own| self.kind(own, &x[0]));
                bound("forall", x, list("or", kinds))
            }
            Law::One(kind) => {
                let only = each(y, self.kind(*kind, &y[0]), equal((&x[0], &y[0])));
                bound("exists", x, list("and", [self.kind(*kind, &x[0]), only]))
            }
            Law::Uses(part, heads) => {
                let mut unused = self.0.relations(*part);
                unused.retain(|&own| !heads.contains(&own.head) && !self.0.is_marker(own));
                let none = |&own: &Relation| {
                    let all = names("x", self.0.arity(own));
                    not(bound("exists", &all, self.atom(own, &[], &all)))
                };
                list("and", unused.iter().map(none))
            }
            Law::Sorts(relation, sorts) => {
                let all = names("x", self.0.arity(*relation));
                let sort = |sort: &Vec<KindId>| {
                    list("and", sort.iter().zip(&all).map(|(&k, x)| self.kind(k, x)))
                };
                let sorts = list("or", sorts.iter().map(sort));
                each(&all, self.atom(*relation, &[], &all), sorts)
            }
            Law::Some(view) => self.has(view, &[]),
            Law::Unique(view) => {
                let [one, mut other] = ["x", "y"].map(|own| names(own, view.kinds.len()));
                (view.places.iter()).for_each(|&at| other[at].clone_from(&one[at]));
                let both = [&one, &other].map(|own| self.atom(view.relation, &view.kinds, own));
                let differing = || one.iter().zip(&other).filter(|own| own.0 != own.1);
                let all = one.iter().chain(differing().map(|own| own.1)).cloned();
                let same = list("and", differing().map(equal));
                each(&Vec::from_iter(all), list("and", both), same)
            }
            Law::Single(view) => {
                let both = list("and", [self.has(view, x), self.has(view, y)]);
                each(&v[..2], both, equal((&x[0], &y[0])))
            }
            Law::Each(kind, literals) => {
                let literal = |(view, sign): &(View, bool)| match sign {
                    true => self.has(view, x),
                    false => not(self.has(view, x)),
                };
                let clause = list("or", literals.iter().map(literal));
                each(x, self.kind(*kind, &x[0]), clause)
            }
            Law::Within(one, other) | Law::Apart(one, other) => {
                let all = names("x", one.places.len());
                let (there, is_apart) = (self.has(other, &all), matches!(law, Law::Apart(..)));
                let conclusion = if is_apart { not(there) } else { there };
                each(&all, self.has(one, &all), conclusion)
            }
            Law::Share(link, shared) => {
                let linked = list("or", [pair(link, 0, 1), pair(link, 1, 0)]);
                let premise = list("and", [linked, pair(shared, 0, 2)]);
                each(&v[..3], premise, pair(shared, 1, 2))
            }
            Law::Shape(Shape::Irreflexive, view) => not(bound("exists", x, pair(view, 0, 0))),
            Law::Shape(Shape::Reflexive, view) => each(&v[..2], pair(view, 0, 1), pair(view, 0, 0)),
            Law::Shape(Shape::Acyclic, view) => {
                let step = pair(view, 2, 3);
                let cycle = format!("(path+ ({} {}) {step} {2} {2})", z[0], v[3], x[0]);
                not(bound("exists", x, cycle))
            }
            Law::Shape(Shape::Complete, view) => {
                let all = names("x", view.places.len());
                let stands = |at: usize| self.has(&view.at(&view.places[at..=at]), &all[at..=at]);
                let pairs = (0..all.len()).flat_map(|one| (0..one).map(move |other| (one, other)));
                let differ = pairs.map(|(one, other)| not(equal((&all[one], &all[other]))));
                let premise = list("and", (0..all.len()).map(stands).chain(differ));
                each(&all, premise, self.has(view, &all))
            }
            Law::Shape(shape, view) => {
                let is_subject = |object: &[String]| match view.kinds[view.places[0]] {
                    Some(kind) => self.kind(kind, &object[0]),
                    None => list(
                        "or",
                        view.places
                            .iter()
                            .map(|&at| self.has(&view.at(&[at]), object)),
                    ),
                };
                let both = list("and", [x, y].map(is_subject));
                let linked =
                    |one, other| list("or", [pair(view, one, other), pair(view, other, one)]);
                let conclusion = match shape {
                    Shape::Total => list("or", [equal((&x[0], &y[0])), linked(0, 1)]),
                    _ => format!(
                        "(path* ({} {}) {} {} {})",
                        z[0],
                        v[3],
                        linked(2, 3),
                        x[0],
                        y[0]
                    ),
                };
                each(&v[..2], both, conclusion)
            }
        }
    }
}
