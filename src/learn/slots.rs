//! The fewest rules, and then the fewest conditions, by SAT over a fixed number of rule slots.

use rustc_hash::FxHashMap;
use varisat::{ExtendFormula, Lit, Solver};

use super::class::ClassId;
use super::example::Demand;
use super::refutation::is_satisfiable;
use super::rules::{Part, SIGNATURES, Wish, admits, narrowest, part_of, rule_of};
use crate::sketch::{Condition, Effect, Rule, Termination};
use crate::support::{Limit, Limits};

/// The solver cannot be interrupted, so larger rule sets stay as greedy generalisation left them.
const MAX_RULES: usize = 8;
const MAX_FEATURES: usize = 6;

/// The search also ends after refusing this many rule sets for their cycles.
const MAX_CYCLES: usize = 300;

/// Everything that a rule can say of a feature, each meaning once.
fn parts(boolean: bool) -> Vec<Part> {
    use {Condition as C, Effect as E};
    let effects = if boolean {
        [E::Unchanged, E::Any, E::Zero, E::Positive]
    } else {
        [E::Unchanged, E::Any, E::Falls, E::Rises]
    };
    let all = [C::Any, C::Zero, C::Positive]
        .into_iter()
        .flat_map(|condition| effects.map(|effect| (condition, effect)));
    all.filter(|part| {
        !matches!(
            part,
            (C::Zero, E::Zero | E::Falls) | (C::Positive, E::Positive | E::Falls)
        )
    })
    .collect()
}

/// The condition that `n↓` implies does not count.
fn conditions(rules: &[Rule]) -> usize {
    let parts = rules
        .iter()
        .flat_map(|rule| rule.conditions.iter().zip(&rule.effects));
    parts
        .filter(|&(&condition, &effect)| condition != Condition::Any && effect != Effect::Falls)
        .count()
}

/// Rules that meet the wish and are fewer than `rules`, or as many with fewer conditions.
pub(super) fn improve(
    wish: &Wish,
    rules: &[Rule],
    limits: &Limits,
) -> Result<Option<Vec<Rule>>, Limit> {
    if rules.len() > MAX_RULES
        || wish.boolean.len() > MAX_FEATURES
        || (rules.len() < 2 && conditions(rules) == 0)
    {
        return Ok(None);
    }
    let mut slots = Slots::new(wish, rules.len());
    let mut best = None;
    let (mut count, mut most) = (rules.len(), conditions(rules));
    while count > 1 {
        let Some(fewer) = slots.solve(&[!slots.slots[count - 1].used], limits)? else {
            break;
        };
        (count, most) = (fewer.len(), conditions(&fewer));
        best = Some(fewer);
    }
    if let Some(slot) = slots.slots.get(count) {
        slots.solver.add_clause(&[!slot.used]);
    }
    let at_least = slots.count_conditions(most);
    while most > 0 {
        let Some(simpler) = slots.solve(&[!at_least[most - 1]], limits)? else {
            break;
        };
        most = conditions(&simpler);
        best = Some(simpler);
    }
    Ok(best)
}

struct Slot {
    /// The used slots come first.
    used: Lit,
    /// For each feature: its parts, of which a used slot has exactly one.
    parts: Vec<Vec<(Part, Lit)>>,
    /// For each feature: whether the part admits each signature.
    admits: Vec<Vec<Lit>>,
}

struct Slots<'a> {
    wish: &'a Wish,
    solver: Solver<'static>,
    slots: Vec<Slot>,
    /// Whether some slot accepts all that this rule does.
    covered: FxHashMap<Rule, Lit>,
    cycles: usize,
}

impl<'a> Slots<'a> {
    fn new(wish: &'a Wish, count: usize) -> Self {
        let mut this = Self {
            wish,
            solver: Solver::new(),
            slots: Vec::new(),
            covered: FxHashMap::default(),
            cycles: 0,
        };
        (0..count).for_each(|_| this.add_slot());
        wish.demands
            .iter()
            .for_each(|demand| this.add_demand(demand));
        this
    }

