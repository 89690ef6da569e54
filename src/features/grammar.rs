//! Grammars: which expressions the feature generator builds. The format is in `docs/grammars.md`.

use std::sync::LazyLock;

use indexmap::IndexMap;
use serde::Deserialize;
use toml::Spanned;

use super::expr::{Expr, Op, Sort};
use super::parse::FEATURE;
use super::scanner::Scanner;
use crate::support::{InputError, Source};
use crate::task::Vocabulary;

const VERSION: u32 = 1;

/// No pool can be built this far, and the generator keeps a list for each level.
pub(crate) const MAX_COMPLEXITY: u32 = 64;

const BUILT_IN: [(&str, &str); 3] = [
    (
        "default",
        include_str!("../../feature-grammar/default.toml"),
    ),
    ("dlplan", include_str!("../../feature-grammar/dlplan.toml")),
    ("full", include_str!("../../feature-grammar/full.toml")),
];

/// Named sets of expressions, each built from constructors over other sets.
///
/// ```
/// use learn_sketch::{features::Grammar, support::Source};
///
/// let text = r#"
///     version = 1
///     max_complexity = 4
///     sets.concept.from = ["c_primitive", "c_not(concept)"]
///     sets.feature.from = ["n_count(concept)"]
/// "#;
/// assert!(Grammar::parse(&Source::new("counts.toml", text)).is_ok());
/// assert!(Grammar::named("dlplan").is_some());
/// ```
#[derive(Clone, Debug)]
pub struct Grammar {
    pub(crate) sets: Vec<Set>,
    /// The features that the user lists, with their places in `source`.
    pub(crate) listed: Vec<Spanned<Expr>>,
    /// Whether a sketch that is only `found` may also have features that are read off plans.
    pub(crate) from_plans: bool,
    pub(crate) source: Source,
}

#[derive(Clone, Debug)]
pub(crate) struct Set {
    /// `Numerical` stands for features of either kind.
    pub sort: Sort,
    pub productions: Vec<Production>,
    pub filters: Vec<Filter>,
    pub max_complexity: u32,
}

#[derive(Clone, Debug)]
pub(crate) enum Production {
    /// Every member of an earlier set.
    Include(usize),
    /// A constructor over members of sets.
    Apply(Op, Vec<usize>),
    /// A constructor over a primitive and its own goal version; `true` puts the goal first.
    WithGoal(Op, bool),
}

impl Production {
    /// The constructor that it applies, if any.
    pub fn op(&self) -> Option<Op> {
        match *self {
            Self::Include(_) => None,
            Self::Apply(op, _) | Self::WithGoal(op, _) => Some(op),
        }
    }
}

/// What the members of a set must be on the sampled states.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Filter {
    /// No action changes it.
    Static,
    /// A concept with exactly one object in every state.
    OneObject,
    /// A role with an edge that ends where one starts.
    Chained,
}

