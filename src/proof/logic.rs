//! A domain in the logic: its relations, the kinds of their arguments, and its actions.

use std::sync::Arc;

use super::formula::{
    Block, Formula, Kinds, Relation, Term, Variable, and, atom, equal, exists, forall, implies, is,
    not, or, pairs, truth,
};
use super::kinds::Taxonomy;
use super::step::{Effect, Step};
use super::work::{Gap, lacks};
use crate::pddl::Domain;
use crate::pddl::syntax::{self, Cost, Fact};
use crate::task::Task;
use crate::task::query::conjuncts;

/// A join tells its variables apart by bits, and some formulas are made of two copies of another.
pub(super) const MAX_VARIABLES: usize = 60;

/// The atoms of the goal, if the problem is of the form that all theorems speak of. If it is not,
/// the sentence that it breaks.
pub(super) fn goal_atoms(task: &Task) -> Result<Vec<Fact>, &'static str> {
    let (domain, problem) = (&task.domain, &task.problem);
    let fact = |(part, sign): (&syntax::Formula, bool)| match part {
        syntax::Formula::Atom(own) if sign && !domain.derived[own.head as usize] => Ok(Fact {
            predicate: own.head,
            objects: own.terms.iter().map(|term| term.object(&[])).collect(),
        }),
        _ => Err("the goal is a conjunction of atoms, none of them negated or derived"),
    };
    let goals = conjuncts((&problem.goal, true)).into_iter().map(fact);
    let goals = goals.collect::<Result<Vec<_>, _>>()?;
    let is_well_typed = |fact: &Fact| {
        let declared = &domain.predicates[fact.predicate as usize].parameters;
        (fact.objects.iter().zip(declared))
            .all(|(&object, own)| problem.objects[object as usize].is_of(&own.types))
    };
    let effects = domain.schemas.iter().flat_map(|own| &own.effects);
    let mut costs = effects.flat_map(|own| &own.costs);
    if !problem.init.iter().chain(&goals).all(is_well_typed) {
        Err("the objects of each atom have the types that its predicate declares")
    } else if problem.has_costs && costs.any(|own| matches!(own, Cost::Function(_))) {
        Err("no action's cost is a function, whose value a problem may leave out")
    } else {
        Ok(goals)
    }
}

/// The relations are the predicates in their order, then their goal versions, then the closures.
#[derive(Debug)]
pub(super) struct Logic {
    pub domain: Arc<Domain>,
    pub taxonomy: Taxonomy,
    /// For each relation, the kinds that can stand at each place. `None` if it has no atom.
    pub signatures: Vec<Option<Vec<Kinds>>>,
    /// The static steps of each closure. Their variables are a key, and the two ends of a step.
    pub closures: Vec<Block>,
    /// One for each schema.
    pub actions: Vec<Step>,
    /// The same, before the signatures have narrowed them.
    pub written: Vec<Step>,
    /// For each predicate, whether an action can change it.
    changing: Vec<bool>,
}

impl Logic {
    /// The logic of problems like `examples`. A predicate has the kinds that it has in them, and
    /// those that the actions can give it.
    pub fn like(examples: &[&Task]) -> Result<Self, Gap> {
        let mut logic = Self::new(examples, true)?;
        while logic.widen() {}
        logic.actions = logic
            .actions
            .iter()
            .map(|own| logic.narrowed(own))
            .collect();
        Ok(logic)
    }

    /// The logic of one problem, which takes only the kinds of its goals from it.
    pub fn of(task: &Task) -> Result<Self, Gap> {
        Self::new(&[task], false)
    }

    fn new(tasks: &[&Task], is_narrow: bool) -> Result<Self, Gap> {
        let domain = Arc::clone(&tasks[0].domain);
        let count = domain.predicates.len();
        let mut logic = Self {
            taxonomy: Taxonomy::of(tasks)?,
            signatures: vec![None; 2 * count],
            closures: Vec::new(),
            actions: Vec::new(),
            written: Vec::new(),
            changing: vec![false; count],
            domain: Arc::clone(&domain),
        };
        for task in tasks {
            let goals =
                goal_atoms(task).or_else(|rule| lacks(format!("a theorem needs that {rule}")))?;
            let kinds = logic.taxonomy.of_objects(task);
            let start = task.problem.init.iter().filter(|_| is_narrow);
            for (fact, offset) in
                (start.map(|own| (own, 0))).chain(goals.iter().map(|own| (own, count)))
            {
                let kinds = fact.objects.iter().map(|&own| kinds[own as usize]);
                logic.allow(offset + fact.predicate as usize, kinds);
            }
        }
        for schema in &domain.schemas {
            let step = logic.action(schema)?.without_idle_effects();
            for effect in &step.effects {
                logic.changing[effect.relation] = true;
            }
            logic.written.push(step.clone());
            logic.actions.push(step);
        }
        for predicate in 0..count {
            let mut kinds = logic.declared(predicate);
            match is_narrow {
                true if logic.changing[predicate] => kinds.fill(0),
                true => {}
                false => kinds.fill(logic.taxonomy.all()),
            }
            logic.signatures[predicate].get_or_insert(kinds);
        }
        Ok(logic)
    }

