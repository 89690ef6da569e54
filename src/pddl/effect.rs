//! Effects, flattened: each has its own variables and condition, and only literals and costs.

use super::formula::Scope;
use super::sexp::Sexp;
use super::syntax::{Application, Cost, Effect, Formula, Variable};
use crate::support::InputError;

/// Reads the `:effect` of an action.
pub(super) fn effects(scope: &mut Scope<'_>, item: Sexp<'_>) -> Result<Vec<Effect>, InputError> {
    let mut reader = Reader {
        scope,
        variables: Vec::new(),
        conditions: Vec::new(),
        effects: Vec::new(),
    };
    reader.group(item)?;
    Ok(reader.effects)
}

/// Reads a number that is not negative.
pub(super) fn amount(item: Sexp<'_>) -> Result<f64, InputError> {
    match item.word().and_then(|word| word.parse::<f64>().ok()) {
        Some(number) if number < 0.0 => Err(item.error("a cost cannot be negative")),
        Some(number) if number.is_finite() => Ok(number),
        _ => Err(item.expected("a number")),
    }
}

/// Whether `item` is `(total-cost)`. Some files leave the parentheses out.
pub(super) fn is_total_cost(item: Sexp<'_>) -> bool {
    let alone = item.items().is_none_or(|items| items.count() == 1);
    alone && item.word().or(item.keyword()) == Some("total-cost")
}

struct Reader<'a, 'b> {
    scope: &'a mut Scope<'b>,
    /// Those of the `forall`s around the place being read.
    variables: Vec<Variable>,
    /// Those of the `when`s around it.
    conditions: Vec<Formula>,
    effects: Vec<Effect>,
}

impl Reader<'_, '_> {
    /// Reads what happens under the present variables and conditions.
    fn group(&mut self, item: Sexp<'_>) -> Result<(), InputError> {
        let position = self.effects.len();
        let mut effect = Effect {
            variables: Vec::new(),
            condition: Formula::And(Vec::new()),
            adds: Vec::new(),
            deletes: Vec::new(),
            costs: Vec::new(),
        };
        self.part(item, &mut effect)?;
        if !(effect.adds.is_empty() && effect.deletes.is_empty() && effect.costs.is_empty()) {
            // The copies may be far larger than their text.
            self.conditions.iter().try_for_each(|_| item.poll())?;
            effect.variables.clone_from(&self.variables);
            effect.condition = Formula::And(self.conditions.clone());
            self.effects.insert(position, effect);
        }
        Ok(())
    }

    fn part(&mut self, item: Sexp<'_>, effect: &mut Effect) -> Result<(), InputError> {
        if item.is_empty() {
            return Ok(());
        }
        let (keyword, _, mut operands) = item.split("an effect such as `(and …)`")?;
        match keyword {
            "and" => operands.try_for_each(|operand| self.part(operand, effect))?,
            "forall" => {
                let [list, body] = item.operands("(forall (?x…) EFFECT)")?;
                let variables = self.scope.bind(list.list("a list of variables")?)?;
                let outer = self.variables.len();
                self.variables.extend_from_slice(&variables);
                self.group(body)?;
                self.variables.truncate(outer);
                self.scope.unbind(&variables);
            }
            "when" => {
                let [condition, body] = item.operands("(when CONDITION EFFECT)")?;
                let outer = self.conditions.len();
                match self.scope.formula(condition)? {
                    Formula::And(parts) => self.conditions.extend(parts),
                    condition => self.conditions.push(condition),
                }
                self.group(body)?;
                self.conditions.truncate(outer);
            }
            "not" => {
                let [atom] = item.operands("(not ATOM)")?;
                effect.deletes.push(self.changed_atom(atom)?);
            }
            "increase" if operands.next().is_some_and(is_total_cost) => {
                let [_, cost] = item.operands("(increase (total-cost) AMOUNT)")?;
                effect.costs.push(match cost.word() {
                    Some(_) => Cost::Constant(amount(cost)?),
                    None => Cost::Function(self.scope.function(cost)?),
                });
            }
            _ => effect.adds.push(self.changed_atom(item)?),
        }
        Ok(())
    }

    fn changed_atom(&self, item: Sexp<'_>) -> Result<Application, InputError> {
        let atom = self.scope.atom(item)?;
        if self.scope.domain.derived[atom.head as usize] {
            let name = &self.scope.domain.predicates[atom.head as usize].name;
            return Err(item.error(format!("`{name}` is derived, so no action can change it")));
        }
        Ok(atom)
    }
}
