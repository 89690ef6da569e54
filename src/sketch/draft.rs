//! What the readers of all formats share: a sketch under construction, and its bounds.

use super::{Condition, Effect, Rule, Scope, Sketch, Termination, names};
use crate::features::expr::Sort;
use crate::features::parse::FEATURE;
use crate::features::scanner::{Scanner, Span};
use crate::features::{Definition, Expr};
use crate::support::InputError;

/// The newest version of the text and JSON formats. Version 2 added the scope, 3 formulas, and 4 the
/// theorem.
const VERSION: usize = 4;

/// The oldest version that holds the sketch, so that older releases read what they can.
pub(super) fn version_of(sketch: &Sketch) -> usize {
    let mut exprs = sketch.features.iter().filter_map(Definition::expr);
    match exprs.any(|expr| expr.formula.is_some()) {
        _ if sketch.theorem.is_some() => VERSION,
        true => 3,
        false => 1 + usize::from(sketch.scope.is_some()),
    }
}

/// A rule has an entry for every feature, so both counts are bounded.
pub(super) const MAX_FEATURES: usize = 1_000;
pub(super) const MAX_RULES: usize = 10_000;
pub(crate) const MAX_WIDTH: usize = 1_000;

/// A sketch being read. Each method takes the next part from a scanner and checks it.
#[derive(Default)]
pub(super) struct Draft {
    pub sketch: Sketch,
    /// The checksum that its theorem came with.
    pub checksum: Option<u32>,
}

/// A feature's name with the mark on it, which each side of a rule reads in its own way.
struct Marked {
    feature: usize,
    effect: Effect,
    span: Span,
}

impl Draft {
    pub fn termination(&mut self, scanner: &mut Scanner<'_>) -> Result<(), InputError> {
        let (word, span) = scanner.word("`sieve` or `bounded`")?;
        let mut known = Termination::ALL.into_iter();
        let found = known.find(|termination| termination.name() == word);
        self.sketch.termination =
            found.ok_or_else(|| scanner.error(span, "the termination is `sieve` or `bounded`"))?;
        Ok(())
    }

    pub fn scope(&mut self, scanner: &mut Scanner<'_>) -> Result<(), InputError> {
        let (word, span) = scanner.word("`all` or `reached`")?;
        let scope = Scope::named(word)
            .ok_or_else(|| scanner.error(span, "the scope is `all` or `reached`"))?;
        self.sketch.scope = Some(scope);
        Ok(())
    }

    /// Reads a name that no feature has yet.
    pub fn new_name(&self, scanner: &mut Scanner<'_>) -> Result<String, InputError> {
        let (name, span) = feature_name(scanner)?;
        if self.sketch.names.iter().any(|other| other == name) {
            return Err(scanner.error(span, format!("feature `{name}` is defined twice")));
        }
        Ok(name.to_owned())
    }

    pub fn expr(&self, scanner: &mut Scanner<'_>, sorts: &[Sort]) -> Result<Expr, InputError> {
        let vocabulary = self.sketch.vocabulary.as_deref();
        let mut again = scanner.clone();
        Expr::scan(scanner, sorts, vocabulary).map_err(|error| {
            match (&self.sketch.domain, vocabulary) {
                (Some(own), Some(given))
                    if *own != given.name && Expr::scan(&mut again, sorts, None).is_ok() =>
                {
                    error.with_help(format!("the sketch was written for domain `{own}`"))
                }
                _ => error,
            }
        })
    }

    /// Reads an expression or a procedure's declaration as the feature `name`.
    pub fn feature(&mut self, name: String, scanner: &mut Scanner<'_>) -> Result<(), InputError> {
        let start = scanner.position();
        let boolean = scanner.eat("b_procedure");
        let definition = if boolean || scanner.eat("n_procedure") {
            scanner.expect("(")?;
            let (description, _) = scanner.name("a description in quotes")?;
            scanner.expect(")")?;
            Definition::Declared {
                boolean,
                description,
            }
        } else {
            Definition::Expr(self.expr(scanner, FEATURE)?)
        };
        self.add_feature(name, definition)
            .map_err(|cause| scanner.error(scanner.since(start), cause))
    }

    pub fn add_feature(&mut self, name: String, definition: Definition) -> Result<(), String> {
        if self.sketch.names.len() == MAX_FEATURES {
            return Err(format!("a sketch has a limit of {MAX_FEATURES} features"));
        }
        self.sketch.names.push(name);
        self.sketch.features.push(definition);
        Ok(())
    }

    /// `{} ↦ {}`, to be filled by [`Self::condition`] and [`Self::effect`].
    pub fn empty_rule(&self) -> Rule {
        Rule {
            conditions: vec![Condition::Any; self.sketch.names.len()],
            effects: vec![Effect::Unchanged; self.sketch.names.len()],
        }
    }