    /// The kinds that the types of a predicate allow.
    pub fn declared(&self, predicate: Relation) -> Vec<Kinds> {
        let parameters = self.domain.predicates[predicate].parameters.iter();
        parameters
            .map(|own| self.taxonomy.of_types(&own.types))
            .collect()
    }

    /// Says whether the signature has grown.
    fn allow(&mut self, relation: Relation, kinds: impl ExactSizeIterator<Item = Kinds>) -> bool {
        let signature = self.signatures[relation].get_or_insert_with(|| vec![0; kinds.len()]);
        let mut has_grown = false;
        for (own, more) in signature.iter_mut().zip(kinds) {
            has_grown |= more & !*own != 0;
            *own |= more;
        }
        has_grown
    }

    /// Allows all that an action can add to a state within the signatures.
    fn widen(&mut self) -> bool {
        let mut has_grown = false;
        for action in self.actions.clone() {
            for effect in action.effects.iter().filter(|own| own.adds) {
                let given = and([action.precondition.clone(), effect.condition.clone()]);
                let kinds = Vec::from_iter(
                    effect
                        .terms
                        .iter()
                        .map(|&own| self.kinds_given(own, &given)),
                );
                has_grown |= self.allow(effect.relation, kinds.into_iter());
            }
        }
        has_grown
    }

    /// The kinds that `term` can have where `given` holds.
    fn kinds_given(&self, term: Term, given: &Formula) -> Kinds {
        let allowed = |part: &Formula| match part {
            Formula::Is(own, kinds) if *own == term => *kinds,
            Formula::Atom(relation, terms) => (terms.iter().zip(self.signature(*relation)))
                .filter(|own| *own.0 == term)
                .fold(Kinds::MAX, |kinds, own| kinds & own.1),
            _ => Kinds::MAX,
        };
        (given.conjuncts().iter()).fold(term.kinds(), |kinds, part| kinds & allowed(part))
    }

    fn narrow(&self, variables: &[Variable], given: &Formula) -> Vec<Variable> {
        let narrow = |&own: &Variable| Variable::new(self.kinds_given(own.into(), given));
        variables.iter().map(narrow).collect()
    }

    fn narrowed(&self, action: &Step) -> Step {
        let mut step = action.on(&self.narrow(&action.parameters, &action.precondition));
        step.precondition = self.tidy(&step.precondition);
        for effect in &mut step.effects {
            let variables = self.narrow(&effect.variables, &effect.condition);
            let map = pairs(&effect.variables, &variables);
            effect.condition = self.tidy(&effect.condition.substitute(&map));
            effect.terms = effect
                .terms
                .iter()
                .map(|own| own.substitute(&map))
                .collect();
            effect.variables = variables;
        }
        step
    }

    /// The kinds at each place. There are no places if the relation has no atom.
    pub fn signature(&self, relation: Relation) -> &[Kinds] {
        self.signatures[relation].as_deref().unwrap_or_default()
    }

    /// Whether an atom over such terms can be true.
    pub fn fits(&self, relation: Relation, terms: &[Term]) -> bool {
        (self.signatures[relation].as_ref())
            .is_some_and(|own| own.iter().zip(terms).all(|own| own.0 & own.1.kinds() != 0))
    }

    /// An equivalent within the signatures, without what they rule out.
    pub fn tidy(&self, formula: &Formula) -> Formula {
        match formula {
            Formula::Atom(relation, terms) if !self.fits(*relation, terms) => truth(false),
            Formula::Atom(..) | Formula::Equal(..) | Formula::Is(..) => formula.clone(),
            Formula::Not(inner) => not(self.tidy(inner)),
            Formula::And(parts) => and(parts.iter().map(|part| self.tidy(part))),
            Formula::Exists(block) => {
                let variables = self.narrow(&block.variables, &block.body());
                exists(&variables, self.tidy(&block.at(&variables)))
            }
        }
    }

