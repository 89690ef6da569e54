//! The literals that every goal state must satisfy, as far as the goal spells them out, and the
//! parts of the goal that leave a choice.

use rustc_hash::FxHashSet;

use super::Vocabulary;
use super::query::{Signed, conjuncts};
use crate::pddl::syntax::{Application, Formula, Variable};
use crate::pddl::{Domain, Problem};

/// Quantifiers that take more steps than this to expand are left as they are.
const MAX_STEPS: usize = 1_000_000;

/// A predicate, its objects, and whether the goal wants the atom true.
type Literal = (u32, Vec<u32>, bool);

/// A conjunct of the goal, or an instance of one, that can hold in several ways.
pub(super) struct Choice<'a> {
    pub formula: Signed<'a>,
    pub binding: Vec<u32>,
}

/// The literals of the goal's conjunction, under a `forall` or a static premise of `imply`, and in
/// the definitions of its derived atoms. The choices are the rest, outside those definitions.
pub(super) fn of<'a>(
    domain: &'a Domain,
    problem: &'a Problem,
    vocabulary: &'a Vocabulary,
) -> (Vec<Literal>, Vec<Choice<'a>>) {
    let (mut literals, mut choices) = (Vec::new(), Vec::new());
    let mut expansion = None;
    for (conjunct, wanted) in conjuncts((&problem.goal, true)) {
        if let Formula::Atom(atom) = conjunct {
            literals.push((atom.head, objects(atom, &[]), wanted));
            if !domain.derived[atom.head as usize] {
                continue;
            }
        }
        let new = || Expansion::new(domain, problem, vocabulary);
        let (expansion, mut own) = (expansion.get_or_insert_with(new), Vec::new());
        if expansion.visit(conjunct, wanted, &mut own).is_some() {
            literals.append(&mut own);
            choices.append(&mut expansion.choices);
        }
        expansion.choices.clear();
    }
    (literals, choices)
}

fn objects(atom: &Application, binding: &[u32]) -> Vec<u32> {
    atom.terms.iter().map(|term| term.object(binding)).collect()
}

struct Expansion<'a> {
    domain: &'a Domain,
    problem: &'a Problem,
    vocabulary: &'a Vocabulary,
    facts: FxHashSet<(u32, &'a [u32])>,
    binding: Vec<u32>,
    /// The derived predicates whose definitions it is in.
    unfolding: Vec<u32>,
    choices: Vec<Choice<'a>>,
    steps_left: usize,
}

impl<'a> Expansion<'a> {
    fn new(domain: &'a Domain, problem: &'a Problem, vocabulary: &'a Vocabulary) -> Self {
        let facts = problem.init.iter();
        Self {
            domain,
            problem,
            vocabulary,
            unfolding: Vec::new(),
            choices: Vec::new(),
            facts: facts.map(|f| (f.predicate, &f.objects[..])).collect(),
            binding: vec![0; problem.goal_slots],
            steps_left: MAX_STEPS,
        }
    }

    /// Like the functions below, it fails when the steps run out.
    fn visit(&mut self, formula: &'a Formula, wanted: bool, out: &mut Vec<Literal>) -> Option<()> {
        self.steps_left = self.steps_left.checked_sub(1)?;
        match (formula, wanted) {
            (Formula::Atom(atom), _) => {
                let literal = (atom.head, objects(atom, &self.binding), wanted);
                self.unfold(&literal, out)?;
                out.push(literal);
            }
            (Formula::Not(inner), _) => self.visit(inner, !wanted, out)?,
            (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                for part in parts {
                    self.visit(part, wanted, out)?;
                }
            }
            (Formula::Or(parts), true) | (Formula::And(parts), false) => {
                self.steps_left = self.steps_left.checked_sub(parts.len())?;
                let may_hold = |part: &&Formula| self.fixed_truth(part) != Some(!wanted);
                if let [only] = parts.iter().filter(may_hold).collect::<Vec<_>>()[..] {
                    self.visit(only, wanted, out)?;
                } else {
                    self.choose((formula, wanted));
                }
            }
            (Formula::Forall(variables, body), true)
            | (Formula::Exists(variables, body), false) => {
                self.for_each(variables, body, wanted, out)?;
            }
            _ => self.choose((formula, wanted)),
        }
        Some(())
    }

    fn choose(&mut self, formula: Signed<'a>) {
        if self.unfolding.is_empty() {
            let binding = self.binding.clone();
            self.choices.push(Choice { formula, binding });
        }
    }

