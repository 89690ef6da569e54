//! The file of laws: a law a line, each after its sentence as a comment. `docs/own-problems.md` has
//! the syntax.

use std::ops::Range;
use std::sync::Arc;

use super::law::{Law, Shape};
use super::sentence::{sentence, variable};
use super::weigh::Weighed;
use crate::made::draft::View;
use crate::made::schema::{KindId, Part, Relation, Schema};
use crate::pddl::{Domain, fold_case};
use crate::support::{InputError, Source};

const VERSION: usize = 1;

const SHAPES: [(&str, Shape); 6] = [
    ("irreflexive", Shape::Irreflexive),
    ("reflexive", Shape::Reflexive),
    ("acyclic", Shape::Acyclic),
    ("total", Shape::Total),
    ("connected", Shape::Connected),
    ("complete", Shape::Complete),
];

const FORMS: [&str; 11] = [
    "kinds", "one", "uses", "sorts", "some", "unique", "single", "each", "within", "apart", "share",
];

/// In the order of [`Part::ALL`].
const PARTS: [&str; 4] = ["start", "value", "goal", "goal-not"];

pub(in crate::made) fn write(schema: &Schema, laws: &[Weighed]) -> String {
    let mut text = format!("laws {VERSION}\ndomain {}\n", schema.domain.name);
    let marked = schema.kinds.iter().filter(|kind| kind.marker.is_some());
    let markers = Vec::from_iter(marked.map(|kind| &*kind.name));
    if !markers.is_empty() {
        text += &format!("markers {}\n", markers.join(" "));
    }
    let all = Vec::from_iter(laws.iter().map(|own| &own.law));
    for Weighed { law, doubtful, .. } in laws.iter().filter(|own| !own.law.has_formula()) {
        let doubt = if *doubtful { "doubtful " } else { "" };
        text += &format!(
            "\n# {}\n{doubt}{}\n",
            sentence(schema, law, &all),
            line(schema, law)
        );
    }
    text
}

fn line(schema: &Schema, law: &Law) -> String {
    let kind = |&own: &KindId| schema.kinds[own].name.clone();
    let head = |relation: Relation| schema.signature(relation).name.clone();
    let part = |part: Part| PARTS[part as usize].to_owned();
    let atom = |view: &View| {
        let argument = |(place, own): (usize, &Option<_>)| {
            let name = view
                .places
                .iter()
                .position(|&own| own == place)
                .map(variable);
            let of = own.map_or(String::new(), |own| format!(" - {}", kind(&own)));
            format!(" {}{of}", name.as_deref().unwrap_or("_"))
        };
        let arguments = String::from_iter(view.kinds.iter().enumerate().map(argument));
        match view.relation.part {
            Part::Start => format!("({}{arguments})", head(view.relation)),
            own => format!("{} ({}{arguments})", part(own), head(view.relation)),
        }
    };
    let (form, words): (&str, Vec<String>) = match law {
        Law::Kinds(kinds) => {
            let kinds = kinds.iter().filter(|&&own| !schema.is_constant(own));
            ("kinds", kinds.map(kind).collect())
        }
        Law::One(own) => ("one", vec![kind(own)]),
        Law::Uses(own, heads) => {
            let heads = heads.iter().map(|&id| {
                head(Relation {
                    part: *own,
                    head: id,
                })
            });
            ("uses", std::iter::once(part(*own)).chain(heads).collect())
        }
        Law::Sorts(relation, sorts) => {
            let sort =
                |own: &Vec<_>| format!("({})", Vec::from_iter(own.iter().map(kind)).join(" "));
            let start = [part(relation.part), head(*relation)];
            (
                "sorts",
                start.into_iter().chain(sorts.iter().map(sort)).collect(),
            )
        }
        Law::Some(view) => ("some", vec![atom(view)]),
        Law::Unique(view) => ("unique", vec![atom(view)]),
        Law::Single(view) => ("single", vec![atom(view)]),
        Law::Each(own, literals) => {
            let literal = |(view, sign): &(View, bool)| {
                format!("{}{}", if *sign { "" } else { "not " }, atom(view))
            };
            (
                "each",
                vec![
                    kind(own),
                    Vec::from_iter(literals.iter().map(literal)).join(" or "),
                ],
            )
        }
        Law::Shape(shape, view) => (SHAPES[*shape as usize].0, vec![atom(view)]),
        Law::Within(one, other) => ("within", vec![atom(one), atom(other)]),
        Law::Apart(one, other) => ("apart", vec![atom(one), atom(other)]),
        Law::Share(one, other) => ("share", vec![atom(one), atom(other)]),
    };
    [vec![form.to_owned()], words].concat().join(" ")
}

