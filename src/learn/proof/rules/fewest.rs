//! The fewest rules, and then the fewest conditions, by SAT over the variables of so many rules.

use rustc_hash::FxHashMap;
use varisat::{ExtendFormula, Lit, Solver};

use super::parts::{Part, SIGNATURES, admits, narrowest, part_of, rule_of};
use super::spec::Spec;
use crate::learn::examples::Constraint;
use crate::learn::proof::sat::{ClassId, is_satisfiable};
use crate::learn::steering::{FEWEST_CYCLES, FEWEST_FEATURES, FEWEST_RULES};
use crate::sketch::{Condition, Effect, Rule, Termination};
use crate::support::{Limit, Limits};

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

/// Rules that meet the spec and are fewer than `rules`, or as many with fewer conditions.
pub fn fewer(spec: &Spec, rules: &[Rule], limits: &Limits) -> Result<Option<Vec<Rule>>, Limit> {
    if rules.len() > FEWEST_RULES
        || spec.boolean.len() > FEWEST_FEATURES
        || (rules.len() < 2 && conditions(rules) == 0)
    {
        return Ok(None);
    }
    let mut encoding = Encoding::new(spec, rules.len());
    let mut best = None;
    let (mut count, mut most) = (rules.len(), conditions(rules));
    while count > 1 {
        let Some(found) = encoding.solve(&[!encoding.rules[count - 1].used], limits)? else {
            break;
        };
        (count, most) = (found.len(), conditions(&found));
        best = Some(found);
    }
    if let Some(vars) = encoding.rules.get(count) {
        encoding.solver.add_clause(&[!vars.used]);
    }
    let at_least = encoding.count_conditions(most);
    while most > 0 {
        let Some(simpler) = encoding.solve(&[!at_least[most - 1]], limits)? else {
            break;
        };
        most = conditions(&simpler);
        best = Some(simpler);
    }
    Ok(best)
}

struct RuleVars {
    /// The used rules come first.
    used: Lit,
    /// For each feature: its parts, of which a used rule has exactly one.
    parts: Vec<Vec<(Part, Lit)>>,
    /// For each feature: whether the part admits each signature.
    admits: Vec<Vec<Lit>>,
}

struct Encoding<'a> {
    spec: &'a Spec,
    solver: Solver<'static>,
    rules: Vec<RuleVars>,
    /// Whether some rule accepts all that this rule does.
    covered: FxHashMap<Rule, Lit>,
    cycles: usize,
}

impl<'a> Encoding<'a> {
    fn new(spec: &'a Spec, count: usize) -> Self {
        let mut this = Self {
            spec,
            solver: Solver::new(),
            rules: Vec::new(),
            covered: FxHashMap::default(),
            cycles: 0,
        };
        (0..count).for_each(|_| this.add_rule());
        spec.constraints
            .iter()
            .for_each(|constraint| this.add_constraint(constraint));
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

    /// One more rule: if used, it has exactly one part for each feature, makes no cycle by itself,
    /// and sorts after the rule before it.
    fn add_rule(&mut self) {
        let mut vars = RuleVars {
            used: self.solver.new_lit(),
            parts: Vec::new(),
            admits: Vec::new(),
        };
        // A rule that makes no cycle by itself ranks a feature or leaves its own conditions.
        let mut ends = vec![!vars.used];
        for &boolean in &self.spec.boolean {
            let parts: Vec<(Part, Lit)> = parts(boolean)
                .into_iter()
                .map(|part| (part, self.solver.new_lit()))
                .collect();
            self.solver.add_clause(
                &parts
                    .iter()
                    .map(|part| part.1)
                    .chain([!vars.used])
                    .collect::<Vec<_>>(),
            );
            for (i, &(part, chosen)) in parts.iter().enumerate() {
                self.solver.add_clause(&[!chosen, vars.used]);
                parts[..i]
                    .iter()
                    .for_each(|other| self.solver.add_clause(&[!chosen, !other.1]));
                let flips = matches!(
                    part,
                    (Condition::Zero, Effect::Positive | Effect::Rises)
                        | (Condition::Positive, Effect::Zero)
                );
                let ranks = part.1 == Effect::Falls
                    || (part.1 == Effect::Rises && self.spec.termination == Termination::Bounded);
                ends.extend((flips || ranks).then_some(chosen));
            }
            let admitting = |signature| {
                parts
                    .iter()
                    .filter(|part| admits(part.0, signature))
                    .map(|part| part.1)
                    .collect::<Vec<_>>()
            };
            vars.admits.push(
                (0..SIGNATURES.len() - usize::from(boolean))
                    .map(|signature| self.any(&admitting(signature)))
                    .collect(),
            );
            vars.parts.push(parts);
        }
        self.solver.add_clause(&ends);
        if let Some(before) = self.rules.last() {
            self.solver.add_clause(&[!vars.used, before.used]);
            // The order of rules means nothing, so only the one that sorts them by their parts is tried.
            let mut differs = Vec::new();
            for (earlier, later) in before.parts.iter().zip(&vars.parts) {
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
        self.rules.push(vars);
    }

    fn covered(&mut self, rule: &Rule) -> Lit {
        if let Some(&literal) = self.covered.get(rule) {
            return literal;
        }
        let by_rule = (0..self.rules.len()).map(|vars| {
            let needed =
                self.rules[vars]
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
        let by_rule: Vec<Lit> = by_rule.collect();
        let literal = self.any(&by_rule);
        self.covered.insert(rule.clone(), literal);
        literal
    }

    /// The clauses of [`crate::learn::proof::sat`] for one example, where a class is good if a rule covers it.
    fn add_constraint(&mut self, constraint: &Constraint<ClassId>) {
        let constraint = constraint.map(|class| self.covered(&self.spec.exact_rule(class)));
        let mut served: Vec<Lit> = constraint.premises.iter().map(|&good| !good).collect();
        for layer in &constraint.layers {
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
            .rules
            .iter()
            .flat_map(|vars| &vars.parts)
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

    /// Termination enters lazily: rules with a cycle are narrowed, and may not all be covered again.
    fn solve(&mut self, assumptions: &[Lit], limits: &Limits) -> Result<Option<Vec<Rule>>, Limit> {
        while self.cycles < FEWEST_CYCLES {
            limits.check()?;
            self.solver.assume(assumptions);
            is_satisfiable(&mut self.solver);
            let Some(model) = self.solver.model() else {
                break;
            };
            let holds = |literal: Lit| model[literal.index()] == literal;
            let used = self.rules.iter().filter(|vars| holds(vars.used));
            let rules: Vec<Rule> = used
                .map(|vars| {
                    rule_of(
                        vars.parts
                            .iter()
                            .flatten()
                            .filter(|part| holds(part.1))
                            .map(|part| part.0),
                    )
                })
                .collect();
            if self.spec.terminates(&rules) {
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
            if self.spec.terminates(&rules) {
                rules.insert(i, rule);
            }
        }
        for i in 0..rules.len() {
            for (feature, &boolean) in self.spec.boolean.iter().enumerate() {
                let own = part_of(&rules[i], feature);
                let signatures = (0..SIGNATURES.len() - usize::from(boolean))
                    .filter(|&signature| admits(own, signature));
                for part in signatures
                    .map(|signature| narrowest(signature, boolean))
                    .chain([own])
                {
                    (rules[i].conditions[feature], rules[i].effects[feature]) = part;
                    if part == own || !self.spec.terminates(&rules) {
                        break;
                    }
                }
            }
        }
        rules
    }
}
