//! The result of `check`, as text and as JSON.

use serde_json::{Value, json};

use super::deeds::Deeds;
use super::findings::{self, Finding, indented};
use super::phrases::counted;
use super::table::table;
use crate::analysis::{Check, Properties, Width};
use crate::sketch::{
    Condition, Effect, Regularity, Scope, SieveOutcome, Sketch, Termination, rule_numbers,
};

pub(crate) struct CheckReport<'a> {
    pub sketch: &'a Sketch,
    pub deeds: &'a Deeds,
    pub check: &'a Check,
    pub max_width: usize,
}

impl CheckReport<'_> {
    pub fn to_text(&self) -> String {
        let mut sections = vec![
            self.conclusion(),
            super::words::rules(self.sketch, self.deeds)
                .trim_end()
                .to_owned(),
        ];
        for (title, lines) in self.sections() {
            let body: Vec<String> = indented(&lines.join("\n")).collect();
            sections.push(format!("{title}\n{}", body.join("\n")));
        }
        if !self.check.problems.is_empty() {
            sections.push(format!("Problems\n{}", self.problem_table()));
        }
        sections.join("\n\n")
    }

    /// What the findings mean for running SIW_R with the sketch.
    fn conclusion(&self) -> String {
        let is_unsafe = self.check.properties.iter().any(|own| own.safe.is_err());
        let terminates_bounded = || {
            let verdict = self.sketch.terminates(Termination::Bounded);
            verdict.is_ok_and(|verdict| verdict.is_terminating())
        };
        let gist = match (self.check.termination.is_terminating(), self.check.width()) {
            (false, _) if terminates_bounded() => {
                "the rules terminate only under --termination bounded, where a count may rise"
                    .into()
            }
            (false, _) => "the rules do not terminate".into(),
            _ if self.check.properties.is_none() => "the rules terminate".into(),
            _ if is_unsafe => "the rules terminate, but can lead SIW_R into a dead end".into(),
            (_, None) => format!(
                "the rules terminate, but their width is above {} (--max-width)",
                self.max_width
            ),
            (_, Some(k)) if self.check.scope == Scope::Reached => format!(
                "the rules terminate, and have width {k} and avoid dead ends at the states that they reach here"
            ),
            (_, Some(k)) => format!("the rules terminate, have width {k} and avoid dead ends here"),
        };
        let void = self.sketch.rules().iter().enumerate().filter(|(_, rule)| {
            let mut parts = rule.conditions.iter().zip(&rule.effects);
            parts.any(|part| part == (&Condition::Zero, &Effect::Falls))
        });
        match &void.map(|(index, _)| index).collect::<Vec<_>>()[..] {
            [] => format!("In short: {gist}."),
            void => format!(
                "In short: {gist}. Nothing can meet {}: zero cannot fall.",
                rule_numbers(void)
            ),
        }
    }

    /// Every statement, a line each; one that is indented is a detail of the one above.
    pub fn statements(&self) -> Vec<String> {
        let mut statements = vec![self.conclusion()];
        for (title, lines) in self.sections() {
            statements.push(title);
            statements.extend(indented(&lines.join("\n")));
        }
        statements
    }

    fn sections(&self) -> Vec<(String, Vec<String>)> {
        let mut sections = vec![("From the rules alone".to_owned(), self.of_rules())];
        let problems = self.check.problems.iter();
        let solvable = problems
            .filter(|problem| problem.optimal_length.is_some())
            .count();
        if let Some(properties) = &self.check.properties {
            let scope = counted(solvable, "solvable problem");
            let [as_sketch, as_policy] = findings_of(properties);
            let label = match self.check.scope {
                Scope::All => "sketch width (Def. 35)",
                Scope::Reached => "sketch width (scope `reached`)",
            };
            let mut lines = self.width_lines(label, properties.width.as_ref());
            lines.extend(self.width_lines(
                "serialized width (Def. 21)",
                properties.serialized_width.as_ref(),
            ));
            lines.extend(findings::lines(&as_sketch));
            sections.push((format!("As a sketch, on {scope}"), lines));
            sections.push((
                format!("As a policy, on {scope}"),
                findings::lines(&as_policy),
            ));
        } else if !self.check.problems.is_empty() {
            let line = "no problem is solvable, so the sketch has no width on them".to_owned();
            sections.push(("On the problems".to_owned(), vec![line]));
        }
        let theorems = self.check.theorems(self.sketch).into_iter();
        let theorems: Vec<String> = theorems
            .map(|theorem| format!("Thm. {}: {}", theorem.number, theorem.conclusion))
            .collect();
        if !theorems.is_empty() {
            sections.push(("Theorems that apply".to_owned(), theorems));
        }
        sections
    }

    fn of_rules(&self) -> Vec<String> {
        let (answer, evidence) = match &self.check.termination {
            SieveOutcome::Terminating(ranking) => ("yes", self.sketch.ranking_text(ranking)),
            SieveOutcome::Cyclic(cycle) => (
                "no; no feature ranks this cycle",
                self.sketch.cycle_text(cycle),
            ),
        };
        let mut lines = vec![format!(
            "terminating (Def. 24, {}): {answer}",
            self.sketch.termination.name()
        )];
        lines.extend(indented(&evidence.join("\n")));
        let in_order = |order: &[usize]| match self.names(order).join(", ") {
            names if names.is_empty() => "yes".to_owned(),
            names => format!("yes, in the order {names}"),
        };
        let (regular, weakly) = match &self.check.regularity {
            Regularity::Regular(order) => (in_order(order), "yes".to_owned()),
            Regularity::WeaklyRegular(order) => (
                "no; a rule changes Boolean features only".to_owned(),
                in_order(order),
            ),
            Regularity::Neither(rules) => {
                let why = format!("no; no order of the features ranks {}", rule_numbers(rules));
                (why.clone(), why)
            }
        };
        lines.extend([
            format!("regular: {regular}"),
            format!("weakly regular: {weakly}"),
        ]);
        lines
    }

    fn names(&self, features: &[usize]) -> Vec<&str> {
        features
            .iter()
            .map(|&feature| self.sketch.names[feature].as_str())
            .collect()
    }

    fn width_lines(&self, label: &str, width: Option<&Width>) -> Vec<String> {
        let Some(width) = width else {
            return vec![format!(
                "{label}: not defined, because the rules do not terminate"
            )];
        };
        let value = width.value.map_or_else(
            || format!("above {} (--max-width)", self.max_width),
            |k| k.to_string(),
        );
        let mut lines = vec![format!("{label}: {value}")];
        if let Some(witness) = &width.witness {
            lines.extend(indented(&witness.to_string()));
        }
        lines
    }

    fn problem_table(&self) -> String {
        let number =
            |value: Option<usize>| value.map_or_else(|| "-".to_owned(), |value| value.to_string());
        let rows = self.check.problems.iter().map(|problem| {
            vec![
                problem.problem.clone(),
                problem.states.to_string(),
                problem.dead_ends.to_string(),
                number(problem.optimal_length.map(|length| length as usize)),
                number(problem.width),
                number(problem.serialized_width),
            ]
        });
        let header = [
            "problem",
            "states",
            "dead ends",
            "optimal length",
            "width",
            "serialized",
        ];
        table(&header, &rows.collect::<Vec<_>>())
    }

    pub fn to_json(&self) -> Value {
        let check = self.check;
        let (ranking, cycle) = match &check.termination {
            SieveOutcome::Terminating(ranking) => {
                let features: Vec<usize> = ranking.steps.iter().map(|step| step.feature).collect();
                let names: indexmap::IndexSet<&str> = self.names(&features).into_iter().collect();
                (Some(names), None)
            }
            SieveOutcome::Cyclic(cycle) => (None, Some(self.sketch.cycle_text(cycle))),
        };
        let mut object = json!({
            "terminating": check.termination.is_terminating(),
            "termination": self.sketch.termination.name(),
            "ranking": ranking,
            "cycle": cycle,
            "regular": matches!(check.regularity, Regularity::Regular(_)),
            "weakly_regular": !matches!(check.regularity, Regularity::Neither(_)),
            "theorems": check.theorems(self.sketch),
        });
        if !check.problems.is_empty() {
            object["width"] = json!(check.width());
            object["scope"] = json!(check.scope.name());
            object["max_width"] = json!(self.max_width);
            object["problems"] = json!(check.problems);
        }
        if let Some(properties) = &check.properties {
            let serialized = properties.serialized_width.as_ref();
            object["serialized_width"] = json!(serialized.and_then(|width| width.value));
            findings::add_json(
                &mut object,
                &Vec::from_iter(findings_of(properties).into_iter().flatten()),
            );
            for (key, width) in [
                ("width", properties.width.as_ref()),
                ("serialized_width", serialized),
            ] {
                if let Some(witness) = width.and_then(|width| width.witness.as_ref()) {
                    object["witnesses"][key] = json!(witness);
                }
            }
        }
        object
    }
}

/// The properties of the rules as a sketch, and as a policy.
fn findings_of(properties: &Properties) -> [Vec<Finding>; 2] {
    let properties = properties.clone();
    let on_trajectories = properties.markovian_on_trajectories;
    [
        vec![
            Finding::new("safe", "keeps away from dead ends", properties.safe),
            Finding::new(
                "separates_goals",
                "separates goals (Def. 8)",
                properties.separates_goals,
            ),
        ],
        vec![
            Finding::new("closed", "closed (Def. 26)", properties.closed),
            Finding::new("sound", "sound (Def. 30)", properties.sound),
            Finding::new(
                "goal_connected",
                "goal connected (Def. 29)",
                properties.goal_connected,
            ),
            Finding::new("solves", "solves (Def. 6)", properties.solves),
            Finding::new("optimal", "optimal (Def. 9)", properties.optimal),
            Finding::new("markovian", "Markovian (Def. 7)", properties.markovian),
            Finding::new(
                "markovian_on_trajectories",
                "Markovian on its own trajectories",
                on_trajectories,
            ),
        ],
    ]
}