    /// A literal that is true exactly if one of these is.
    fn any(&mut self, literals: &[Lit]) -> Lit {
        let any = self.solver.new_lit();
        self.solver.add_clause(&[literals, &[!any]].concat());
        literals
            .iter()
            .for_each(|&literal| self.solver.add_clause(&[!literal, any]));
        any
    }

    fn all(&mut self, literals: impl IntoIterator<Item = Lit>) -> Lit {
        !self.any(
            &literals
                .into_iter()
                .map(|literal| !literal)
                .collect::<Vec<_>>(),
        )
    }

    fn add_slot(&mut self) {
        let mut slot = Slot {
            used: self.solver.new_lit(),
            parts: Vec::new(),
            admits: Vec::new(),
        };
        // A rule that makes no cycle by itself ranks a feature or leaves its own conditions.
        let mut ends = vec![!slot.used];
        for &boolean in &self.wish.boolean {
            let parts: Vec<(Part, Lit)> = parts(boolean)
                .into_iter()
                .map(|part| (part, self.solver.new_lit()))
                .collect();
            self.solver.add_clause(
                &parts
                    .iter()
                    .map(|part| part.1)
                    .chain([!slot.used])
                    .collect::<Vec<_>>(),
            );
            for (i, &(part, chosen)) in parts.iter().enumerate() {
                self.solver.add_clause(&[!chosen, slot.used]);
                parts[..i]
                    .iter()
                    .for_each(|other| self.solver.add_clause(&[!chosen, !other.1]));
                let flips = matches!(
                    part,
                    (Condition::Zero, Effect::Positive | Effect::Rises)
                        | (Condition::Positive, Effect::Zero)
                );
                let ranks = part.1 == Effect::Falls
                    || (part.1 == Effect::Rises && self.wish.termination == Termination::Bounded);
                ends.extend((flips || ranks).then_some(chosen));
            }
            let admitting = |signature| {
                parts
                    .iter()
                    .filter(|part| admits(part.0, signature))
                    .map(|part| part.1)
                    .collect::<Vec<_>>()
            };
            slot.admits.push(
                (0..SIGNATURES.len() - usize::from(boolean))
                    .map(|signature| self.any(&admitting(signature)))
                    .collect(),
            );
            slot.parts.push(parts);
        }
        self.solver.add_clause(&ends);
        if let Some(before) = self.slots.last() {
            self.solver.add_clause(&[!slot.used, before.used]);
            // The order of rules means nothing, so only the one that sorts them by their parts is tried.
            let mut differs = Vec::new();
            for (earlier, later) in before.parts.iter().zip(&slot.parts) {
                let same = self.solver.new_lit();
                for (i, &(_, chosen)) in later.iter().enumerate() {
                    let not_after = earlier[..=i].iter().map(|part| part.1);
                    self.solver.add_clause(
                        &differs
                            .iter()
                            .copied()
                            .chain([!chosen])
                            .chain(not_after)
                            .collect::<Vec<_>>(),
                    );
                    self.solver.add_clause(&[!chosen, !earlier[i].1, same]);
                }
                differs.push(!same);
            }
        }
        self.slots.push(slot);
    }

    fn covered(&mut self, rule: &Rule) -> Lit {
        if let Some(&literal) = self.covered.get(rule) {
            return literal;
        }
        let by_slot = (0..self.slots.len()).map(|slot| {
            let needed =
                self.slots[slot]
                    .admits
                    .iter()
                    .enumerate()
                    .flat_map(|(feature, literals)| {
                        let part = part_of(rule, feature);
                        literals
                            .iter()
                            .enumerate()
                            .filter(move |&(signature, _)| admits(part, signature))
                            .map(|(_, &literal)| literal)
                    });
            self.all(needed.collect::<Vec<_>>())
        });
        let by_slot: Vec<Lit> = by_slot.collect();
        let literal = self.any(&by_slot);
        self.covered.insert(rule.clone(), literal);
        literal
    }