#[derive(Deserialize)]
struct Versioned {
    version: Spanned<u32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: u32,
    extends: Option<Spanned<String>>,
    max_complexity: Option<Spanned<u32>>,
    from_plans: Option<bool>,
    #[serde(default)]
    features: Vec<Spanned<String>>,
    #[serde(default)]
    sets: IndexMap<String, SetEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SetEntry {
    from: Spanned<Vec<Spanned<String>>>,
    #[serde(default)]
    only: Vec<Spanned<Filter>>,
    max_complexity: Option<Spanned<u32>>,
}

impl Default for Grammar {
    fn default() -> Self {
        static DEFAULT: LazyLock<Option<Grammar>> = LazyLock::new(|| Grammar::named("default"));
        DEFAULT.clone().expect("the default grammar is built in")
    }
}

impl Grammar {
    /// The names of the built-in grammars.
    pub(crate) fn names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|&(name, _)| name)
    }

    /// The built-in grammar `default`, `dlplan` or `full`.
    pub fn named(name: &str) -> Option<Self> {
        Some(Self::parse(&built_in(name)?).expect("the built-in grammars are valid"))
    }

    /// Reads a grammar file.
    pub fn parse(source: &Source) -> Result<Self, InputError> {
        let version = read::<Versioned>(source)?.version;
        if *version.get_ref() != VERSION {
            let cause = format!(
                "this is a grammar of version {version}, and this release reads version {VERSION}"
            );
            return Err(source.error(version.span(), cause));
        }
        let file: File = read(source)?;
        let limit = complexity(source, &file.max_complexity)?;
        let mut sets = read_sets(source, &file, limit)?;
        let mut from_plans = file.from_plans;
        if let Some(name) = &file.extends {
            let Some(base) = built_in(name.get_ref()) else {
                let error = source.error(
                    name.span(),
                    format!("there is no built-in grammar `{name}`"),
                );
                return Err(error.suggest(name.get_ref(), Self::names()));
            };
            if !sets.is_empty() {
                return Err(source.error(
                    name.span(),
                    "a grammar that extends another has no sets of its own",
                ));
            }
            let base_file: File = read(&base)?;
            from_plans = from_plans.or(base_file.from_plans);
            sets = read_sets(
                &base,
                &base_file,
                limit.or(complexity(&base, &base_file.max_complexity)?),
            )?;
        }
        let from_plans = from_plans.unwrap_or(false);
        if !from_plans
            && file.features.is_empty()
            && sets.iter().all(|set| set.sort != Sort::Numerical)
        {
            let error = InputError::new(source.name(), "this grammar makes no feature");
            return Err(error
                .with_help("add a set with a `b_` or `n_` constructor, `features` or `extends`"));
        }
        let listed = file
            .features
            .iter()
            .map(|text| read_feature(source, text, None));
        Ok(Self {
            sets,
            listed: listed.collect::<Result<_, _>>()?,
            from_plans,
            source: source.clone(),
        })
    }

    /// The first error in the file's listed features for this domain, at its very place.
    pub(super) fn error_for(&self, vocabulary: &Vocabulary) -> Option<InputError> {
        let texts = read::<File>(&self.source).ok()?.features;
        (texts.iter()).find_map(|text| read_feature(&self.source, text, Some(vocabulary)).err())
    }

    /// Whether it has the goal counter, which DLPlan lacks.
    pub(crate) fn counts_goals(&self) -> bool {
        let mut productions = self.sets.iter().flat_map(|set| &set.productions);
        productions.any(|production| matches!(production, Production::Apply(Op::Goals, _)))
            || self
                .listed
                .iter()
                .any(|expr| expr.get_ref().op == Op::Goals)
    }

    /// This grammar without the productions that apply one of `ops`.
    pub(crate) fn without(mut self, ops: &[Op]) -> Self {
        for set in &mut self.sets {
            (set.productions).retain(|own| own.op().is_none_or(|op| !ops.contains(&op)));
        }
        self
    }

    /// This grammar with `limit` in place of the limit of each set of features.
    pub(crate) fn limited(&self, limit: Option<u32>) -> Self {
        let mut grammar = self.clone();
        for set in grammar
            .sets
            .iter_mut()
            .filter(|set| set.sort == Sort::Numerical)
        {
            set.max_complexity = limit.unwrap_or(set.max_complexity).min(MAX_COMPLEXITY);
        }
        grammar
    }
}

fn built_in(name: &str) -> Option<Source> {
    let (_, text) = BUILT_IN.iter().find(|&&(other, _)| other == name)?;
    Some(Source::new(format!("the {name} grammar"), *text))
}

fn read<T: serde::de::DeserializeOwned>(source: &Source) -> Result<T, InputError> {
    toml::from_str(source.text())
        .map_err(|error| source.error(error.span().unwrap_or(0..0), error.message()))
}

fn complexity(source: &Source, limit: &Option<Spanned<u32>>) -> Result<Option<u32>, InputError> {
    match limit {
        Some(limit) if *limit.get_ref() > MAX_COMPLEXITY => Err(source.error(
            limit.span(),
            format!("the largest complexity limit is {MAX_COMPLEXITY}"),
        )),
        _ => Ok(limit.as_ref().map(|limit| *limit.get_ref())),
    }
}

fn read_feature(
    source: &Source,
    text: &Spanned<String>,
    vocabulary: Option<&Vocabulary>,
) -> Result<Spanned<Expr>, InputError> {
    let (span, value) = (text.span(), text.get_ref().as_str());
    let read = |mut scanner: Scanner| {
        let expr = Expr::scan(&mut scanner, FEATURE, vocabulary)?;
        scanner
            .finish("feature")
            .map(|()| Spanned::new(text.span(), expr))
    };
    let raw = source.text().get(span.clone()).unwrap_or_default();
    match raw.find(value).map(|at| span.start + at) {
        Some(start) => read(Scanner::within(source, start..start + value.len())),
        // With escapes, places in the string are not places in the file.
        None => read(Scanner::new(&Source::new("this feature", value)))
            .map_err(|error| source.error(span, error.cause())),
    }
}

/// Splits `name(a, b)` into its name and operands.
fn split(text: &str) -> Option<(&str, Vec<&str>)> {
    let Some((name, rest)) = text.split_once('(') else {
        return Some((text.trim(), Vec::new()));
    };
    let operands = rest
        .trim_end()
        .strip_suffix(')')
        .filter(|operands| !operands.contains('('))?;
    Some((name.trim(), operands.split(',').map(str::trim).collect()))
}

fn constructor(name: &str) -> Option<Op> {
    Op::all().find(|op| op.name() == name)
}

fn set_sort(op: Op) -> Sort {
    if op.sort() == Sort::Boolean {
        Sort::Numerical
    } else {
        op.sort()
    }
}