    pub fn predicates(&self) -> usize {
        self.domain.predicates.len()
    }

    pub fn goal_of(&self, predicate: Relation) -> Relation {
        self.predicates() + predicate
    }

    pub fn can_change(&self, relation: Relation) -> bool {
        self.changing.get(relation) == Some(&true)
    }

    pub fn is_static(&self, formula: &Formula) -> bool {
        !formula.uses(|relation| self.can_change(relation))
    }

    /// The predicates that stand for themselves: neither markers nor derived.
    pub fn basic_predicates(&self) -> impl Iterator<Item = Relation> {
        let is_marker = |own: usize| self.taxonomy.markers.contains(&(own as u32));
        (0..self.predicates()).filter(move |&own| !self.domain.derived[own] && !is_marker(own))
    }

    /// The predicates that a goal can have.
    pub fn goal_predicates(&self) -> impl Iterator<Item = Relation> {
        (0..self.predicates()).filter(|&own| self.signatures[self.goal_of(own)].is_some())
    }

    /// New variables for the places of a relation.
    pub fn variables_for(&self, relation: Relation) -> Vec<Variable> {
        let kinds = self.signature(relation).iter();
        kinds.map(|&own| Variable::new(own)).collect()
    }

    /// That the goal asks for this atom, and it is false.
    pub fn is_unmet(&self, predicate: Relation, terms: &[Term]) -> Formula {
        let wanted = atom(self.goal_of(predicate), terms);
        and([wanted, not(self.basic(predicate, terms))])
    }

    /// The unmet goals of one of the [goal predicates](Self::goal_predicates).
    pub fn unmet(&self, predicate: Relation) -> Block {
        let variables = self.variables_for(self.goal_of(predicate));
        let terms = Vec::from_iter(variables.iter().map(|&own| own.into()));
        Block::new(&variables, &self.is_unmet(predicate, &terms))
    }

    pub fn is_goal(&self) -> Formula {
        not(or(self.goal_predicates().map(|own| self.unmet(own).some())))
    }

    /// The steps of a relation, if it is a closure.
    pub fn steps_of(&self, relation: Relation) -> Option<&Block> {
        (relation.checked_sub(2 * self.predicates())).map(|index| &self.closures[index])
    }

    /// The relation of zero or more `steps`. Every object leads to itself.
    pub fn closure(&mut self, steps: Block) -> Relation {
        let kinds = |own: &Block| Vec::from_iter(own.variables.iter().map(|own| own.kinds));
        let is_same =
            |own: &Block| kinds(own) == kinds(&steps) && own.at(&steps.variables) == steps.body();
        let index = self.closures.iter().position(is_same).unwrap_or_else(|| {
            self.signatures
                .push(Some(vec![self.taxonomy.all(); steps.variables.len()]));
            self.closures.push(steps);
            self.closures.len() - 1
        });
        2 * self.predicates() + index
    }

    /// All that the solver knows of a closure: it is reflexive and transitive, and has the steps.
    pub fn axioms_of(&self, relation: Relation) -> Vec<Formula> {
        let Some(steps) = self.steps_of(relation) else {
            return Vec::new();
        };
        let Some((key, &[x, y])) = steps.variables.split_last_chunk() else {
            return Vec::new();
        };
        let z = y.copy();
        let all = |more: &[Variable], body| forall(&[key, more].concat(), body);
        let leads = |from, to| atom(relation, &[key, &[from, to]].concat());
        vec![
            all(&[x], leads(x, x)),
            all(&[x, y], implies(steps.body(), leads(x, y))),
            all(
                &[x, y, z],
                implies(and([leads(x, y), leads(y, z)]), leads(x, z)),
            ),
        ]
    }

    fn basic(&self, predicate: Relation, terms: &[Term]) -> Formula {
        match self.taxonomy.markers.contains(&(predicate as u32)) {
            true => is(terms[0], self.taxonomy.with(predicate as u32)),
            false => atom(predicate, terms),
        }
    }

    /// That the predicate holds of the terms. A derived one is replaced by its definition.
    pub fn holds(&self, predicate: Relation, terms: &[Term]) -> Result<Formula, Gap> {
        Reader::new(self).atom(predicate, terms)
    }

