//! What Datalog cannot say, as ground rules: universal conditions and negated derived atoms.
//!
//! They are expanded once it is known which atoms can be reached, so most of their instances turn
//! out true or false, and leave nothing in the graph.

use super::grounding::{Grounder, instance_of};
use super::rules::Definition;
use super::{Node, Relaxation};
use crate::pddl::syntax::{Application, Formula, Variable};
use crate::task::Model;

/// Expansion that has looked at so many subformulas has taken about half a second. What is left
/// then counts as true.
const MAX_STEPS: usize = 20_000_000;
/// What a literal that stays in the graph counts, since every relaxed plan pays for it again.
const LITERAL_STEPS: usize = 10;

/// The nodes that must all be reached, or `None` for a condition that is never true.
type Conjunction = Option<Vec<Node>>;

/// Gives its rules to each fact that the program defines by a formula.
pub(super) fn expand(grounder: &mut Grounder) {
    let program = grounder.program;
    let mut expansion = Expansion {
        grounder,
        relation: 0,
        binding: Vec::new(),
        steps: 0,
    };
    // Expanding a fact may add others.
    for next in 0.. {
        let Some((fact, meaning)) = expansion.grounder.facts.get_index(next) else {
            break;
        };
        let (Some(parts), Some(node)) = (program.definitions.get(&fact.0), meaning.node()) else {
            continue;
        };
        let objects = fact.1.clone();
        expansion.relation = fact.0;
        if let Some(body) = expansion.all(parts, |this, part| this.definition(part, &objects)) {
            expansion.grounder.graph.define(node, body);
        }
    }
}

impl Relaxation {
    /// Adds a rule that takes no step.
    fn define(&mut self, head: Node, mut body: Vec<Node>) {
        body.sort_unstable();
        body.dedup();
        self.add_rule(&[head], &body, false, 0);
    }
}

struct Expansion<'g, 'a> {
    grounder: &'g mut Grounder<'a>,
    /// That of the fact at hand.
    relation: u32,
    binding: Vec<u32>,
    steps: usize,
}

impl Expansion<'_, '_> {
    fn definition(&mut self, definition: &Definition, objects: &[u32]) -> Conjunction {
        for (variable, &object) in definition.variables.iter().zip(objects) {
            if !self.grounder.task.problem.objects[object as usize].is_of(&variable.types) {
                return Some(Vec::new());
            }
            self.bind(variable, object);
        }
        self.formula(definition.formula.0, definition.formula.1)
    }

    fn bind(&mut self, variable: &Variable, object: u32) {
        let slot = variable.slot as usize;
        self.binding.resize(self.binding.len().max(slot + 1), 0);
        self.binding[slot] = object;
    }

    /// What it takes for `formula` to have this `sign`.
    fn formula(&mut self, formula: &Formula, sign: bool) -> Conjunction {
        let part = |this: &mut Self, part| this.formula(part, sign);
        match (formula, sign) {
            (Formula::Atom(atom), _) => self.literal(atom, sign),
            (Formula::Equal(left, right), _) => {
                let is_equal = left.object(&self.binding) == right.object(&self.binding);
                (is_equal == sign).then(Vec::new)
            }
            (Formula::Not(inner), _) => self.formula(inner, !sign),
            (Formula::And(parts), true) | (Formula::Or(parts), false) => self.all(parts, part),
            (Formula::Or(parts), true) | (Formula::And(parts), false) => self.any(parts, part),
            (Formula::Forall(bound, body), _) => self.quantified(bound, sign, body, sign),
            (Formula::Exists(bound, body), _) => self.quantified(bound, !sign, body, sign),
        }
    }

    fn quantified(
        &mut self,
        bound: &[Variable],
        is_universal: bool,
        body: &Formula,
        sign: bool,
    ) -> Conjunction {
        let Some((first, rest)) = bound.split_first() else {
            return self.formula(body, sign);
        };
        let instance = self.grounder.task.instance();
        let of_type = |&own: &u32| &instance.fixed[instance.vocabulary.type_symbol(own) as usize];
        let objects = first.types.iter().flat_map(of_type);
        let case = |this: &mut Self, object: &Vec<u32>| {
            this.bind(first, object[0]);
            this.quantified(rest, is_universal, body, sign)
        };
        match is_universal {
            true => self.all(objects, case),
            false => self.any(objects, case),
        }
    }