    pub fn add_rule(&mut self, rule: Rule) -> Result<(), String> {
        if self.sketch.rules.len() == MAX_RULES {
            return Err(format!("a sketch has a limit of {MAX_RULES} rules"));
        }
        self.sketch.rules.push(rule);
        Ok(())
    }

    pub fn condition(&self, scanner: &mut Scanner<'_>, rule: &mut Rule) -> Result<(), InputError> {
        let marked = self.marked(scanner)?;
        let condition = match marked.effect {
            Effect::Zero => Condition::Zero,
            Effect::Positive => Condition::Positive,
            _ => {
                let cause = "this is an effect; a condition is `p`, `¬p`, `n=0` or `n>0`";
                return Err(scanner.error(marked.span, cause));
            }
        };
        let earlier = std::mem::replace(&mut rule.conditions[marked.feature], condition);
        if earlier != Condition::Any && earlier != condition {
            return Err(scanner.error(marked.span, "this contradicts an earlier condition"));
        }
        Ok(())
    }

    pub fn effect(&self, scanner: &mut Scanner<'_>, rule: &mut Rule) -> Result<(), InputError> {
        let marked = self.marked(scanner)?;
        let earlier = std::mem::replace(&mut rule.effects[marked.feature], marked.effect);
        if earlier != Effect::Unchanged && earlier != marked.effect {
            let cause = "the rule already has another effect on this feature";
            return Err(scanner.error(marked.span, cause));
        }
        Ok(())
    }

    /// Reads the name of a feature that is defined.
    pub fn known_feature(&self, scanner: &mut Scanner<'_>) -> Result<usize, InputError> {
        let (name, span) = feature_name(scanner)?;
        let names = &self.sketch.names;
        names.iter().position(|other| other == name).ok_or_else(|| {
            scanner
                .error(span, format!("unknown feature `{name}`"))
                .with_help(format!("define it above the rule, as `{name} = …`"))
                .suggest(name, names.iter().map(String::as_str))
        })
    }

    fn marked(&self, scanner: &mut Scanner<'_>) -> Result<Marked, InputError> {
        let start = scanner.position();
        let negated = scanner.eat_any(&["¬", "!", "~"]);
        let feature = self.known_feature(scanner)?;
        let name = &self.sketch.names[feature];
        let mark = mark(scanner)?;
        let span = scanner.since(start);
        let boolean = self.sketch.features[feature].is_boolean();
        let effect = match (boolean, negated, mark) {
            (true, true, None) => Effect::Zero,
            (true, false, None) => Effect::Positive,
            (_, false, Some(Effect::Any)) => Effect::Any,
            (false, false, Some(effect)) => effect,
            (true, ..) => {
                let help = format!("write `{name}`, `¬{name}` or, as an effect, `{name}?`");
                let cause = format!("`{name}` is a Boolean feature");
                return Err(scanner.error(span, cause).with_help(help));
            }
            (false, ..) => {
                let help = format!(
                    "write `{name}=0`, `{name}>0` or, as an effect, `{name}↓`, `{name}↑` or `{name}?`"
                );
                let cause = format!("`{name}` is a numerical feature");
                return Err(scanner.error(span, cause).with_help(help));
            }
        };
        Ok(Marked {
            feature,
            effect,
            span,
        })
    }
}

fn feature_name<'a>(scanner: &mut Scanner<'a>) -> Result<(&'a str, Span), InputError> {
    match names::length(scanner.rest()) {
        0 => Err(scanner.expected("the name of a feature")),
        length => Ok(scanner.take(length)),
    }
}

/// Reads what follows a feature's name in a rule, if anything does.
fn mark(scanner: &mut Scanner<'_>) -> Result<Option<Effect>, InputError> {
    let marks: [(&[&str], Effect); 5] = [
        (&["?"], Effect::Any),
        (&["↓", "--", "-"], Effect::Falls),
        (&["↑", "++", "+"], Effect::Rises),
        (&["==", "="], Effect::Zero),
        (&[">"], Effect::Positive),
    ];
    let found = marks.iter().find(|(tokens, _)| scanner.eat_any(tokens));
    let effect = found.map(|&(_, effect)| effect);
    if matches!(effect, Some(Effect::Zero | Effect::Positive)) && !scanner.eat("0") {
        let help = "rules compare features with zero only";
        return Err(scanner.expected("`0`").with_help(help));
    }
    Ok(effect)
}

/// Why a file of this version cannot be read, if it cannot.
pub(super) fn check_version(version: usize) -> Result<(), String> {
    if (1..=VERSION).contains(&version) {
        return Ok(());
    }
    Err(format!(
        "the sketch has format version {version}, and this learn-sketch reads versions 1 to {VERSION}"
    ))
}