    fn action(&self, schema: &syntax::Schema) -> Result<Step, Gap> {
        let mut reader = Reader::new(self);
        let parameters = reader.declare(&schema.parameters)?;
        let precondition = reader.formula(&schema.precondition)?;
        let mut effects = Vec::new();
        for effect in &schema.effects {
            let variables = reader.declare(&effect.variables)?;
            let condition = reader.formula(&effect.condition)?;
            for (atoms, adds) in [(&effect.adds, true), (&effect.deletes, false)] {
                effects.extend(atoms.iter().map(|own| Effect {
                    variables: variables.clone(),
                    condition: condition.clone(),
                    relation: own.head as usize,
                    terms: reader.terms(&own.terms),
                    adds,
                }));
            }
            reader.scope.truncate(parameters.len());
        }
        Ok(Step {
            parameters,
            precondition,
            effects,
        })
    }
}

/// Unfolding definitions can double a formula with each of them, so their number is bounded.
const MAX_UNFOLDINGS: usize = 200;

/// Translates PDDL conditions.
struct Reader<'a> {
    logic: &'a Logic,
    /// The term in each slot. A later entry hides an earlier one.
    scope: Vec<(u32, Term)>,
    /// The derived predicates whose definitions it is in.
    unfolding: Vec<Relation>,
    unfolded: usize,
}

impl<'a> Reader<'a> {
    fn new(logic: &'a Logic) -> Self {
        Self {
            logic,
            scope: Vec::new(),
            unfolding: Vec::new(),
            unfolded: 0,
        }
    }

    fn declare(&mut self, variables: &[syntax::Variable]) -> Result<Vec<Variable>, Gap> {
        if self.scope.len() + variables.len() > MAX_VARIABLES {
            return lacks(format!("a condition has over {MAX_VARIABLES} variables"));
        }
        let declare = |own: &syntax::Variable| {
            let variable = Variable::new(self.logic.taxonomy.of_types(&own.types));
            self.scope.push((own.slot, variable.into()));
            variable
        };
        Ok(variables.iter().map(declare).collect())
    }

    fn terms(&self, terms: &[syntax::Term]) -> Vec<Term> {
        let term = |term: &syntax::Term| match *term {
            syntax::Term::Object(index) => self.logic.taxonomy.constant(index),
            syntax::Term::Variable(slot) => {
                let found = self.scope.iter().rfind(|own| own.0 == slot);
                found.expect("the reader of PDDL has checked each scope").1
            }
        };
        terms.iter().map(term).collect()
    }

    fn formula(&mut self, formula: &syntax::Formula) -> Result<Formula, Gap> {
        use syntax::Formula::{And, Atom, Equal, Exists, Forall, Not, Or};
        Ok(match formula {
            Atom(own) => self.atom(own.head as usize, &self.terms(&own.terms))?,
            Equal(one, other) => {
                let terms = self.terms(&[*one, *other]);
                equal(terms[0], terms[1])
            }
            Not(inner) => not(self.formula(inner)?),
            And(parts) | Or(parts) => {
                let parts = parts.iter().map(|part| self.formula(part));
                let parts = parts.collect::<Result<Vec<_>, _>>()?;
                if matches!(formula, And(_)) {
                    and(parts)
                } else {
                    or(parts)
                }
            }
            Exists(variables, body) | Forall(variables, body) => {
                let outer = self.scope.len();
                let (variables, body) = (self.declare(variables)?, self.formula(body)?);
                self.scope.truncate(outer);
                match formula {
                    Exists(..) => exists(&variables, body),
                    _ => forall(&variables, body),
                }
            }
        })
    }

    fn atom(&mut self, predicate: Relation, terms: &[Term]) -> Result<Formula, Gap> {
        let Logic {
            domain, taxonomy, ..
        } = self.logic;
        if !domain.derived[predicate] {
            return Ok(self.logic.basic(predicate, terms));
        }
        let name = &domain.predicates[predicate].name;
        self.unfolded += 1;
        if self.unfolding.contains(&predicate) {
            return lacks(format!("the derived predicate `{name}` is recursive"));
        } else if self.unfolded > MAX_UNFOLDINGS {
            return lacks(format!("the definition of `{name}` is too large to unfold"));
        }
        self.unfolding.push(predicate);
        let mut cases = Vec::new();
        let axioms = domain.strata.iter().flatten();
        for axiom in axioms.filter(|own| own.predicate as usize == predicate) {
            let given = axiom.parameters.iter().zip(terms);
            let scope = given.clone().map(|(own, &term)| (own.slot, term)).collect();
            let outer = std::mem::replace(&mut self.scope, scope);
            let fit = given.map(|(own, &term)| is(term, taxonomy.of_types(&own.types)));
            cases.push(and(fit.chain([self.formula(&axiom.body)?])));
            self.scope = outer;
        }
        self.unfolding.pop();
        Ok(or(cases))
    }
}
