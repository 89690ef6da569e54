//! A domain that was learned from trajectories, as text and as JSON.

use serde_json::{Value as Json, json};

use super::phrases::counted;
use super::table::table;
use crate::trajectory::{FEW_STEPS, LearnedAction, lines};

/// The actions that trajectories show, and what was assumed to read them.
#[derive(Clone, Debug)]
pub struct ActionModel {
    /// The domain.
    pub pddl: String,
    pub(crate) name: String,
    pub(crate) actions: Vec<LearnedAction>,
    pub(crate) trajectories: usize,
    pub(crate) constants: Vec<String>,
    /// The types that no problem gave.
    pub(crate) kinds: Vec<String>,
    /// The predicates whose atoms in the last state are the goal of a trajectory without a problem.
    pub(crate) goal: Vec<String>,
    pub(crate) is_goal_guessed: bool,
}

impl ActionModel {
    fn steps(&self) -> usize {
        self.actions.iter().map(|action| action.steps).sum()
    }

    /// What the command prints.
    pub fn to_text(&self) -> String {
        let row = |action: &LearnedAction| {
            let conditions = action.requires.len() + action.guards.len();
            let counts = [action.steps, conditions, action.effects.len()];
            [
                vec![action.name.clone()],
                counts.map(|own| own.to_string()).into(),
            ]
            .concat()
        };
        let rows = Vec::from_iter(self.actions.iter().map(row));
        let mut text = format!(
            "Learned {} from {} in {}.\n\n{}\n",
            counted(self.actions.len(), "action"),
            counted(self.steps(), "step"),
            counted(self.trajectories, "trace"),
            table(&["action", "steps", "conditions", "effects"], &rows),
        );
        for action in self.actions.iter().filter(|own| !own.doubtful.is_empty()) {
            text += &format!(
                "These conditions of `{}` rest on only {}, and may hold by chance:{}\n",
                action.name,
                counted(action.steps, "step"),
                lines(2, &action.doubtful),
            );
        }
        if !self.constants.is_empty() {
            text += &format!(
                "Constants, which every problem has: {}.\n",
                self.constants.join(", ")
            );
        }
        if !self.kinds.is_empty() {
            let kinds = self.kinds.join(", ");
            text += &format!("Kinds, from the places that objects fill: {kinds}.\n");
        }
        if !self.goal.is_empty() {
            let goal = self.goal.join("`, `");
            text += &format!(
                "The goal of a trace is taken to be the atoms of `{goal}` in its last state."
            );
            text += if self.is_goal_guessed {
                "\nThat is a guess, and --goal names others.\n"
            } else {
                "\n"
            };
        }
        text + "Every claim is about this learned domain. Its plans are valid in the logged world if that is\n\
                STRIPS and its actions name their objects. That world may have plans that this domain lacks.\n"
    }

    /// What the command prints under `--json`.
    pub fn to_json(&self) -> Json {
        let action = |action: &LearnedAction| {
            json!({
                "name": action.name,
                "parameters": action.parameters,
                "steps": action.steps,
                "precondition": action.requires.iter().chain(&action.guards).cloned().collect::<Json>(),
                "effects": action.effects,
                "doubtful": action.doubtful,
            })
        };
        json!({
            "domain": self.name,
            "trajectories": self.trajectories,
            "steps": self.steps(),
            "few_steps": FEW_STEPS,
            "actions": self.actions.iter().map(action).collect::<Json>(),
            "constants": self.constants,
            "kinds": self.kinds,
            "goal": self.goal,
            "goal_guessed": self.is_goal_guessed,
            "pddl": self.pddl,
        })
    }
}
