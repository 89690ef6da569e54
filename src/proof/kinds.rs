//! Kinds: the classes of objects that have the same types and markers.

use std::sync::Arc;

use indexmap::IndexSet;

use super::formula::{Kinds, Term, each_kind};
use super::work::{Gap, lacks};
use crate::task::{Model, Task, Vocabulary};

/// The symbol of a type, or of a marker: a static predicate that stands for a type.
pub(super) type Label = u32;

#[derive(Debug)]
pub(super) struct Taxonomy {
    pub vocabulary: Arc<Vocabulary>,
    pub markers: Vec<Label>,
    /// All labels of each kind.
    pub kinds: IndexSet<Vec<Label>>,
    /// The kind of each constant.
    pub constants: Vec<Kinds>,
}

impl Taxonomy {
    /// The kinds that occur in `tasks`, of which there is at least one.
    pub fn of(tasks: &[&Task]) -> Result<Self, Gap> {
        let mut taxonomy = Self {
            vocabulary: Arc::clone(tasks[0].instance().vocabulary()),
            markers: markers(tasks),
            kinds: IndexSet::new(),
            constants: Vec::new(),
        };
        for task in tasks {
            taxonomy.kinds.extend(taxonomy.labels(task));
        }
        if taxonomy.kinds.len() > Kinds::BITS as usize {
            return lacks(format!("there are over {} kinds of objects", Kinds::BITS));
        }
        let count = taxonomy.vocabulary.constants.len();
        let constants = |task: &Task| taxonomy.of_objects(task)[..count].to_vec();
        let first = constants(tasks[0]);
        if count > 0 && tasks.iter().any(|task| constants(task) != first) {
            return lacks("a constant is not of the same kind in all examples");
        }
        taxonomy.constants = first;
        Ok(taxonomy)
    }

    fn labels(&self, task: &Task) -> Vec<Vec<Label>> {
        let mut labels = vec![Vec::new(); task.problem.objects.len()];
        for label in self.all_labels() {
            for member in &task.instance().fixed[label as usize] {
                labels[member[0] as usize].push(label);
            }
        }
        labels
    }

    /// The markers, and then the types.
    pub fn all_labels(&self) -> impl Iterator<Item = Label> {
        let types = 0..self.vocabulary.types.len() as u32;
        (self.markers.iter().copied()).chain(types.map(|own| self.vocabulary.type_symbol(own)))
    }

    /// The kind of each object of one of the tasks that it was made from.
    pub fn of_objects(&self, task: &Task) -> Vec<Kinds> {
        let kind = |labels| self.kinds.get_index_of(&labels).map_or(0, |own| 1 << own);
        self.labels(task).into_iter().map(kind).collect()
    }

    pub fn all(&self) -> Kinds {
        (0..self.kinds.len()).map(|kind| 1 << kind).sum()
    }

    /// The kinds that have the label.
    pub fn with(&self, label: Label) -> Kinds {
        let kinds = self.kinds.iter().enumerate();
        (kinds.filter(|own| own.1.contains(&label)))
            .map(|own| 1 << own.0)
            .sum()
    }

    /// The kinds that are of any of the types.
    pub fn of_types(&self, types: &[u32]) -> Kinds {
        let each = types.iter().map(|&own| self.vocabulary.type_symbol(own));
        each.fold(0, |kinds, label| kinds | self.with(label))
    }

    /// The index of the type that a label stands for.
    pub fn type_of(&self, label: Label) -> Option<u32> {
        label.checked_sub(self.vocabulary.type_symbol(0))
    }

    /// The narrowest label that exactly these kinds have.
    pub fn label_for(&self, kinds: Kinds) -> Option<Label> {
        let depth = |&label: &Label| {
            let is_above = |own, above| self.vocabulary.is_subtype(own, above);
            let types = 0..self.vocabulary.types.len() as u32;
            (self.type_of(label)).map_or(usize::MAX, |own| {
                types.filter(|&up| is_above(own, up)).count()
            })
        };
        let exact = self.all_labels().filter(|&own| self.with(own) == kinds);
        exact.max_by_key(depth)
    }

    fn name(&self, label: Label) -> &str {
        match self.type_of(label) {
            Some(own) => &self.vocabulary.types[own as usize].name,
            None => self.vocabulary.symbol_name(label),
        }
    }

    /// The name of the narrowest label that these kinds share.
    pub fn stem(&self, kinds: Kinds) -> &str {
        let wider = self.all_labels().map(|own| self.with(own));
        let narrowest =
            (wider.filter(|own| own & kinds == kinds)).min_by_key(|own| own.count_ones());
        (narrowest.and_then(|own| self.label_for(own))).map_or("object", |own| self.name(own))
    }

    /// A word for the objects of exactly these kinds. A *plain* one is of no narrower kind.
    pub fn noun(&self, kinds: Kinds) -> String {
        match self.label_for(kinds) {
            _ if kinds == 0 => "nothing".to_owned(),
            Some(label) => self.name(label).to_owned(),
            None if kinds.is_power_of_two() => format!("plain-{}", self.stem(kinds)),
            None => Vec::from_iter(each_kind(kinds).map(|own| self.noun(own))).join("|"),
        }
    }

    /// The names of the types that no object has.
    pub fn absent(&self) -> impl Iterator<Item = &str> {
        (self.all_labels().filter(|&own| self.with(own) == 0)).map(|own| self.name(own))
    }

    pub fn constant(&self, index: u32) -> Term {
        Term::Object(index, self.constants[index as usize])
    }
}

/// Those of the laws, and in a domain that has some, the static predicates that hold of constants
/// alone. The laws need no marker there, since they give each constant a kind of its own.
fn markers(tasks: &[&Task]) -> Vec<Label> {
    let (domain, instance) = (&tasks[0].domain, tasks[0].instance());
    let mut markers = crate::made::markers(domain, tasks);
    let marks_constants = |&own: &Label| {
        let is_constant =
            |member: &Vec<u32>| member.len() == 1 && (member[0] as usize) < domain.constants.len();
        let members = &instance.fixed[own as usize];
        (!members.is_empty() && members.iter().all(is_constant))
            && tasks
                .iter()
                .all(|task| task.instance().fixed[own as usize] == *members)
    };
    let predicates = 0..domain.predicates.len() as Label * Label::from(!markers.is_empty());
    markers.extend(predicates.filter(marks_constants));
    markers
}
