//! States a theorem in the feature language, as a sketch file keeps it.

use super::fingerprint::fingerprint;
use super::formula::{Variable, and, atom, each_kind, forall, implies, is};
use super::language::{Writer, fact, joined, of_kind};
use super::lemma::{Claim, Lemma};
use super::logic::Logic;
use super::method::{Deed, Method};
use super::setting::{Argument, Setting};
use super::words::{listed, pattern, sentence};
use super::work::{Gap, lacks};
use crate::features::Expr;
use crate::features::formula::syntax::{self, Condition, Formula, Set};
use crate::sketch::{self, Premise, Theorem};
use crate::support::Source;

pub(super) fn theorem(
    setting: &Setting<'_>,
    argument: &Argument,
    width: Option<usize>,
) -> Result<Theorem, Gap> {
    let logic = &setting.logic;
    let lemmas = argument.premises.iter().map(|own| premise(setting, own));
    let premises = [kinds(logic)]
        .into_iter()
        .chain(signatures(logic))
        .chain(lemmas);
    let premises = premises.map(|(formula, sentence)| {
        Ok(Premise {
            formula: readable(logic, formula)?,
            sentence,
        })
    });
    let methods = argument
        .methods
        .iter()
        .map(|own| method(logic, &own.0, own.1));
    Ok(Theorem {
        width,
        domain: fingerprint(&logic.domain),
        premises: premises.collect::<Result<_, Gap>>()?,
        methods: methods.collect::<Result<_, _>>()?,
    })
}

/// The formula, if a file could hold it.
fn readable(logic: &Logic, formula: Formula) -> Result<Expr, Gap> {
    let source = Source::new("theorem", formula.to_string());
    Expr::parse_for(&source, &logic.taxonomy.vocabulary).or_else(|error| {
        lacks(format!(
            "the theorem cannot be written down: {}",
            error.cause()
        ))
    })
}

/// Each object is of one of the kinds, and each constant of its own.
fn kinds(logic: &Logic) -> (Formula, String) {
    let taxonomy = &logic.taxonomy;
    let variable = syntax::Variable {
        name: "?x".to_owned(),
        types: Vec::new(),
    };
    let term = syntax::Term::Variable(variable.name.clone());
    let cases = each_kind(taxonomy.all()).map(|kind| of_kind(logic, kind, &term));
    let each = Set {
        variables: vec![variable],
        condition: joined(false, cases.collect()),
    };
    let constants = (0..taxonomy.constants.len() as u32).map(|own| taxonomy.constant(own));
    let constants = constants.map(|own| of_kind(logic, own.kinds(), &Writer::new(logic).term(own)));
    let parts = [Condition::Forall(Box::new(each))]
        .into_iter()
        .chain(constants);
    let nouns = each_kind(taxonomy.all()).map(|own| format!("`{}`", taxonomy.noun(own)));
    let mut sentence = format!("each object is of one kind: {}", listed(nouns, "or"));
    if each_kind(taxonomy.all()).any(|own| taxonomy.label_for(own).is_none()) {
        sentence += ", where a plain one is of no narrower kind";
    }
    let absent = listed(taxonomy.absent().map(|own| format!("`{own}`")), "or");
    sentence.extend((!absent.is_empty()).then(|| format!(", and there is no {absent}")));
    if !taxonomy.constants.is_empty() {
        sentence += ", and the constants are of the kinds that they have in the examples";
    }
    (Formula::Holds(joined(true, parts.collect())), sentence)
}

/// What the goal can ask for, and which predicates take fewer kinds than their types allow.
fn signatures(logic: &Logic) -> Vec<(Formula, String)> {
    let shown = |relation: usize| {
        let nouns = |&kinds: &u64| logic.taxonomy.noun(kinds).to_uppercase();
        pattern(logic, relation, logic.signature(relation).iter().map(nouns))
    };
    let narrowing = |relation: usize| {
        let variables = Vec::from_iter(
            logic
                .declared(relation % logic.predicates())
                .into_iter()
                .map(Variable::new),
        );
        let fit = and(variables
            .iter()
            .zip(logic.signature(relation))
            .map(|own| is(*own.0, *own.1)));
        let formula = forall(&variables, implies(atom(relation, &variables), fit));
        (!formula.is(true)).then(|| Writer::new(logic).condition(&formula))
    };
    let goals = (0..logic.predicates())
        .filter(|&own| !logic.domain.derived[own])
        .map(|own| logic.goal_of(own));
    let goals = goals.filter_map(|own| match logic.signatures[own] {
        Some(_) => narrowing(own),
        None => Some(Condition::Not(Box::new(Condition::Atom(fact(
            logic,
            own,
            Vec::new(),
        ))))),
    });
    let wanted = Vec::from_iter(logic.goal_predicates().map(|own| shown(logic.goal_of(own))));
    let sentence = match wanted.is_empty() {
        true => "the goal is empty".to_owned(),
        false => format!(
            "the goal is a conjunction of atoms {}",
            listed(wanted, "or")
        ),
    };
    let (forms, narrow): (Vec<_>, Vec<_>) = (logic.basic_predicates())
        .filter_map(|own| Some((shown(own), narrowing(own)?)))
        .unzip();
    let forms = format!(
        "these predicates have only atoms of the form {}",
        listed(forms, "and")
    );
    let both = [(goals.collect(), sentence), (narrow, forms)].into_iter();
    (both.filter(|own| !own.0.is_empty()))
        .map(|own| (Formula::Holds(joined(true, own.0)), own.1))
        .collect()
}

fn premise(Setting { logic, roads, .. }: &Setting<'_>, lemma: &Lemma) -> (Formula, String) {
    let mut writer = Writer::new(logic);
    let formula = match &lemma.claim {
        Claim::Holds(formula) => Formula::Holds(writer.condition(formula)),
        Claim::AtLeast(supply, demand) => {
            Formula::AtLeast(Box::new([writer.set(supply), writer.set(demand)]))
        }
    };
    (
        formula,
        lemma
            .sentence
            .clone()
            .unwrap_or_else(|| sentence(logic, roads, &lemma.gives)),
    )
}

fn method(logic: &Logic, method: &Method, rule: Option<usize>) -> Result<sketch::Method, Gap> {
    let set = Writer::new(logic).set(&method.when);
    let name = |variable: &Variable| {
        let mut names = method.when.variables.iter().zip(&set.variables);
        names
            .find(|own| own.0 == variable)
            .map(|own| own.1.name.clone())
    };
    let step = |(deed, step): (&Deed, &super::step::Step)| {
        let schemas = match deed {
            Deed::Act(schema) => vec![*schema],
            Deed::Travel(road) => road.schemas().collect(),
        };
        sketch::MethodStep {
            actions: schemas
                .iter()
                .map(|&own| logic.domain.schemas[own].name.clone())
                .collect(),
            is_travel: matches!(deed, Deed::Travel(_)),
            arguments: step.parameters.iter().filter_map(name).collect(),
        }
    };
    let steps = method.deeds.iter().zip(&method.steps).map(step).collect();
    let method = sketch::Method {
        rule,
        when: set,
        steps,
    };
    readable(logic, method.when()).map(|_| method)
}