    fn add_demand(&mut self, demand: &Demand<ClassId>) {
        let demand = demand.map(|class| self.covered(&self.wish.exact_rule(class)));
        let mut served: Vec<Lit> = demand.premises.iter().map(|&good| !good).collect();
        for layer in &demand.layers {
            layer
                .dead
                .iter()
                .for_each(|&good| self.solver.add_clause(&[&served[..], &[!good]].concat()));
            for option in &layer.options {
                let all = if let [only] = option[..] {
                    only
                } else {
                    self.all(option.iter().copied())
                };
                served.extend((!served.contains(&all)).then_some(all));
            }
            let others = layer.others.iter().filter(|good| !served.contains(good));
            others.for_each(|&good| self.solver.add_clause(&[&served[..], &[!good]].concat()));
        }
        self.solver.add_clause(&served);
    }

    /// Literal `i` is true if the rules have more than `i` conditions.
    fn count_conditions(&mut self, up_to: usize) -> Vec<Lit> {
        let mut counts: Vec<Lit> = self.solver.new_lit_iter(up_to).collect();
        let with_condition = |parts: &Vec<(Part, Lit)>| {
            parts
                .iter()
                .filter(|part| part.0.0 != Condition::Any)
                .map(|part| part.1)
                .collect()
        };
        let conditions: Vec<Vec<Lit>> = self
            .slots
            .iter()
            .flat_map(|slot| &slot.parts)
            .map(with_condition)
            .collect();
        for parts in conditions {
            let condition = self.any(&parts);
            let next: Vec<Lit> = self.solver.new_lit_iter(up_to).collect();
            for i in 0..up_to {
                self.solver.add_clause(&[!counts[i], next[i]]);
                self.solver.add_clause(
                    &[!condition, next[i]]
                        .into_iter()
                        .chain(i.checked_sub(1).map(|i| !counts[i]))
                        .collect::<Vec<_>>(),
                );
            }
            counts = next;
        }
        counts
    }

    fn solve(&mut self, assumptions: &[Lit], limits: &Limits) -> Result<Option<Vec<Rule>>, Limit> {
        while self.cycles < MAX_CYCLES {
            limits.check()?;
            self.solver.assume(assumptions);
            is_satisfiable(&mut self.solver);
            let Some(model) = self.solver.model() else {
                break;
            };
            let holds = |literal: Lit| model[literal.index()] == literal;
            let used = self.slots.iter().filter(|slot| holds(slot.used));
            let rules: Vec<Rule> = used
                .map(|slot| {
                    rule_of(
                        slot.parts
                            .iter()
                            .flatten()
                            .filter(|part| holds(part.1))
                            .map(|part| part.0),
                    )
                })
                .collect();
            if self.wish.terminates(&rules) {
                return Ok(Some(rules));
            }
            let clause: Vec<Lit> = self
                .narrow(rules)
                .iter()
                .map(|rule| !self.covered(rule))
                .collect();
            self.solver.add_clause(&clause);
            self.cycles += 1;
        }
        Ok(None)
    }

    /// Fewer and narrower rules that still do not terminate.
    fn narrow(&self, mut rules: Vec<Rule>) -> Vec<Rule> {
        for i in (0..rules.len()).rev() {
            let rule = rules.remove(i);
            if self.wish.terminates(&rules) {
                rules.insert(i, rule);
            }
        }
        for i in 0..rules.len() {
            for (feature, &boolean) in self.wish.boolean.iter().enumerate() {
                let own = part_of(&rules[i], feature);
                let signatures = (0..SIGNATURES.len() - usize::from(boolean))
                    .filter(|&signature| admits(own, signature));
                for part in signatures
                    .map(|signature| narrowest(signature, boolean))
                    .chain([own])
                {
                    (rules[i].conditions[feature], rules[i].effects[feature]) = part;
                    if part == own || !self.wish.terminates(&rules) {
                        break;
                    }
                }
            }
        }
        rules
    }
}