    fn literal(&mut self, atom: &Application, sign: bool) -> Conjunction {
        let (program, fact) = (self.grounder.program, instance_of(atom, &self.binding));
        let Some(meaning) = self.grounder.facts.get(&fact) else {
            return (!sign).then(Vec::new);
        };
        let Some(node) = meaning.node() else {
            return sign.then(Vec::new);
        };
        let negation = program.negation(atom.head);
        self.steps += LITERAL_STEPS;
        Some(match sign {
            true => vec![node],
            // Atoms that only support each other are false, which no chain of rules would show.
            false if program.is_recursive(self.relation, atom.head) => Vec::new(),
            false => Vec::from_iter(self.grounder.add((negation, fact.1), 0)),
        })
    }

    fn is_spent(&mut self) -> bool {
        self.steps += 1;
        self.steps > MAX_STEPS || self.grounder.pacer.tick()
    }

    fn all<T>(
        &mut self,
        parts: impl IntoIterator<Item = T>,
        mut expand: impl FnMut(&mut Self, T) -> Conjunction,
    ) -> Conjunction {
        let mut nodes = Vec::new();
        for part in parts {
            if self.is_spent() {
                break;
            }
            nodes.extend(expand(self, part)?);
        }
        Some(nodes)
    }

    fn any<T>(
        &mut self,
        parts: impl IntoIterator<Item = T>,
        mut expand: impl FnMut(&mut Self, T) -> Conjunction,
    ) -> Conjunction {
        let mut cases = Vec::new();
        for part in parts {
            let case = expand(self, part);
            if self.is_spent() || case.as_ref().is_some_and(Vec::is_empty) {
                return Some(Vec::new());
            }
            cases.extend(case);
        }
        if cases.len() < 2 {
            return cases.pop();
        }
        let graph = &mut self.grounder.graph;
        let node = graph.add_node(None);
        cases.into_iter().for_each(|case| graph.define(node, case));
        Some(vec![node])
    }
}

#[cfg(test)]
mod tests {
    use crate::support::Limits;
    use crate::task::{Model, RelaxedPlanner, random};

    /// The steps of a relaxed plan where `a` and `b` are lit. Before a `;` stand more initial atoms.
    fn steps(goal: &str) -> Option<usize> {
        let domain = "(define (domain house) (:constants a b c)
            (:predicates (lit ?l) (near ?l) (stuck ?l) (left) (seen) (bright))
            (:derived (bright) (exists (?l) (lit ?l)))
            (:action light :parameters (?l) :effect (lit ?l))
            (:action dim :parameters (?l) :precondition (not (stuck ?l)) :effect (not (lit ?l)))
            (:action leave :precondition (forall (?l) (imply (near ?l) (not (lit ?l)))) :effect (left))
            (:action look :effect (when (forall (?l) (lit ?l)) (seen))))";
        let (init, goal) = goal.split_once(';').unwrap_or(("", goal));
        let problem = format!(
            "(define (problem p) (:domain house)
               (:init (lit a) (lit b) (near a) (near c) {init}) (:goal {goal}))"
        );
        let (task, limits) = (random::parse(domain, &problem), Limits::default());
        let graph = task.relaxation(&limits).unwrap().unwrap();
        let state = task.initial_state();
        let nodes = state.atoms().iter().filter_map(|&atom| graph.node(atom));
        let mut planner = RelaxedPlanner::new(graph, graph.targets(&task, None)?);
        planner.plan(nodes).map(|plan| plan.actions.len())
    }

    #[test]
    fn relaxed_plans_see_negative_universal_and_derived_conditions() {
        for (goal, expected) in [
            ("(not (lit c))", Some(0)),
            ("(not (lit a))", Some(1)),
            ("(left)", Some(2)),
            ("(stuck a); (left)", None),
            ("(stuck b); (left)", Some(2)),
            ("(seen)", Some(2)),
            ("(not (bright))", Some(2)),
            ("(stuck b); (not (bright))", None),
            ("(forall (?l) (or (lit ?l) (seen)))", Some(1)),
        ] {
            assert_eq!(steps(goal), expected, "{goal}");
        }
    }
}
