//! The first candidate of every run: the one rule "fewer unmet goals".

use super::candidate::{Candidate, Requirements};
use super::halt::Halt;
use super::options::Options;
use super::strategy::{Findings, Strategy};
use super::training::Setting;
use super::verify;
use crate::search;

pub struct GoalCounter<'a> {
    pub setting: &'a Setting<'a>,
    pub options: &'a Options,
    pub width: usize,
}

impl Strategy for GoalCounter<'_> {
    fn advance(&mut self, findings: &mut Findings) -> Result<bool, Halt> {
        let (setting, options, sketch) = (self.setting, self.options, search::goal_counter());
        let exprs = Vec::from_iter(sketch.features().iter().flat_map(|own| own.expr()).cloned());
        if options.grammar.counts_goals() && exprs.iter().all(|own| options.allows(own)) {
            let (rules, needs) = (
                sketch.rules().to_vec(),
                Requirements::least(options, self.width),
            );
            let candidate = Candidate::of_exprs(exprs, rules, setting.vocabulary, needs);
            if let (Some(verified), _) = verify::assess(setting, candidate, options)? {
                verify::hand_in(setting, verified, "the goal counter", options, findings)?;
            }
        }
        Ok(false)
    }
}
