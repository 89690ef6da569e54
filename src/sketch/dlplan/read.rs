//! Reads both of DLPlan's syntaxes: features by name, and the older one by index.

use indexmap::IndexSet;

use super::changes::Demands;
use crate::features::expr::{Op, Sort};
use crate::features::scanner::{Scanner, Span};
use crate::features::{Definition, Expr};
use crate::sketch::draft::{Draft, MAX_RULES};
use crate::sketch::{Condition, Effect, Rule, names};
use crate::support::InputError;

/// Each section of features, their sort, and whether they go by name.
const SECTIONS: [(&str, Sort, bool); 6] = [
    (":booleans", Sort::Boolean, true),
    (":numericals", Sort::Numerical, true),
    (":concepts", Sort::Concept, true),
    (":roles", Sort::Role, true),
    (":boolean_features", Sort::Boolean, false),
    (":numerical_features", Sort::Numerical, false),
];

const CONDITIONS: [(&str, Sort, Condition); 6] = [
    (":c_b_pos", Sort::Boolean, Condition::Positive),
    (":c_b_neg", Sort::Boolean, Condition::Zero),
    (":c_n_gt", Sort::Numerical, Condition::Positive),
    (":c_n_eq", Sort::Numerical, Condition::Zero),
    (":c_c_gt", Sort::Concept, Condition::Positive),
    (":c_c_eq", Sort::Concept, Condition::Zero),
];

const EFFECTS: [(&str, Sort, &[Effect]); 15] = {
    use Effect::{Falls, Positive, Rises, Unchanged, Zero};
    [
        (":e_b_pos", Sort::Boolean, &[Positive]),
        (":e_b_neg", Sort::Boolean, &[Zero]),
        (":e_b_bot", Sort::Boolean, &[Unchanged]),
        (":e_n_inc", Sort::Numerical, &[Rises]),
        (":e_n_dec", Sort::Numerical, &[Falls]),
        (":e_n_bot", Sort::Numerical, &[Unchanged]),
        (":e_n_inc_bot", Sort::Numerical, &[Rises, Unchanged]),
        (":e_n_dec_bot", Sort::Numerical, &[Falls, Unchanged]),
        (":e_n_gt", Sort::Numerical, &[Positive]),
        (":e_n_eq", Sort::Numerical, &[Zero]),
        (":e_c_inc", Sort::Concept, &[Rises]),
        (":e_c_dec", Sort::Concept, &[Falls]),
        (":e_c_bot", Sort::Concept, &[Unchanged]),
        (":e_c_gt", Sort::Concept, &[Positive]),
        (":e_c_eq", Sort::Concept, &[Zero]),
    ]
};

pub(in crate::sketch) fn read(
    scanner: &mut Scanner<'_>,
    draft: &mut Draft,
) -> Result<(), InputError> {
    scanner.expect("(")?;
    if !scanner.eat(":policy") {
        let help =
            "a sketch in DLPlan's syntax starts with `(:policy`; is this a PDDL file or a plan?";
        return Err(scanner.expected("`:policy`").with_help(help));
    }
    let mut reader = Reader {
        scanner,
        draft,
        keys: IndexSet::new(),
    };
    while reader.opens()? {
        reader.section()?;
    }
    reader.scanner.finish("policy")?;

    let sketch = &mut draft.sketch;
    let distinct: IndexSet<&String> = sketch.names.iter().collect();
    if distinct.len() < sketch.names.len() || !distinct.iter().all(|name| names::is_valid(name)) {
        sketch.names = names::invent(&sketch.features, None);
    }
    for rule in &mut sketch.rules {
        rule.effects.resize(sketch.names.len(), Effect::Any);
    }
    Ok(())
}

struct Reader<'a, 'b> {
    scanner: &'b mut Scanner<'a>,
    draft: &'b mut Draft,
    /// How rules refer to each feature. Each sort has names or indices of its own.
    keys: IndexSet<(Sort, String)>,
}

impl Reader<'_, '_> {
    /// Whether another member of the list opens, and not the list closes.
    fn opens(&mut self) -> Result<bool, InputError> {
        if self.scanner.eat("(") {
            Ok(true)
        } else if self.scanner.eat(")") {
            Ok(false)
        } else {
            Err(self.scanner.expected("`(` or `)`"))
        }
    }

    /// Reads one of the keywords of `table`, and gives the rest of its row.
    fn keyword<T: Copy>(
        &mut self,
        what: &str,
        table: &[(&str, Sort, T)],
    ) -> Result<(Sort, T), InputError> {
        let (word, span) = self.scanner.word(&format!("the keyword of the {what}"))?;
        let row = table.iter().find(|row| row.0 == word);
        row.map(|&(_, sort, meaning)| (sort, meaning))
            .ok_or_else(|| {
                let error = self.scanner.error(span, format!("unknown {what} `{word}`"));
                error.suggest(word, table.iter().map(|row| row.0))
            })
    }