/// The kinds that the file speaks of, and its laws, each with whether it is doubtful.
pub(in crate::made) fn read(
    source: &Source,
    domain: &Arc<Domain>,
) -> Result<(Schema, Vec<(Law, bool)>), InputError> {
    source.check_size()?;
    let (mut schema, mut laws) = (Schema::new(domain, &[]), Vec::new());
    let mut lines = lines(source);
    let Some(mut header) = lines.next() else {
        return Err(InputError::new(
            source.name(),
            format!("a file of laws starts with `laws {VERSION}`"),
        ));
    };
    header.expect("laws")?;
    let (version, span) = header.take("the format's version")?;
    match version.parse() {
        Ok(VERSION) => header.finish()?,
        Ok(newer) if newer > VERSION => {
            let cause = format!(
                "this is version {newer} of the format, and this program reads up to {VERSION}"
            );
            return Err(source.error(span, cause).with_help("update learn-sketch"));
        }
        _ => return Err(source.error(span, format!("expected the format's version, {VERSION}"))),
    }
    for mut line in lines {
        if line.eat("domain") {
            let (name, span) = line.take("the domain's name")?;
            if name != domain.name {
                let cause = format!(
                    "these laws are for the domain `{name}`, not `{}`",
                    domain.name
                );
                return Err(source.error(span, cause));
            }
        } else if line.words.last().is_some_and(|own| own.0 == "markers") {
            let (_, span) = line.take("")?;
            if !laws.is_empty() || schema.kinds.iter().any(|own| own.marker.is_some()) {
                return Err(source.error(span, "`markers` stands once, before the laws"));
            }
            let markers = line.rest(|line| {
                let span = line.span();
                let marker = line.head(&schema, Part::Start)?.head;
                let cause =
                    "a marker is a static predicate of one untyped place, not named like a type";
                schema
                    .may_mark(marker)
                    .then_some(marker)
                    .ok_or_else(|| source.error(span, cause))
            })?;
            schema = Schema::new(
                domain,
                &Vec::from_iter(std::collections::BTreeSet::from_iter(markers)),
            );
        } else {
            let doubtful = line.eat("doubtful");
            laws.push((line.law(&schema)?, doubtful));
        }
        line.finish()?;
    }
    Ok((schema, laws))
}

type Word = (String, Range<usize>);

struct Line<'a> {
    source: &'a Source,
    /// Those that are left, the next one last.
    words: Vec<Word>,
    end: usize,
}

/// The lines that have words. A comment starts with `;`, or with a word that starts with `#`.
fn lines(source: &Source) -> impl Iterator<Item = Line<'_>> {
    let mut next = 0;
    let lines = source
        .text()
        .split_inclusive(['\n', '\r'])
        .map(move |text| {
            let (start, mut words) = (next, Vec::new());
            next += text.len();
            let (code, mut at) = (text.split(';').next().unwrap_or(""), 0);
            while let Some(skipped) = code[at..].find(|own: char| !own.is_whitespace()) {
                at += skipped;
                let length = code[at..].find(|own: char| own.is_whitespace() || "()".contains(own));
                let word = &code[at..at + length.unwrap_or(code.len() - at).max(1)];
                if word.starts_with('#') {
                    break;
                }
                words.push((
                    fold_case(word).to_string(),
                    start + at..start + at + word.len(),
                ));
                at += word.len();
            }
            words.reverse();
            let end = words.first().map_or(start, |own| own.1.end);
            Line { source, words, end }
        });
    lines.filter(|line| !line.words.is_empty())
}

