//! Laws, made problems and what a stress came to, in words and as JSON.

use serde::{Serialize, Serializer};
use serde_json::{Value as Json, json};

use super::phrases::{counted, first_few};
use super::stuck::StuckAt;
use crate::made::{Listed, Mark};
use crate::support::Limit;

/// A longer problem is not printed: nobody reads it in a terminal.
const LINES_SHOWN: usize = 60;

/// The laws that a problem breaks are mostly consequences of its first few.
const LAWS_SHOWN: usize = 4;

/// Something that all examples have in common.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Law {
    /// It, in English.
    pub sentence: String,
    /// Whether the examples may keep it by chance, or an action may break it.
    pub doubtful: bool,
    pub(crate) mark: Mark,
    /// It, as a closed formula of the feature language, if that can speak of it.
    pub formula: Option<String>,
}

/// The laws that one problem breaks.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Breaches {
    /// Its name.
    pub problem: String,
    /// Their sentences, the firm ones first.
    pub breaks: Vec<String>,
    /// Whether it keeps every law that is not doubtful.
    pub doubtful_only: bool,
    #[serde(skip)]
    pub(crate) firm: usize,
}

/// The laws of some examples. It serialises as the JSON output of `laws`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Laws {
    /// In the order of their file.
    pub laws: Vec<Law>,
    /// The number of examples.
    pub examples: usize,
    /// The relations whose structure is beyond the laws, and is copied from an example.
    pub copied: Vec<String>,
    /// What each problem that was asked about breaks.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub problems: Vec<Breaches>,
    /// The text of the file that a user can edit and give back.
    pub file: String,
}

impl Laws {
    /// A line for each law, and what each problem breaks.
    pub fn to_text(&self) -> String {
        let doubtful = self.laws.iter().filter(|law| law.doubtful).count();
        let mut text = format!(
            "{} from {}. A ? marks the {doubtful} that may be chance, or that an action may break.\n",
            counted(self.laws.len(), "law"),
            counted(self.examples, "example"),
        );
        text.extend(self.laws.iter().map(|law| format!("{}\n", law.line())));
        text.extend(copying(&self.copied).map(|line| format!("\n{line}\n")));
        if self.examples == 1 {
            text += "\nOne example cannot tell a law from chance. Give more, or edit the laws.\n";
        }
        for Breaches {
            problem,
            breaks,
            firm,
            ..
        } in &self.problems
        {
            text += &match (breaks.len(), firm) {
                (0, _) => format!("\n{problem} keeps every law.\n"),
                (count, 0) => format!(
                    "\n{problem} breaks only {}:\n",
                    counted(count, "doubtful law")
                ),
                (count, _) => format!("\n{problem} breaks {}:\n", counted(count, "law")),
            };
            let mark = |at: usize| if at < *firm { ' ' } else { '?' };
            text.extend(
                (breaks.iter().enumerate()).map(|(at, own)| format!("{} {own}\n", mark(at))),
            );
        }
        text
    }

    /// The object that the command prints under `--json`.
    pub fn to_json(&self) -> Json {
        json!(self)
    }
}

impl Law {
    fn line(&self) -> String {
        format!(
            "{} {}",
            if self.doubtful { '?' } else { ' ' },
            self.sentence
        )
    }
}

fn copying(relations: &[String]) -> Option<String> {
    let names = Vec::from_iter(relations.iter().map(|own| format!("`{own}`")));
    (!names.is_empty()).then(|| {
        format!(
            "The structure of {} is beyond the laws, and is copied from an example.",
            names.join(", ")
        )
    })
}

/// A problem that was made from examples.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MadeProblem {
    /// A name for its file.
    pub name: String,
    /// Its text.
    pub pddl: String,
    /// A replayed plan, as the text of a plan file. Without one it is not known to be solvable.
    pub plan: Option<String>,
    /// The number of its objects, with the constants.
    pub objects: usize,
    /// The doubtful laws that it breaks.
    pub breaks: Vec<String>,
    /// The relations that it has from an example, since their structure is beyond the laws.
    pub copied: Vec<String>,
}

impl MadeProblem {
    /// What its user should know if it was asked to have about `size` objects, a sentence each.
    pub fn remarks(&self, size: usize) -> Vec<String> {
        let mut remarks = Vec::from_iter(copying(&self.copied));
        if self.plan.is_none() {
            remarks.push(format!(
                "{} is not known to be solvable: the planner gave up.",
                self.name
            ));
        }
        if self.objects > 2 * size || 2 * self.objects < size {
            remarks.push(format!(
                "The nearest to {size} that could be made has {}.",
                counted(self.objects, "object")
            ));
        }
        remarks.extend(
            (!self.breaks.is_empty()).then(|| format!("{} {}", self.name, self.lawfulness())),
        );
        remarks
    }

    fn lawfulness(&self) -> String {
        match self.breaks.len() {
            0 => "keeps all the laws of the examples.".to_owned(),
            count => format!(
                "breaks {}: {}",
                counted(count, "doubtful law"),
                first_few(&self.breaks, LAWS_SHOWN, " ")
            ),
        }
    }
}

/// What `made` problems have to do with an answer on `total` training problems.
pub(crate) fn hardening(made: &[MadeProblem], total: usize) -> String {
    match made.len() {
        0 => "Hardening added no problem to the training set.".to_owned(),
        count => format!(
            "Hardening added {} to the {} given. The status, `minimal` too, and the evidence speak of the enlarged set.",
            counted(count, "made problem"),
            total - count
        ),
    }
}

