//! Writes DLPlan's current syntax.

use std::borrow::Cow;

use crate::features::expr::Op;
use crate::features::formula::{in_description_logic, vocabulary_of};
use crate::features::{Definition, Expr};
use crate::sketch::{Condition, Effect, Sketch, names};
use crate::task::{SymbolKind, Vocabulary};

/// Why a sketch cannot be written in DLPlan's syntax.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("feature `{feature}` has no equivalent in DLPlan: {cause}\n  help: {help}")]
pub struct NoDlplanEquivalent {
    feature: String,
    cause: String,
    help: &'static str,
}

const RELEARN: &str = "learn with `--grammar dlplan`, which has only features that DLPlan can read";
const DOMAIN: &str = "give the domain with `--domain`";
const RENAME: &str = "rename it in the domain, and learn again with `--grammar dlplan`";

impl Sketch {
    /// The sketch in DLPlan's policy syntax, where it accepts the same pairs of states.
    pub fn to_dlplan(&self) -> Result<String, NoDlplanEquivalent> {
        let mut sketch = self.clone();
        for (index, feature) in self.features.iter().enumerate() {
            let Some(formula) = feature.expr().and_then(|expr| expr.formula.as_ref()) else {
                continue;
            };
            let name = &self.names[index];
            let refusal = |cause, help| NoDlplanEquivalent {
                feature: name.clone(),
                cause,
                help,
            };
            let vocabulary = match self.vocabulary.as_deref() {
                Some(own) => Cow::Borrowed(own),
                None => Cow::Owned(vocabulary_of(formula).map_err(|cause| refusal(cause, DOMAIN))?),
            };
            let equal = in_description_logic(formula, &vocabulary);
            let (expr, is_negated) = equal.map_err(|cause| refusal(cause, RELEARN))?;
            if let Some((cause, help)) = expr
                .parts()
                .find_map(|part| obstacle(part, Some(&vocabulary)))
            {
                return Err(refusal(cause, help));
            }
            sketch.features[index] = Definition::Expr(expr);
            // DLPlan can only ask whether a set is empty.
            if is_negated {
                sketch.negate_in_rules(index);
                while sketch.names[index] == *name
                    || sketch
                        .names
                        .iter()
                        .filter(|own| **own == sketch.names[index])
                        .count()
                        > 1
                {
                    sketch.names[index].insert_str(0, "no-");
                }
            }
        }
        sketch.write_dlplan()
    }

    fn write_dlplan(&self) -> Result<String, NoDlplanEquivalent> {
        for (name, feature) in self.names.iter().zip(&self.features) {
            let obstacle = match feature.expr() {
                None => Some(("it is given by a procedure".to_owned(), RELEARN)),
                Some(expr) => expr
                    .parts()
                    .find_map(|part| obstacle(part, self.vocabulary.as_deref())),
            };
            if let Some((cause, help)) = obstacle {
                return Err(NoDlplanEquivalent {
                    feature: name.clone(),
                    cause,
                    help,
                });
            }
        }
        let names = if self.names.iter().all(|name| is_dlplan_name(name)) {
            self.names.clone()
        } else {
            names::invent(&self.features, None)
        };

        let mut text = "(:policy\n".to_owned();
        for (section, boolean) in [("booleans", true), ("numericals", false)] {
            text += &format!("(:{section}");
            for (name, feature) in names.iter().zip(&self.features) {
                if feature.is_boolean() == boolean {
                    text += &format!("\n  ({name} \"{feature}\")");
                }
            }
            text += ")\n";
        }
        for rule in &self.rules {
            let (mut conditions, mut effects) = (String::new(), String::new());
            for (feature, name) in names.iter().enumerate() {
                let boolean = self.features[feature].is_boolean();
                let entry = |keyword| format!(" (:{keyword} {name})");
                conditions.extend(condition(rule.conditions[feature], boolean).map(entry));
                effects.extend(effect(rule.effects[feature], boolean).map(entry));
            }
            text += &format!("(:rule (:conditions{conditions}) (:effects{effects}))\n");
        }
        Ok(text + ")\n")
    }
}

fn condition(condition: Condition, boolean: bool) -> Option<&'static str> {
    Some(match (condition, boolean) {
        (Condition::Any, _) => return None,
        (Condition::Zero, true) => "c_b_neg",
        (Condition::Zero, false) => "c_n_eq",
        (Condition::Positive, true) => "c_b_pos",
        (Condition::Positive, false) => "c_n_gt",
    })
}

fn effect(effect: Effect, boolean: bool) -> Option<&'static str> {
    Some(match (effect, boolean) {
        (Effect::Any, _) => return None,
        (Effect::Unchanged, true) => "e_b_bot",
        (Effect::Unchanged, false) => "e_n_bot",
        (Effect::Zero, true) => "e_b_neg",
        (Effect::Zero, false) => "e_n_eq",
        (Effect::Positive, true) => "e_b_pos",
        (Effect::Positive, false) => "e_n_gt",
        (Effect::Falls, _) => "e_n_dec",
        (Effect::Rises, _) => "e_n_inc",
    })
}

fn is_dlplan_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_')
}

/// What keeps DLPlan from reading this constructor as we do, and what to do about it.
fn obstacle(part: &Expr, vocabulary: Option<&Vocabulary>) -> Option<(String, &'static str)> {
    let name = &part.name;
    if part.op == Op::Goals {
        let cause = "it uses the goal counter `n_goals`";
        Some((cause.to_owned(), RELEARN))
    } else if part.op.has_name() && !is_dlplan_name(name) {
        Some((format!("DLPlan cannot spell the name {name:?}"), RENAME))
    } else if part.op.has_name() && part.op != Op::OneOf {
        let symbol = vocabulary?.symbols.get_index_of(name)? as u32;
        if vocabulary?.is_further_goal(symbol) {
            let cause = "it uses the goal's negated literals or its options";
            return Some((cause.to_owned(), RELEARN));
        }
        let other = usual_name(name, vocabulary?).filter(|usual| usual != name)?;
        let cause = format!("`{name}` would be `{other}` there, and the domain has that name too");
        Some((cause, RENAME))
    } else {
        None
    }
}

/// The name that a goal predicate or type would have if nothing else in the domain had it.
fn usual_name(name: &str, vocabulary: &Vocabulary) -> Option<String> {
    match vocabulary.symbols.get(name)?.kind {
        SymbolKind::Goal(predicate, _) => Some(format!("{}_g", vocabulary.symbol_name(predicate))),
        SymbolKind::Type => {
            let stem = name.strip_suffix("_t")?;
            let taken = vocabulary.symbols.get(stem)?.kind != SymbolKind::Type;
            taken.then(|| stem.to_owned())
        }
        SymbolKind::Fluent | SymbolKind::Static => None,
    }
}