    /// A derived atom is false only if all its axioms fail, and true only if its one axiom holds.
    fn unfold(&mut self, literal: &Literal, out: &mut Vec<Literal>) -> Option<()> {
        let (predicate, objects, wanted) = literal;
        let fits = |(variable, &object): (&Variable, &u32)| {
            self.problem.objects[object as usize].is_of(&variable.types)
        };
        let mut axioms = Vec::from_iter(self.domain.strata.iter().flatten());
        axioms.retain(|own| {
            own.predicate == *predicate && own.parameters.iter().zip(objects).all(fits)
        });
        if (*wanted && axioms.len() > 1) || self.unfolding.contains(predicate) {
            return Some(());
        }
        self.unfolding.push(*predicate);
        for axiom in axioms {
            let outer = std::mem::replace(&mut self.binding, objects.clone());
            self.binding.resize(axiom.slots, 0);
            self.visit(&axiom.body, *wanted, out)?;
            self.binding = outer;
        }
        self.unfolding.pop();
        Some(())
    }

    fn for_each(
        &mut self,
        variables: &[Variable],
        body: &'a Formula,
        wanted: bool,
        out: &mut Vec<Literal>,
    ) -> Option<()> {
        let Some((first, rest)) = variables.split_first() else {
            return self.visit(body, wanted, out);
        };
        for (object, index) in self.problem.objects.iter().zip(0..) {
            self.steps_left = self.steps_left.checked_sub(1)?;
            if object.is_of(&first.types) {
                self.binding[first.slot as usize] = index;
                self.for_each(rest, body, wanted, out)?;
            }
        }
        Some(())
    }

    /// The truth of a literal that no action changes.
    fn fixed_truth(&self, formula: &Formula) -> Option<bool> {
        match formula {
            Formula::Not(inner) => self.fixed_truth(inner).map(|truth| !truth),
            Formula::Equal(a, b) => Some(a.object(&self.binding) == b.object(&self.binding)),
            Formula::Atom(atom) if !self.vocabulary.is_fluent(atom.head) => {
                let objects = objects(atom, &self.binding);
                Some(self.facts.contains(&(atom.head, &objects[..])))
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::task::{Model, Task, Wish, random};

    fn lamps(goal: &str) -> Task {
        let domain =
            "(define (domain d) (:types lamp room) (:predicates (lit ?l) (spare ?l) (bright) (dim))
            (:derived (bright) (forall (?l - lamp) (lit ?l)))
            (:derived (dim) (exists (?l - lamp) (lit ?l)))
            (:action light :parameters (?l - lamp) :effect (lit ?l)))";
        let problem = format!(
            "(define (problem p) (:domain d) (:objects a b - lamp r - room)
             (:init (spare a)) (:goal {goal}))"
        );
        random::parse(domain, &problem)
    }

    fn literals(goal: &str) -> String {
        let task = lamps(goal);
        let goals = task.instance().goals.iter();
        let sign = |wanted: bool| if wanted { "" } else { "¬" };
        goals
            .map(|&(atom, wanted)| sign(wanted).to_owned() + &task.instance().atom_name(atom))
            .collect()
    }

    #[test]
    fn what_every_goal_state_needs_is_a_goal_literal_and_nothing_else_is() {
        for (goal, expected) in [
            ("(forall (?l - lamp) (lit ?l))", "(lit a)(lit b)"),
            ("(not (exists (?l - lamp) (lit ?l)))", "¬(lit a)¬(lit b)"),
            ("(forall (?l) (imply (spare ?l) (lit ?l)))", "(lit a)"),
            ("(forall (?l - lamp) (or (= ?l a) (lit ?l)))", "(lit b)"),
            ("(exists (?l - lamp) (lit ?l))", ""),
            ("(bright)", "(lit a)(lit b)(bright)"),
            ("(not (dim))", "¬(lit a)¬(lit b)¬(dim)"),
            ("(and (dim) (not (bright)))", "¬(bright)(dim)"),
            ("(or (lit a) (lit b))", ""),
        ] {
            assert_eq!(literals(goal), expected, "{goal}");
        }
    }

    #[test]
    fn each_conjunct_or_instance_with_a_choice_counts_once_and_shows_its_options() {
        for (goal, unmet, options) in [
            ("(exists (?l - lamp) (lit ?l))", 1, [2, 0]),
            (
                "(and (lit b) (exists (?l) (and (spare ?l) (lit ?l))))",
                2,
                [1, 0],
            ),
            ("(forall (?l - lamp) (or (lit ?l) (lit r)))", 2, [3, 0]),
            ("(forall (?l - lamp) (imply (lit ?l) (lit r)))", 0, [1, 2]),
            ("(or (spare a) (lit b))", 0, [0, 0]),
            ("(exists (?l - room) (spare ?l))", 1, [0, 0]),
        ] {
            let task = lamps(goal);
            let instance = task.instance();
            assert_eq!(instance.unmet_goals(&task.initial_state()), unmet, "{goal}");
            let count = |truth| instance.wished(0, Wish::new(truth, true)).len();
            assert_eq!([true, false].map(count), options, "{goal}");
        }
    }
}