/// A problem that has a plan, and on which a sketch fails.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Counterexample {
    /// It, with its plan.
    #[serde(flatten)]
    pub problem: MadeProblem,
    /// The seed with which solving fails.
    pub seed: u64,
    /// What went wrong, in one sentence.
    pub cause: String,
    /// What happens, in a few lines: the state, the unmet goals, and the rules that apply.
    pub explanation: String,
    /// The same as data.
    pub stuck: StuckAt,
}

/// What a stress came to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum StressStatus {
    /// There is a counterexample.
    Refuted,
    /// The sketch failed on none of the problems that were tried. That proves nothing of others.
    Survived,
    /// It solves every solvable problem of the laws up to the size that was asked, in every order.
    Exhausted,
    /// No solvable problem was made and run, so nothing is known.
    Unchecked,
}

/// The search for a problem on which a sketch fails. It serialises as [`Stress::to_json`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stress {
    /// What it came to.
    pub status: StressStatus,
    /// The solvable problems that the sketch was run on.
    pub tried: usize,
    /// The smallest failure that was found.
    pub counterexample: Option<Counterexample>,
    /// The predicates that an action can make true, that no example's goal asks for, and whose
    /// goals no feature sees.
    pub unseen_goals: Vec<String>,
    /// The limit that cut it short, if one did.
    pub limit: Option<Limit>,
    pub(crate) max_width: usize,
    pub(crate) largest: usize,
    /// The most objects of a kind, and what was listed.
    pub(crate) listed: Option<(usize, Listed)>,
    pub(crate) laws: Vec<Law>,
}

impl Stress {
    /// What was checked, and no more.
    fn verdict(&self) -> String {
        let (width, tried) = (self.max_width, counted(self.tried, "solvable problem"));
        let stop = self
            .limit
            .map_or(String::new(), |limit| format!(" Then {limit}."));
        match (&self.counterexample, self.listed) {
            (Some(Counterexample { problem, .. }), _) => format!(
                "refuted: at width ≤ {width} the sketch fails on a solvable problem with {}, which {}",
                counted(problem.objects, "object"),
                problem.lawfulness()
            ),
            (None, _) if self.tried == 0 => format!(
                "unchecked: nothing was checked, since no solvable problem could be made and run.{stop}"
            ),
            (None, Some((most, listed))) if self.status == StressStatus::Exhausted => format!(
                "exhausted: the laws allow {} with at most {} of a kind, up to renaming. At width ≤ \
                 {width} the sketch solves the {} that have a plan and something to do, in every order of successors.",
                counted(listed.problems, "problem"),
                counted(most, "object"),
                self.tried,
            ),
            (None, Some((most, listed))) => format!(
                "survived: at width ≤ {width} the sketch was not seen to fail on {tried} among {} with at \
                 most {} of a kind. On {} of them it was only run in some orders.{stop}",
                counted(listed.problems, "listed problem"),
                counted(most, "object"),
                listed.unproved,
            ),
            (None, None) => format!(
                "survived: at width ≤ {width} the sketch solved {}, with up to {}. That proves nothing of others.{stop}",
                counted(self.tried, "made problem"),
                counted(self.largest, "object"),
            ),
        }
    }

    /// The verdict, what happens on the counterexample, and the unseen goals. A detail is indented.
    pub(crate) fn findings(&self) -> Vec<String> {
        let mut lines = vec![self.verdict()];
        if let Some(Counterexample {
            cause,
            explanation,
            seed,
            ..
        }) = &self.counterexample
        {
            let text = format!("{cause}\nWith --seed {seed}, {explanation}");
            lines.extend(text.lines().map(|line| format!("  {}", line.trim_start())));
        }
        if !self.unseen_goals.is_empty() {
            let names = Vec::from_iter(self.unseen_goals.iter().map(|own| format!("`{own}`")));
            lines.push(format!(
                "No example's goal asks for {}, and the sketch would not see such goals.",
                names.join(", ")
            ));
        }
        lines
    }

    /// The laws, each with its mark.
    pub(crate) fn law_lines(&self) -> impl Iterator<Item = String> {
        self.laws.iter().map(Law::line)
    }

    /// The verdict, and the counterexample if it is short.
    pub fn to_text(&self) -> String {
        let mut text = self.findings().join("\n") + "\n";
        match self.counterexample.as_ref().map(|own| &own.problem.pddl) {
            Some(pddl) if pddl.lines().count() <= LINES_SHOWN => text.extend(["\n", pddl]),
            Some(_) => text += "\nThe problem is too long to show. `stress --out FILE` saves it.\n",
            None => {}
        }
        text
    }

    /// The object that the command prints under `--json`.
    pub fn to_json(&self) -> Json {
        let listed = self.listed.map(|(most, own)| {
            json!({ "most": most, "problems": own.problems, "void": own.void, "unproved": own.unproved })
        });
        json!({
            "status": self.status,
            "tried": self.tried,
            "largest": self.largest,
            "max_width": self.max_width,
            "counterexample": self.counterexample,
            "unseen_goals": self.unseen_goals,
            "listed": listed,
            "limit": self.limit.map(|limit| limit.to_string()),
            "findings": self.findings(),
        })
    }
}

impl Serialize for Stress {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_json().serialize(serializer)
    }
}