fn noun(sort: Sort) -> &'static str {
    match sort {
        Sort::Concept => "concepts",
        Sort::Role => "roles",
        Sort::Boolean | Sort::Numerical => "features",
        Sort::Tuples => "tuples",
    }
}

fn read_sets(source: &Source, file: &File, limit: Option<u32>) -> Result<Vec<Set>, InputError> {
    let unknown = |text: &Spanned<String>, name: &str| {
        let known = file
            .sets
            .keys()
            .map(String::as_str)
            .chain(Op::all().map(|op| op.name()));
        source
            .error(
                text.span(),
                format!("`{name}` is neither a constructor nor a set"),
            )
            .suggest(name, known)
    };
    let mut sets: Vec<Set> = Vec::new();
    for (name, entry) in &file.sets {
        if constructor(name).is_some() || name == "p" || name == "p_g" {
            return Err(source.error(
                entry.from.span(),
                format!("`{name}` is reserved and cannot name a set"),
            ));
        }
        let (mut productions, mut sort) = (Vec::new(), None);
        for text in entry.from.get_ref() {
            let fail = |cause: String| source.error(text.span(), cause);
            let (head, operands) = split(text.get_ref()).ok_or_else(|| {
                fail(
                    "expected `set`, `constructor` or `constructor(set, …)`, without nesting"
                        .into(),
                )
            })?;
            let (production, made) = match (
                constructor(head),
                file.sets.get_index_of(head),
                &operands[..],
            ) {
                (Some(op), _, ["p", "p_g"] | ["p_g", "p"]) => {
                    (Production::WithGoal(op, operands[0] == "p_g"), set_sort(op))
                }
                (Some(op), _, _) => {
                    let operands = operands.iter().map(|&name| {
                        file.sets
                            .get_index_of(name)
                            .ok_or_else(|| unknown(text, name))
                    });
                    (
                        Production::Apply(op, operands.collect::<Result<_, _>>()?),
                        set_sort(op),
                    )
                }
                (None, Some(set), []) if set < sets.len() => {
                    (Production::Include(set), sets[set].sort)
                }
                (None, Some(_), []) => {
                    return Err(fail(format!(
                        "a set can include only those above it, and `{head}` is not"
                    )));
                }
                (None, Some(_), _) => {
                    return Err(fail(format!("`{head}` is a set and takes no operands")));
                }
                (None, None, _) => return Err(unknown(text, head)),
            };
            let first = *sort.get_or_insert(made);
            if first != made {
                return Err(fail(format!(
                    "this makes {}, but `{name}` holds {}",
                    noun(made),
                    noun(first)
                )));
            }
            productions.push(production);
        }
        let sort = sort
            .ok_or_else(|| source.error(entry.from.span(), format!("the set `{name}` is empty")))?;
        for filter in &entry.only {
            let fits = match filter.get_ref() {
                Filter::Static => sort != Sort::Numerical,
                Filter::OneObject => sort == Sort::Concept,
                Filter::Chained => sort == Sort::Role,
            };
            if !fits {
                return Err(source.error(
                    filter.span(),
                    format!("this filter does not apply to {}", noun(sort)),
                ));
            }
        }
        let fallback = if sort == Sort::Numerical {
            limit
        } else {
            Some(MAX_COMPLEXITY)
        };
        let max_complexity = complexity(source, &entry.max_complexity)?
            .or(fallback)
            .ok_or_else(|| {
                source.error(
                    entry.from.span(),
                    format!("the features of `{name}` need a `max_complexity`, here or at the top"),
                )
            })?;
        let filters = entry.only.iter().map(|filter| *filter.get_ref()).collect();
        sets.push(Set {
            sort,
            productions,
            filters,
            max_complexity,
        });
    }
    for (set, entry) in sets.iter().zip(file.sets.values()) {
        for (production, text) in set.productions.iter().zip(entry.from.get_ref()) {
            check_operands(production, &sets).map_err(|cause| source.error(text.span(), cause))?;
        }
    }
    Ok(sets)
}

fn check_operands(production: &Production, sets: &[Set]) -> Result<(), String> {
    let (op, fits) = match production {
        Production::Include(_) => return Ok(()),
        Production::Apply(op, operands) => {
            let sorts: Vec<Sort> = operands.iter().map(|&set| sets[set].sort).collect();
            (op, op.signatures().contains(&&sorts[..]))
        }
        Production::WithGoal(op, _) => (
            op,
            op.signatures()
                .iter()
                .any(|sorts| matches!(sorts, [a, b] if a == b)),
        ),
    };
    let wanted = op.signatures().iter().map(|sorts| {
        sorts
            .iter()
            .map(|&sort| noun(sort))
            .collect::<Vec<_>>()
            .join(", ")
    });
    if fits {
        Ok(())
    } else {
        Err(format!(
            "`{}` takes ({})",
            op.name(),
            wanted.collect::<Vec<_>>().join(") or (")
        ))
    }
}