impl Line<'_> {
    fn span(&self) -> Range<usize> {
        self.words
            .last()
            .map_or(self.end..self.end, |own| own.1.clone())
    }

    fn expected(&self, what: &str) -> InputError {
        let found = self
            .words
            .last()
            .map_or("the end of the line".to_owned(), |own| {
                format!("`{}`", own.0)
            });
        self.source
            .error(self.span(), format!("expected {what}, found {found}"))
    }

    fn take(&mut self, what: &str) -> Result<Word, InputError> {
        self.words.pop().ok_or_else(|| self.expected(what))
    }

    fn eat(&mut self, word: &str) -> bool {
        self.words.pop_if(|own| own.0 == word).is_some()
    }

    fn expect(&mut self, word: &str) -> Result<(), InputError> {
        self.eat(word)
            .then_some(())
            .ok_or_else(|| self.expected(&format!("`{word}`")))
    }

    fn finish(&self) -> Result<(), InputError> {
        self.words
            .is_empty()
            .then_some(())
            .ok_or_else(|| self.expected("the end of the line"))
    }

    fn rest<T>(
        &mut self,
        mut read: impl FnMut(&mut Self) -> Result<T, InputError>,
    ) -> Result<Vec<T>, InputError> {
        std::iter::from_fn(|| (!self.words.is_empty()).then(|| read(self))).collect()
    }

    /// The place of the next word among `names`.
    fn one_of(&mut self, what: &str, names: &[&str]) -> Result<usize, InputError> {
        let word = self.words.last().map_or("", |own| &own.0);
        let index = names.iter().position(|own| *own == word);
        let index =
            index.ok_or_else(|| self.expected(what).suggest(word, names.iter().copied()))?;
        self.words.pop();
        Ok(index)
    }

    fn kind(&mut self, schema: &Schema) -> Result<KindId, InputError> {
        let names = Vec::from_iter(schema.kinds.iter().map(|own| &*own.name));
        self.one_of("a type, a marker or `=constant`", &names)
    }

    /// A kind that may stand at this place.
    fn kind_at(
        &mut self,
        schema: &Schema,
        relation: Relation,
        place: usize,
    ) -> Result<KindId, InputError> {
        let (span, kind) = (self.span(), self.kind(schema)?);
        let (own, name) = (&schema.kinds[kind].name, &schema.signature(relation).name);
        let cause = || {
            format!(
                "the types allow no `{own}` at place {} of `{name}`",
                place + 1
            )
        };
        schema
            .fits(kind, relation, place)
            .then_some(kind)
            .ok_or_else(|| self.source.error(span, cause()))
    }

    fn part(&mut self) -> Result<Part, InputError> {
        Ok(Part::ALL[self.one_of("`start`, `goal`, `goal-not` or `value`", &PARTS)?])
    }

    fn head(&mut self, schema: &Schema, part: Part) -> Result<Relation, InputError> {
        let relations = schema.relations(part);
        let names = Vec::from_iter(relations.iter().map(|&own| &*schema.signature(own).name));
        let what = match part {
            Part::Start => "a predicate that is not derived",
            Part::Value => "a function",
            _ => "a predicate",
        };
        Ok(relations[self.one_of(what, &names)?])
    }

    /// An atom with a number of variables in `counts`. Those of `variables` come first, and it gets
    /// the new ones.
    fn view(
        &mut self,
        schema: &Schema,
        variables: &mut Vec<String>,
        counts: std::ops::RangeInclusive<usize>,
    ) -> Result<View, InputError> {
        let start = self.span().start;
        let is_bare = self.words.last().is_none_or(|own| own.0 == "(");
        let part = if is_bare { Part::Start } else { self.part()? };
        self.expect("(")?;
        let relation = self.head(schema, part)?;
        let (mut kinds, mut named) = (Vec::new(), Vec::<(String, usize)>::new());
        for place in 0..schema.arity(relation) {
            let is_new =
                |own: &str| own.starts_with('?') && named.iter().all(|other| other.0 != own);
            match self.words.pop_if(|own| own.0 == "_" || is_new(&own.0)) {
                Some((word, _)) => named.extend((word != "_").then_some((word, place))),
                None => {
                    return Err(
                        self.expected(&format!("a new variable or `_` for place {}", place + 1))
                    );
                }
            }
            kinds.push(
                self.eat("-")
                    .then(|| self.kind_at(schema, relation, place))
                    .transpose()?,
            );
        }
        let span = start..self.span().end;
        self.expect(")")?;
        if !counts.contains(&named.len()) {
            let cause = match (counts.start(), counts.end()) {
                (least, most) if least == most => {
                    format!("this atom must have {least} of its places as variables")
                }
                (least, _) => {
                    format!("this atom must have at least {least} of its places as variables")
                }
            };
            return Err(self.source.error(span, cause + ", and `_` at the others"));
        }
        if variables.is_empty() {
            variables.extend(named.iter().map(|own| own.0.clone()));
        }
        let place = |name: &String| named.iter().find(|own| own.0 == *name).map(|own| own.1);
        let Some(places) = variables.iter().map(place).collect() else {
            let cause = format!(
                "this atom must have the variables of the first: {}",
                variables.join(" ")
            );
            return Err(self.source.error(span, cause));
        };
        Ok(View {
            relation,
            kinds,
            places,
        })
    }

    fn law(&mut self, schema: &Schema) -> Result<Law, InputError> {
        let forms = Vec::from_iter(FORMS.into_iter().chain(SHAPES.map(|own| own.0)));
        let span = self.span();
        let form = forms[self.one_of("the form of a law, such as `each` or `unique`", &forms)?];
        let (variables, any) = (&mut Vec::new(), usize::MAX);
        Ok(match form {
            "kinds" => {
                let constants = 0..schema.domain.constants.len();
                Law::Kinds(
                    constants
                        .chain(self.rest(|line| line.kind(schema))?)
                        .collect(),
                )
            }
            "one" => Law::One(self.kind(schema)?),
            "uses" => {
                let part = self.part()?;
                Law::Uses(part, self.rest(|line| Ok(line.head(schema, part)?.head))?)
            }
            "sorts" => {
                let part = self.part()?;
                let relation = self.head(schema, part)?;
                let sort = |line: &mut Self| {
                    line.expect("(")?;
                    let places = 0..schema.arity(relation);
                    let sort = places
                        .map(|at| line.kind_at(schema, relation, at))
                        .collect::<Result<_, _>>()?;
                    line.expect(")").map(|()| sort)
                };
                Law::Sorts(relation, self.rest(sort)?)
            }
            "some" => Law::Some(self.view(schema, variables, 0..=0)?),
            "unique" => Law::Unique(self.view(schema, variables, 0..=any)?),
            "single" => Law::Single(self.view(schema, variables, 1..=1)?),
            "each" => {
                let (kind, mut literals) = (self.kind(schema)?, Vec::new());
                while literals.is_empty() || self.eat("or") {
                    let sign = !self.eat("not");
                    literals.push((self.view(schema, variables, 1..=1)?, sign));
                }
                Law::Each(kind, literals)
            }
            "within" | "apart" => {
                let one = self.view(schema, variables, 0..=any)?;
                let other = self.view(schema, variables, one.places.len()..=one.places.len())?;
                if form == "within" {
                    Law::Within(one, other)
                } else {
                    Law::Apart(one, other)
                }
            }
            "share" => Law::Share(
                self.view(schema, variables, 2..=2)?,
                self.view(schema, &mut Vec::new(), 2..=2)?,
            ),
            _ => {
                let shape = SHAPES
                    .iter()
                    .find(|own| own.0 == form)
                    .map_or(Shape::Complete, |own| own.1);
                let most = if shape == Shape::Complete { any } else { 2 };
                let view = self.view(schema, variables, 2..=most)?;
                let [one, other] = [0, 1].map(|own| view.kinds[view.places[own]]);
                if matches!(shape, Shape::Total | Shape::Connected)
                    && (one != other || (one.is_none() && shape == Shape::Total))
                {
                    let cause = format!(
                        "`{form}` needs the same kind after both variables, as in `?x - place`"
                    );
                    return Err(self.source.error(span, cause));
                }
                Law::Shape(shape, view)
            }
        })
    }
}
