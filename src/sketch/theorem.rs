//! What a proof leaves with a sketch: its premises and methods, and how a file writes them.

use std::fmt;

use serde_json::{Value as Json, json};

use super::draft::{Draft, MAX_RULES, MAX_WIDTH};
use super::{Rule, Sketch};
use crate::features::Expr;
use crate::features::formula::syntax::{Condition, Formula, Set};
use crate::features::parse::FEATURE;
use crate::features::scanner::{Scanner, quote, spell};
use crate::pddl::fold_case;
use crate::support::{InputError, checksum};

/// What holds of every problem that keeps some premises. `docs/proofs.md` explains it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Theorem {
    /// The width within which SIW_R reaches the goal. With none, only the methods are shown to.
    pub width: Option<usize>,
    /// A checksum of the domain that it is about.
    pub domain: u32,
    pub premises: Vec<Premise>,
    pub methods: Vec<Method>,
}

/// A closed formula about the initial state and the goal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Premise {
    pub formula: Expr,
    pub sentence: String,
}

/// Steps that apply where they can be taken in turn, and make progress. In a theorem with a width,
/// that means that the rule accepts their end, or with no rule that it is a goal state. In one
/// without, it means that they meet a goal atom and lose none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Method {
    pub rule: Option<usize>,
    /// The variables of the steps, and what else is asked of them.
    pub when: Set,
    pub steps: Vec<MethodStep>,
}

/// `(load ?t ?p ?c)`, or `(travel (up down) ?from ?to)` for any number of these moves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct MethodStep {
    pub actions: Vec<String>,
    pub is_travel: bool,
    pub arguments: Vec<String>,
}

impl fmt::Display for MethodStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let actions = Vec::from_iter(self.actions.iter().map(|own| spell(own))).join(" ");
        let arguments = String::from_iter(self.arguments.iter().map(|own| format!(" {own}")));
        match self.is_travel {
            true => write!(f, "(travel ({actions}){arguments})"),
            false => write!(f, "({actions}{arguments})"),
        }
    }
}

impl Method {
    /// Its variables and its condition as one formula, `(exists (VARIABLES) CONDITION)`.
    pub fn when(&self) -> Formula {
        Formula::Holds(Condition::Exists(Box::new(self.when.clone())))
    }
}

impl Theorem {
    /// The word for it in files and reports.
    pub fn status(&self) -> &'static str {
        self.width.map_or("methods", |_| "proved")
    }

    /// A rule counts from 1 there.
    pub fn to_json(&self) -> Json {
        let premise =
            |own: &Premise| json!({"formula": own.formula.to_string(), "sentence": own.sentence});
        let method = |own: &Method| {
            let actions = Json::from_iter(own.steps.iter().map(ToString::to_string));
            json!({"rule": own.rule.map(|own| own + 1), "when": own.when().to_string(), "actions": actions})
        };
        json!({
            "status": self.status(),
            "width": self.width,
            "premises": Json::from_iter(self.premises.iter().map(premise)),
            "methods": Json::from_iter(self.methods.iter().map(method)),
        })
    }
}

pub(super) fn hexadecimal(scanner: &mut Scanner<'_>) -> Result<u32, InputError> {
    let (word, span) = scanner.word("a checksum")?;
    u32::from_str_radix(word, 16)
        .map_err(|_| scanner.error(span, "a checksum has eight hexadecimal digits"))
}

impl Draft {
    /// Reads what follows `theorem`, `premise` or `method` in the native format.
    pub fn theorem_item(
        &mut self,
        keyword: &str,
        scanner: &mut Scanner<'_>,
    ) -> Result<(), InputError> {
        if keyword == "premise" {
            let (sentence, _) = scanner.name("a sentence in quotes")?;
            return self.premise(sentence, scanner);
        } else if keyword == "method" {
            let has_rule = !scanner.rest().starts_with('(');
            let rule = has_rule.then(|| scanner.number("the number of a rule", MAX_RULES));
            self.method(rule.transpose()?, scanner)?;
            while scanner.rest().starts_with('(') {
                self.step(scanner)?;
            }
            return Ok(());
        }
        let width = match scanner.word("`proved` or `methods`")? {
            ("proved", _) => Some(scanner.number("the width", MAX_WIDTH)?),
            ("methods", _) => None,
            (_, span) => {
                return Err(scanner.error(span, "a theorem is `proved WIDTH` or `methods`"));
            }
        };
        scanner.expect("domain")?;
        let domain = hexadecimal(scanner)?;
        scanner.expect("checksum")?;
        self.theorem(width, domain, scanner)
    }

    /// Starts the theorem with its checksum.
    pub fn theorem(
        &mut self,
        width: Option<usize>,
        domain: u32,
        scanner: &mut Scanner<'_>,
    ) -> Result<(), InputError> {
        let start = scanner.position();
        if self.checksum.replace(hexadecimal(scanner)?).is_some() {
            return Err(scanner.error(scanner.since(start), "a sketch has only one theorem"));
        }
        self.sketch.theorem = Some(Theorem {
            width,
            domain,
            ..Theorem::default()
        });
        Ok(())
    }

