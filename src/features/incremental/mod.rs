//! Feature values in states that differ little from one root state.
//!
//! A [`Tracker`] holds what every sub-expression denotes at the root. To evaluate a feature
//! elsewhere it passes the difference up through that feature's gates, and undoes it afterwards.
//! The plain twin is [`Evaluator`](super::Evaluator).

mod circuit;
mod distance;
mod gate;
mod joins;
mod sets;
#[cfg(test)]
mod tests;
mod update;

pub(crate) use circuit::Circuit;
use circuit::Measure;
use distance::Field;
use gate::GateId;
use update::Sets;

use super::Value;
use crate::support::{Limit, Limits};
use crate::task::{Choices, Difference, GoalCounter, State, SymbolKind};

pub(crate) struct Tracker<'a> {
    circuit: &'a Circuit<'a>,
    goals: &'a GoalCounter,
    choices: Choices,
    sets: Sets<'a>,
    fields: Vec<Field>,
    /// The values at the root.
    values: Vec<Value>,
    /// The root, if a procedure needs whole states.
    root: Option<State>,
    /// The gates that have followed the difference on trial, as a list and as flags.
    tried: Vec<GateId>,
    is_tried: Vec<bool>,
}

impl<'a> Tracker<'a> {
    pub fn new(
        circuit: &'a Circuit<'a>,
        goals: &'a GoalCounter,
        root: &State,
        limits: &'a Limits,
    ) -> Result<Self, Limit> {
        // The tracker starts in the state in which no fluent atom is true.
        let instance = circuit.instance;
        let values = circuit.outputs.iter().map(|output| match output.measure {
            Measure::Nullary(symbol) => Value::from(!instance.fixed[symbol as usize].is_empty()),
            Measure::Goals => instance.unmet_goals(&State::default()) as Value,
            _ => super::INFINITY,
        });
        let mut tracker = Self {
            circuit,
            goals,
            choices: match circuit
                .outputs
                .iter()
                .any(|own| matches!(own.measure, Measure::Goals))
            {
                true => Choices::new(&instance.choices),
                false => Choices::default(),
            },
            sets: Sets::new(circuit, limits),
            fields: circuit.outputs.iter().map(|_| Field::default()).collect(),
            values: values.collect(),
            root: circuit.has_procedure().then(State::default),
            tried: Vec::new(),
            is_tried: vec![false; circuit.gates.len()],
        };
        for &gate in &circuit.needed {
            tracker.sets.fill(gate)?;
        }
        tracker.commit(Difference {
            added: root.atoms(),
            deleted: &[],
        })?;
        Ok(tracker)
    }

    /// The values at the root.
    pub fn values(&self) -> &[Value] {
        &self.values
    }

    /// The value of a feature in the state that differs from the root by `change`.
    /// Calls must name the same change until [`undo`](Self::undo).
    pub fn value(&mut self, feature: usize, change: Difference) -> Result<Value, Limit> {
        for &gate in &self.circuit.outputs[feature].gates {
            if !std::mem::replace(&mut self.is_tried[gate], true) {
                self.tried.push(gate);
                self.sets.update(gate, change, false)?;
            }
        }
        Ok(self.measure(feature, change))
    }

    /// Returns to the root.
    pub fn undo(&mut self) {
        for gate in self.tried.drain(..) {
            self.is_tried[gate] = false;
            self.sets.undo(gate);
        }
    }

    /// Makes the state that differs from the root by `change` the root.
    pub fn commit(&mut self, change: Difference) -> Result<(), Limit> {
        for &gate in &self.circuit.needed {
            self.sets.update(gate, change, true)?;
        }
        for (feature, output) in self.circuit.outputs.iter().enumerate() {
            self.values[feature] = self.measure(feature, change);
            if let Measure::Distance { edges, to, .. } = output.measure
                && (self.sets.has_changed(edges.forward) || self.sets.has_changed(to))
            {
                self.fields[feature] = Field::default();
            }
        }
        for &gate in &self.circuit.needed {
            self.sets.concepts[gate].changes.clear();
            self.sets.roles[gate].changes.clear();
            self.sets.relations[gate].commit();
        }
        self.choices.commit(change.literals());
        self.root = self.root.as_ref().map(|root| change.applied_to(root));
        Ok(())
    }

    fn measure(&mut self, feature: usize, change: Difference) -> Value {
        let (instance, at_root) = (self.circuit.instance, self.values[feature]);
        match self.circuit.outputs[feature].measure {
            Measure::Count(gate) => Value::try_from(self.sets.len(gate)).unwrap_or(Value::MAX),
            Measure::Empty(gate) => Value::from(self.sets.len(gate) == 0),
            Measure::Nonempty(gate) => Value::from(self.sets.len(gate) > 0),
            Measure::Nullary(symbol) => {
                let is_fluent = instance.vocabulary.symbol(symbol).kind == SymbolKind::Fluent;
                at_root ^ Value::from(is_fluent && change.touches(instance.pack(symbol, [])))
            }
            Measure::Goals => {
                let more = self.choices.commit(change.literals());
                self.choices.commit(change.reversed().literals());
                at_root.wrapping_add_signed(self.goals.change(change) + more)
            }
            Measure::Distance {
                kind,
                from,
                edges,
                to,
            } => {
                if [from, edges.forward, to]
                    .iter()
                    .any(|&gate| self.sets.has_changed(gate))
                {
                    distance::distance(
                        &mut self.sets,
                        &mut self.fields[feature],
                        instance,
                        kind,
                        from,
                        edges,
                        to,
                    )
                } else {
                    at_root
                }
            }
            Measure::Procedure(ref procedure) => {
                let value = |root| procedure.value(instance, &change.applied_to(root));
                let most = if procedure.is_boolean() {
                    1
                } else {
                    Value::MAX
                };
                self.root.as_ref().map_or(at_root, value).min(most)
            }
        }
    }
}
