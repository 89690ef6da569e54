//! Rules that meet the spec and keep as many of a user's as they can.
//!
//! A depth-first search mends one unmet constraint at a time, by a rule for the classes of one of its
//! options. If the given rules cannot stay as they are, some are first narrowed or dropped.

use super::parts::{admits, part_of, signature};
use super::spec::Spec;
use crate::learn::proof::sat::ClassId;
use crate::learn::steering::REPAIR_NODES;
use crate::sketch::{Effect, Rule};
use crate::support::{Limit, Limits};

/// None if the search gives up.
pub fn repair(spec: &Spec, given: &[Rule], limits: &Limits) -> Result<Option<Vec<Rule>>, Limit> {
    let but_one =
        (0..given.len()).map(|gone| (true, [&given[..gone], &given[gone + 1..]].concat()));
    let whole = [false, true].map(|is_narrowed| (is_narrowed, given.to_vec()));
    for (is_narrowed, originals) in whole.into_iter().chain(but_one) {
        let start = originals.iter().map(|rule| {
            if is_narrowed {
                narrowed(rule)
            } else {
                rule.clone()
            }
        });
        let mut search = Search {
            spec,
            originals: &originals,
            nodes: REPAIR_NODES,
        };
        let found = search.complete(start.collect());
        limits.spend(20 * (REPAIR_NODES - search.nodes) as u64);
        limits.check()?;
        if let Some(mut rules) = found {
            restore(spec, &mut rules, &originals);
            return spec
                .generalise_after(originals.len(), rules, limits)
                .map(Some);
        }
    }
    Ok(None)
}

/// The rule with no feature left free.
fn narrowed(rule: &Rule) -> Rule {
    let mut rule = rule.clone();
    let free = rule.effects.iter_mut().filter(|own| **own == Effect::Any);
    free.for_each(|own| *own = Effect::Unchanged);
    rule
}

/// Frees again each feature that the originals leave free, where that does no harm.
fn restore(spec: &Spec, rules: &mut [Rule], originals: &[Rule]) {
    for (place, original) in originals.iter().enumerate().rev() {
        for (feature, &effect) in original.effects.iter().enumerate() {
            let narrow = std::mem::replace(&mut rules[place].effects[feature], effect);
            if narrow != effect && !(spec.is_met(rules) && spec.terminates(rules)) {
                rules[place].effects[feature] = narrow;
            }
        }
    }
}

struct Search<'a> {
    spec: &'a Spec,
    /// The first rules are these, or narrower.
    originals: &'a [Rule],
    nodes: usize,
}

impl Search<'_> {
    fn complete(&mut self, rules: Vec<Rule>) -> Option<Vec<Rule>> {
        self.nodes = self.nodes.checked_sub(1)?;
        if !self.spec.terminates(&rules) {
            return None;
        }
        let good = self.spec.good(&rules);
        let is_good = |class: ClassId| good[class as usize];
        let unmet = self
            .spec
            .constraints
            .iter()
            .filter(|own| !own.holds(is_good));
        let mends = unmet.map(|own| {
            let options = own.layers.iter().flat_map(|layer| &layer.options);
            Vec::from_iter(options.filter(|option| !option.iter().all(|&own| is_good(own))))
        });
        let Some(options) = mends.min_by_key(Vec::len) else {
            return Some(rules);
        };
        let accept = |option: &Vec<ClassId>| {
            let lacking = option.iter().filter(|&&class| !is_good(class));
            lacking.fold(rules.clone(), |rules, &class| self.accepting(rules, class))
        };
        let mut next: Vec<Vec<Rule>> = options.into_iter().map(accept).collect();
        next.sort_by_key(Vec::len);
        next.into_iter().find_map(|rules| self.complete(rules))
    }

    /// The rules with one that accepts the class: a given one if it did, and else a new one.
    fn accepting(&self, mut rules: Vec<Rule>, id: ClassId) -> Vec<Rule> {
        let class = self.spec.classes[id as usize];
        match self
            .originals
            .iter()
            .position(|rule| self.spec.accepts(rule, class))
        {
            Some(place) => {
                for feature in 0..self.spec.boolean.len() {
                    if !admits(part_of(&rules[place], feature), signature(class, feature)) {
                        rules[place].effects[feature] = Effect::Any;
                    }
                }
            }
            None => rules.push(self.spec.exact_rule(id)),
        }
        rules
    }
}
