//! Tells whether a node ends a subproblem: it is a goal state, or a rule accepts it.

use crate::features::Value;
use crate::features::incremental::{Circuit, Tracker};
use crate::sketch::{Effect, Rule};
use crate::support::{Limit, Limits};
use crate::task::{
    Difference, Generator, Instance, Join, Model, Pacer, Predicates, State, Task, View,
};

/// What a rule asks of one feature.
struct RequiredEffect {
    feature: usize,
    effect: Effect,
    reads: Predicates,
}

pub(super) struct Target<'a> {
    generator: &'a Generator,
    instance: &'a Instance,
    tracker: Tracker<'a>,
    /// Each rule with its effects, the cheapest first.
    rules: Vec<(&'a Rule, Vec<RequiredEffect>)>,
    /// The rules whose conditions hold at the root.
    active: Vec<usize>,
    /// The goal's literals that are false at the root.
    unmet: usize,
    /// The predicates that the goal and the active rules look at.
    pub reads: Predicates,
    /// The values found so far in the node that is being tested.
    known: Vec<Option<Value>>,
}

impl<'a> Target<'a> {
    pub fn new(
        task: &'a Task,
        circuit: &'a Circuit,
        rules: &'a [Rule],
        root: &State,
        limits: &'a Limits,
    ) -> Result<Self, Limit> {
        let (generator, instance) = (task.generator(), task.instance());
        let order = circuit.cheapest_first();
        let effects = |rule: &Rule| {
            let effects = order.iter().map(|&feature| RequiredEffect {
                feature,
                effect: rule.effects[feature],
                reads: circuit.reads(feature),
            });
            effects
                .filter(|required| required.effect != Effect::Any)
                .collect()
        };
        let mut target = Self {
            generator,
            instance,
            tracker: Tracker::new(circuit, &generator.goals, root, limits)?,
            rules: rules.iter().map(|rule| (rule, effects(rule))).collect(),
            active: Vec::new(),
            unmet: instance.unmet_literals(root),
            reads: Predicates::NONE,
            known: vec![None; order.len()],
        };
        target.activate();
        Ok(target)
    }

    /// The feature values at the root.
    pub fn values(&self) -> &[Value] {
        self.tracker.values()
    }

    /// Moves the root.
    pub fn commit(&mut self, change: Difference) -> Result<(), Limit> {
        self.tracker.commit(change)?;
        self.unmet = self.unmet_after(change);
        self.activate();
        Ok(())
    }

    fn activate(&mut self) {
        let applies = |&rule: &usize| self.rules[rule].0.applies(self.tracker.values());
        self.active.clear();
        self.active.extend((0..self.rules.len()).filter(applies));
        let effects = self.active.iter().flat_map(|&rule| &self.rules[rule].1);
        self.reads = effects.fold(self.generator.goal_reads(), |reads, required| {
            reads | required.reads
        });
    }

    fn unmet_after(&self, change: Difference) -> usize {
        self.unmet
            .wrapping_add_signed(self.generator.goals.change(change) as isize)
    }

    pub fn is_goal(&self, view: View, pacer: &Pacer) -> bool {
        self.unmet <= view.difference.len()
            && self.unmet_after(view.difference) == 0
            && Join::new(view, pacer).meets_rest_of_goal()
    }

    /// Whether some rule accepts the pair of the root and the node.
    pub fn is_subgoal(&mut self, node: Difference) -> Result<bool, Limit> {
        let changed = Predicates::of(self.instance, node.atoms());
        let mut accepted = false;
        for index in 0..self.active.len() {
            accepted = accepted || self.accepts(self.active[index], node, changed)?;
        }
        self.tracker.undo();
        self.known.fill(None);
        Ok(accepted)
    }

    fn accepts(
        &mut self,
        rule: usize,
        node: Difference,
        changed: Predicates,
    ) -> Result<bool, Limit> {
        let effects = &self.rules[rule].1;
        // A feature that reads nothing that changed keeps its value, which costs nothing to check.
        let may_hold = |required: &RequiredEffect| {
            let before = self.tracker.values()[required.feature];
            required.reads.meets(changed) || required.effect.holds(before, before)
        };
        if !effects.iter().all(may_hold) {
            return Ok(false);
        }
        for required in effects
            .iter()
            .filter(|required| required.reads.meets(changed))
        {
            let feature = required.feature;
            let after = match self.known[feature] {
                Some(value) => value,
                None => *self.known[feature].insert(self.tracker.value(feature, node)?),
            };
            if !required.effect.holds(self.tracker.values()[feature], after) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
