//! Grounds the parts of a goal that leave a choice, with all that is static decided.

use super::choices::Need;
use super::goal_literals::Choice;
use super::query::{Columns, Facts, Query, Signed, conjuncts, static_part};
use super::{Instance, Pacer};
use crate::pddl::syntax::{Formula, Object, Variable};
use crate::support::{Limit, Limits};

/// The parts that all choices of a goal may have together, which take about 100 MB.
const MAX_PARTS: usize = 2_000_000;

/// Planning a join takes about as long as making this many parts.
const JOIN: usize = 16;

/// The choices that do not always hold. It fails with [`Limit::States`] if they are too large.
pub(super) fn ground(
    instance: &Instance,
    objects: &[Object],
    choices: &[Choice],
    limits: &Limits,
) -> Result<Vec<Need>, Limit> {
    let pacer = &Pacer::new(limits);
    let mut grounder = Grounder {
        facts: Facts {
            instance,
            objects,
            columns: &Columns::new(&instance.vocabulary),
            atoms: &[],
            pacer: Some(pacer),
        },
        pacer,
        parts: 0,
    };
    let ground = |choice: &Choice| grounder.need(choice.formula, &choice.binding);
    let mut needs = Vec::from_iter(choices.iter().map(ground));
    needs.retain(|need| need.constant() != Some(true));
    pacer.result().map(|()| needs)
}

struct Grounder<'a> {
    facts: Facts<'a>,
    pacer: &'a Pacer<'a>,
    parts: usize,
}

impl Grounder<'_> {
    fn need(&mut self, (formula, sign): Signed, binding: &[u32]) -> Need {
        self.parts += 1;
        if self.parts > MAX_PARTS {
            self.pacer.stop(Limit::States(MAX_PARTS));
        }
        match formula {
            Formula::Atom(atom) if self.facts.instance.vocabulary.is_fluent(atom.head) => {
                Need::Literal(self.facts.ground(atom, binding), sign)
            }
            Formula::Atom(atom) => Need::of(self.facts.is_fact(atom, binding) == sign),
            Formula::Equal(a, b) => Need::of((a.object(binding) == b.object(binding)) == sign),
            Formula::Not(inner) => self.need((inner, !sign), binding),
            Formula::And(parts) | Formula::Or(parts) => {
                let parts = parts.iter().map(|part| self.need((part, sign), binding));
                Need::joined(matches!(formula, Formula::And(_)) == sign, parts.collect())
            }
            Formula::Exists(variables, body) => {
                self.instances(variables, (body, true), sign, binding)
            }
            Formula::Forall(variables, body) => {
                self.instances(variables, (body, false), !sign, binding)
            }
        }
    }

    /// That some values of the variables give the body its truth value, or that none do.
    fn instances(
        &mut self,
        variables: &[Variable],
        body: Signed,
        some: bool,
        outer: &[u32],
    ) -> Need {
        let (facts, vocabulary) = (self.facts, &self.facts.instance.vocabulary);
        let (statics, rest) = static_part(conjuncts(body), vocabulary);
        self.parts += JOIN;
        if rest.is_empty() {
            let query = Query::projected(variables, 0, (&statics, true), vocabulary);
            return Need::of(facts.satisfy(&query, &mut outer.to_vec()) == some);
        }
        let query = Query::new(variables, (&statics, true), vocabulary);
        let mut instances = Vec::new();
        facts.for_each(&query, &mut outer.to_vec(), |binding| {
            let parts = rest
                .iter()
                .map(|own| self.need((own.0, own.1 == some), binding));
            instances.push(Need::joined(some, parts.collect()));
        });
        Need::joined(!some, instances)
    }
}