    fn theorem_at(
        &mut self,
        scanner: &Scanner<'_>,
        start: usize,
    ) -> Result<&mut Theorem, InputError> {
        let cause = "premises and methods belong to a `theorem`, which must come first";
        (self.sketch.theorem.as_mut()).ok_or_else(|| scanner.error(scanner.since(start), cause))
    }

    pub fn premise(
        &mut self,
        sentence: String,
        scanner: &mut Scanner<'_>,
    ) -> Result<(), InputError> {
        let (start, formula) = (scanner.position(), self.expr(scanner, FEATURE)?);
        if !formula.formula.as_ref().is_some_and(|own| own.is_boolean()) {
            return Err(scanner.error(
                scanner.since(start),
                "a premise is a formula that is true or false",
            ));
        }
        self.theorem_at(scanner, start)?
            .premises
            .push(Premise { formula, sentence });
        Ok(())
    }

    /// Starts a method with its condition. Its rule counts from 1.
    pub fn method(
        &mut self,
        rule: Option<usize>,
        scanner: &mut Scanner<'_>,
    ) -> Result<(), InputError> {
        let (start, formula) = (scanner.position(), self.expr(scanner, FEATURE)?);
        let error = |cause| Err(scanner.error(scanner.since(start), cause));
        let Some(Formula::Holds(Condition::Exists(when))) = formula.formula.as_deref() else {
            return error("a method starts with `(exists (VARIABLES) CONDITION)`");
        };
        if rule == Some(0) {
            return error("this method is for rule 0, but rules count from 1");
        }
        let method = Method {
            rule: rule.map(|own| own - 1),
            when: Set::clone(when),
            steps: Vec::new(),
        };
        self.theorem_at(scanner, start)?.methods.push(method);
        Ok(())
    }

    /// Adds a step to the last method.
    pub fn step(&mut self, scanner: &mut Scanner<'_>) -> Result<(), InputError> {
        let name =
            |scanner: &mut Scanner<'_>| scanner.name("an action").map(|own| fold_case(&own.0));
        let start = scanner.position();
        scanner.expect("(")?;
        let mut actions = vec![name(scanner)?];
        let is_travel = actions[0] == "travel" && scanner.eat("(");
        if is_travel {
            actions = vec![name(scanner)?];
            while !scanner.eat(")") {
                actions.push(name(scanner)?);
            }
        }
        let Some(method) = self.theorem_at(scanner, start)?.methods.last_mut() else {
            return Err(scanner.error(scanner.since(start), "a step belongs to a method"));
        };
        let mut arguments = Vec::new();
        while !scanner.eat(")") {
            let (word, span) = scanner.word("a variable or `)`")?;
            let variable = fold_case(word);
            if method.when.variables.iter().all(|own| own.name != variable) {
                return Err(scanner.error(span, format!("`{word}` is no variable of the method")));
            }
            arguments.push(variable);
        }
        method.steps.push(MethodStep {
            actions,
            is_travel,
            arguments,
        });
        Ok(())
    }
}

impl Sketch {
    /// Ties the theorem to the features and rules that it is about.
    pub(super) fn theorem_checksum(&self) -> Option<u32> {
        let theorem = self.theorem.as_ref()?;
        let features = self.features.iter().map(ToString::to_string);
        let marks = |rule: &Rule| {
            let both = rule.conditions.iter().zip(&rule.effects);
            String::from_iter(both.map(|own| format!("{}{}", *own.0 as u8, *own.1 as u8)))
        };
        let premises = theorem.premises.iter().map(|own| own.formula.to_string());
        let methods = theorem.methods.iter().map(|own| {
            let steps = String::from_iter(own.steps.iter().map(ToString::to_string));
            format!(
                "{} {}{steps}",
                own.rule.map_or(0, |own| own + 1),
                own.when()
            )
        });
        let claim = format!(
            "{} {} {}",
            theorem.status(),
            theorem.width.unwrap_or(0),
            theorem.domain
        );
        let parts = features
            .chain(self.rules.iter().map(marks))
            .chain(premises)
            .chain(methods);
        Some(checksum(&Vec::from_iter(parts.chain([claim])).join("\n")))
    }

    /// The theorem as a sketch file has it: its header, each premise and each method.
    pub(super) fn theorem_items(&self, width: usize) -> Vec<String> {
        let Some((theorem, checksum)) = self.theorem.as_ref().zip(self.theorem_checksum()) else {
            return Vec::new();
        };
        let claim = theorem
            .width
            .map_or("methods".to_owned(), |own| format!("proved {own}"));
        let premise = |own: &Premise| {
            let formula = own.formula.formula.iter().map(|own| own.hanging(2, width));
            format!(
                "premise {}\n  {}",
                quote(&own.sentence),
                String::from_iter(formula)
            )
        };
        let method = |own: &Method| {
            let rule = own
                .rule
                .map_or(String::new(), |own| format!(" {}", own + 1));
            let steps = String::from_iter(own.steps.iter().map(|step| format!("\n  {step}")));
            format!("method{rule}\n  {}{steps}", own.when().hanging(2, width))
        };
        let domain = theorem.domain;
        let items = [format!(
            "theorem {claim} domain {domain:08x} checksum {checksum:08x}"
        )]
        .into_iter();
        (items
            .chain(theorem.premises.iter().map(premise))
            .chain(theorem.methods.iter().map(method)))
        .collect()
    }
}