    fn section(&mut self) -> Result<(), InputError> {
        let start = self.scanner.position();
        if self.scanner.eat(":rule") {
            return self.rule(self.scanner.since(start));
        }
        let (sort, named) = self.keyword("section", &SECTIONS)?;
        while !self.scanner.eat(")") {
            if named {
                self.scanner.expect("(")?;
                let (key, span) = self.scanner.word("the name of a feature")?;
                self.feature(sort, key.to_owned(), key.to_owned(), span)?;
                self.scanner.expect(")")?;
            } else {
                let index = self.keys.iter().filter(|key| key.0 == sort).count();
                let letter = if sort == Sort::Boolean { 'b' } else { 'n' };
                let at = self.scanner.position();
                self.feature(sort, index.to_string(), format!("{letter}{index}"), at..at)?;
            }
        }
        Ok(())
    }

    fn feature(
        &mut self,
        sort: Sort,
        key: String,
        name: String,
        at: Span,
    ) -> Result<(), InputError> {
        let mut text = self.scanner.quoted()?;
        let expr = self.draft.expr(&mut text, &[sort])?;
        text.finish("feature")?;
        let expr = match sort {
            // No condition or effect can speak of a role.
            Sort::Role => return Ok(()),
            // Those on a concept speak of its size.
            Sort::Concept => Expr::new(Op::Count, vec![expr]),
            Sort::Boolean | Sort::Numerical | Sort::Tuples => expr,
        };
        let added = if self.keys.insert((sort, key)) {
            self.draft.add_feature(name, Definition::Expr(expr))
        } else {
            Err(format!("feature `{name}` is defined twice"))
        };
        added.map_err(|cause| self.scanner.error(at, cause))
    }

    /// Reads the end of a condition or effect, and gives its feature.
    fn reference(&mut self, sort: Sort) -> Result<usize, InputError> {
        let (key, span) = self.scanner.word("the name or index of a feature")?;
        let Some(feature) = self.keys.get_index_of(&(sort, key.to_owned())) else {
            let kind = match sort {
                Sort::Boolean => "Boolean feature",
                Sort::Numerical => "numerical feature",
                Sort::Concept | Sort::Role | Sort::Tuples => "concept",
            };
            let known = self.keys.iter().filter(|key| key.0 == sort);
            let error = self.scanner.error(span, format!("unknown {kind} `{key}`"));
            return Err(error.suggest(key, known.map(|key| key.1.as_str())));
        };
        self.scanner.expect(")")?;
        Ok(feature)
    }

    fn rule(&mut self, at: Span) -> Result<(), InputError> {
        let mut demands = vec![Demands::default(); self.keys.len()];
        self.scanner.expect("(")?;
        self.scanner.expect(":conditions")?;
        while self.opens()? {
            let (sort, condition) = self.keyword("condition", &CONDITIONS)?;
            push_new(&mut demands[self.reference(sort)?].conditions, condition);
        }
        self.scanner.expect("(")?;
        self.scanner.expect(":effects")?;
        while self.opens()? {
            let (sort, effects) = self.keyword("effect", &EFFECTS)?;
            push_new(&mut demands[self.reference(sort)?].effects, effects);
        }
        self.scanner.expect(")")?;
        self.add_rules(&demands)
            .map_err(|cause| self.scanner.error(at, cause))
    }

    /// Adds a rule for each choice among the features' alternatives.
    fn add_rules(&mut self, demands: &[Demands]) -> Result<(), String> {
        let sketch = &self.draft.sketch;
        let mut rules: Vec<Rule> = vec![self.draft.empty_rule()];
        for (feature, demands) in demands.iter().enumerate() {
            let boolean = sketch.features[feature].is_boolean();
            let alternatives = demands.alternatives(boolean).ok_or_else(|| {
                let name = &sketch.names[feature];
                format!("the rules of a sketch cannot ask that `{name}` fall but stay positive")
            })?;
            let count = rules.len() * alternatives.len();
            if count > MAX_RULES {
                return Err(format!(
                    "this stands for more than the limit of {MAX_RULES} rules"
                ));
            }
            let choices = rules.len();
            rules.truncate(count);
            while rules.len() < count {
                rules.extend_from_within(..choices);
            }
            for (index, rule) in rules.iter_mut().enumerate() {
                (rule.conditions[feature], rule.effects[feature]) = alternatives[index / choices];
            }
        }
        rules
            .into_iter()
            .try_for_each(|rule| self.draft.add_rule(rule))
    }
}

fn push_new<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}
