//! Reads a formula. With a vocabulary, each name is checked where it stands.

use super::syntax::{Atom, Condition, Formula, Path, Set, Term, Variable};
use super::typing;
use crate::features::dag::Unbound;
use crate::features::scanner::{Scanner, Span};
use crate::pddl::fold_case;
use crate::support::InputError;
use crate::task::{Vocabulary, Wish};

/// Everything that walks a formula recurses, and so does the evaluation of a long conjunction. So
/// both its depth and the number of its lists, variables and constants are bounded.
const MAX_DEPTH: usize = 100;
const MAX_PARTS: usize = 300;

/// These start no atom. The other keywords do, unless a list follows them.
pub(super) const RESERVED: [&str; 7] = ["and", "or", "not", "imply", "exists", "forall", "="];
const MEASURES: [&str; 3] = ["count", "distance", "sum-distance"];
pub(super) const AT_LEAST: &str = ">=";
pub(super) const GOAL: &str = "goal";
pub(super) const GOAL_OPTION: &str = "goal-option";
pub(super) const UNMET_GOALS: &str = ":unmet-goals";
pub(super) const ANY_ARGUMENTS: &str = "...";

pub(crate) fn read(
    scanner: &mut Scanner<'_>,
    vocabulary: Option<&Vocabulary>,
) -> Result<Formula, InputError> {
    let mut reader = Reader {
        scanner,
        vocabulary,
        scope: Vec::new(),
        outer: 0,
        open: Vec::new(),
        parts: 0,
    };
    reader.formula()
}

struct Reader<'a, 'b> {
    scanner: &'b mut Scanner<'a>,
    vocabulary: Option<&'b Vocabulary>,
    scope: Vec<Variable>,
    /// So many variables of the scope are declared outside the `toward` that is being read.
    outer: usize,
    /// Where each list starts that is not yet closed.
    open: Vec<usize>,
    parts: usize,
}

impl Reader<'_, '_> {
    fn formula(&mut self) -> Result<Formula, InputError> {
        let keyword = self.keyword();
        if keyword == AT_LEAST {
            self.enter_form()?;
            let sets = Box::new([self.counted()?, self.counted()?]);
            return self.leave().map(|()| Formula::AtLeast(sets));
        } else if !MEASURES.contains(&keyword.as_str()) {
            return self.condition().map(Formula::Holds);
        }
        self.enter_form()?;
        let formula = if keyword != "count" {
            let from = self.set(Some(1..=2))?;
            let (steps, size) = (self.set(Some(2..=2))?, from.variables.len());
            Formula::Distance {
                is_sum: keyword != "distance",
                sets: Box::new([from, steps, self.set(Some(size..=size))?]),
            }
        } else if self.scanner.eat(UNMET_GOALS) {
            Formula::UnmetGoals
        } else {
            Formula::Count(self.set(Some(1..=MAX_PARTS))?)
        };
        self.leave()?;
        Ok(formula)
    }

    fn counted(&mut self) -> Result<Set, InputError> {
        if self.keyword() != "count" {
            return Err(self.expected("`(count (VARIABLES) CONDITION)`"));
        }
        self.enter_form()?;
        let set = self.set(Some(1..=MAX_PARTS))?;
        self.leave().map(|()| set)
    }

    /// The keyword of the list that comes next. It is empty for an atom.
    fn keyword(&self) -> String {
        let mut ahead = self.scanner.clone();
        let word = ahead.eat("(").then(|| ahead.word("").ok()).flatten();
        let word = word.map_or_else(String::new, |word| fold_case(word.0));
        let has_list = ahead.rest().starts_with('(') || ahead.eat(UNMET_GOALS);
        let is_keyword = has_list || RESERVED.contains(&word.as_str());
        if is_keyword { word } else { String::new() }
    }

    fn enter(&mut self, what: &str) -> Result<(), InputError> {
        self.count_part()?;
        let at = self.scanner.position();
        if !self.scanner.eat("(") {
            return Err(self.expected(what));
        }
        self.open.push(at);
        if self.open.len() > MAX_DEPTH {
            let cause = format!("the formula is nested deeper than the limit of {MAX_DEPTH}");
            return Err(self.scanner.error(at..at + 1, cause));
        }
        Ok(())
    }

    /// Passes the parenthesis and the keyword that come next.
    fn enter_form(&mut self) -> Result<Span, InputError> {
        self.enter("`(`")?;
        Ok(self.scanner.word("a keyword")?.1)
    }

    fn is_at_end(&mut self) -> bool {
        self.scanner.rest().starts_with(')')
    }

    fn leave(&mut self) -> Result<(), InputError> {
        if !self.scanner.eat(")") {
            return Err(self.expected("`)`"));
        }
        self.open.pop();
        Ok(())
    }

    /// In a sketch, a rule or a definition follows a formula that lacks a parenthesis.
    fn expected(&mut self, what: &str) -> InputError {
        let mut ahead = self.scanner.clone();
        let has_ended =
            ahead.rest().is_empty() || ahead.eat("{") || (ahead.word("").is_ok() && ahead.eat("="));
        match self.open.last() {
            Some(&at) if has_ended => {
                (self.scanner).error(at..at + 1, "this parenthesis is never closed")
            }
            _ => self.scanner.expected(what),
        }
    }

    fn count_part(&mut self) -> Result<(), InputError> {
        self.parts += 1;
        let at = self.scanner.position();
        let cause =
            || format!("a formula has a limit of {MAX_PARTS} lists, variables and constants");
        match self.parts <= MAX_PARTS {
            true => Ok(()),
            false => Err(self.scanner.error(at..at + 1, cause())),
        }
    }

    /// A name as it is written, and whether it stands without quotes.
    fn name(&mut self, what: &str) -> Result<(String, Span, bool), InputError> {
        let rest = self.scanner.rest();
        if rest.is_empty() || rest.starts_with(['(', ')', '{']) {
            return Err(self.expected(what));
        }
        let (name, span) = self.scanner.name(what)?;
        Ok((name, span, !rest.starts_with('"')))
    }

    fn check<T>(
        &self,
        span: Span,
        find: impl FnOnce(&Vocabulary) -> Result<T, Unbound>,
    ) -> Result<(), InputError> {
        let Some(vocabulary) = self.vocabulary else {
            return Ok(());
        };
        find(vocabulary).map(drop).map_err(|unbound| {
            unbound.suggest(self.scanner.error(span, &unbound.cause), vocabulary)
        })
    }

    fn condition(&mut self) -> Result<Condition, InputError> {
        let keyword = self.keyword();
        if keyword.is_empty() {
            return self.atom(None);
        }
        let span = self.enter_form()?;
        let path = Path::ALL.into_iter().find(|own| own.keyword() == keyword);
        let condition = match (keyword.as_str(), path) {
            (_, Some(path)) => self.path(path)?,
            ("and", _) => Condition::And(self.conditions()?),
            ("or", _) => Condition::Or(self.conditions()?),
            ("not", _) => Condition::Not(Box::new(self.condition()?)),
            ("imply", _) => Condition::Imply(Box::new([self.condition()?, self.condition()?])),
            ("exists", _) => Condition::Exists(Box::new(self.set(None)?)),
            ("forall", _) => Condition::Forall(Box::new(self.set(None)?)),
            ("=", _) => Condition::Equal([self.term()?.0, self.term()?.0]),
            (GOAL | GOAL_OPTION, _) => self.wish(&keyword, span)?,
            _ => return Err(self.misplaced(&keyword, span)),
        };
        self.leave()?;
        Ok(condition)
    }

    /// The literal after `goal` or `goal-option`.
    fn wish(&mut self, keyword: &str, span: Span) -> Result<Condition, InputError> {
        let is_negated = self.keyword() == "not";
        if is_negated {
            self.enter_form()?;
        }
        if !self.keyword().is_empty() {
            let error = self
                .scanner
                .error(span, format!("`{keyword}` takes one atom, or its negation"));
            return Err(error.with_help(format!("write `(and ({keyword} A) ({keyword} (not B)))`")));
        }
        let atom = self.atom(Some(Wish::new(!is_negated, keyword == GOAL_OPTION)))?;
        if is_negated {
            self.leave()?;
        }
        Ok(atom)
    }

    fn misplaced(&self, keyword: &str, span: Span) -> InputError {
        let error = |cause| self.scanner.error(span, cause);
        if MEASURES.contains(&keyword) {
            return error(format!(
                "`{keyword}` gives a number, so it can only stand outermost"
            ));
        }
        if keyword == AT_LEAST {
            return error(format!("`{keyword}` can only stand outermost"));
        }
        let known = RESERVED
            .into_iter()
            .chain(MEASURES)
            .chain([GOAL, GOAL_OPTION]);
        error(format!(
            "`{keyword}` is no keyword, and a predicate takes no list"
        ))
        .suggest(keyword, known.chain(Path::ALL.map(Path::keyword)))
    }

    fn conditions(&mut self) -> Result<Vec<Condition>, InputError> {
        let mut parts = Vec::new();
        while !self.is_at_end() {
            parts.push(self.condition()?);
        }
        Ok(parts)
    }

    fn path(&mut self, path: Path) -> Result<Condition, InputError> {
        let outer = self.outer;
        if path == Path::Toward {
            self.outer = self.scope.len();
        }
        let mut sets = vec![self.set(Some(2..=2))?];
        if path == Path::Toward {
            sets.push(self.set(Some(1..=1))?);
        }
        self.outer = outer;
        Ok(Condition::Path(
            path,
            sets,
            [self.term()?.0, self.term()?.0],
        ))
    }

    fn atom(&mut self, goal: Option<Wish>) -> Result<Condition, InputError> {
        self.enter("a condition such as `(at ?x ?y)`")?;
        let (predicate, span, _) = self.name("a predicate")?;
        let (mut terms, mut spans, mut is_open) = (Vec::new(), Vec::new(), false);
        while !self.is_at_end() && !is_open {
            is_open = self.scanner.eat(ANY_ARGUMENTS);
            if !is_open {
                let (term, span) = self.term()?;
                terms.push(term);
                spans.push(span);
            }
        }
        self.leave()?;
        let atom = Atom {
            predicate,
            goal,
            terms,
            is_open,
        };
        self.check(span, |vocabulary| typing::symbol(&atom, vocabulary))?;
        for (position, span) in spans.into_iter().enumerate() {
            if let Some(cause) = self.type_clash(&atom, position) {
                return Err(self.scanner.error(span, cause));
            }
        }
        Ok(Condition::Atom(atom))
    }

    /// Why no object of the variable at this position could make the atom true.
    fn type_clash(&self, atom: &Atom, position: usize) -> Option<String> {
        let (vocabulary, term) = (self.vocabulary?, &atom.terms[position]);
        let wanted = typing::argument_type(atom, position, vocabulary)?;
        let Variable { name, types } = self.scope.iter().rfind(|own| term.is(&own.name))?;
        let is_apart = |own: &String| {
            let own = typing::type_index(own, vocabulary);
            own.is_ok_and(|own| !vocabulary.types_overlap(own, wanted))
        };
        (!types.is_empty() && types.iter().all(is_apart)).then(|| {
            format!(
                "`{name}` is of type `{}`, but argument {} of `{}` is of type `{}`",
                types.join("` or `"),
                position + 1,
                atom.predicate,
                vocabulary.types[wanted as usize].name
            )
        })
    }

    fn term(&mut self) -> Result<(Term, Span), InputError> {
        let (name, span, is_bare) = self.name("a variable or a constant")?;
        if !is_bare || !name.starts_with('?') {
            self.count_part()?;
            let help = "a variable starts with `?`, and a feature cannot name a problem's objects";
            let checked = self.check(span.clone(), |of| typing::constant(&name, of));
            checked.map_err(|error| error.or_help(help))?;
            return Ok((Term::Constant(name), span));
        }
        let name = fold_case(&name);
        match self.scope.iter().rposition(|own| own.name == name) {
            Some(place) if place >= self.outer => Ok((Term::Variable(name), span)),
            Some(_) => {
                let cause = format!(
                    "the steps of `toward` cannot depend on `{name}`, which is declared outside it"
                );
                Err(self.scanner.error(span, cause))
            }
            None => {
                let error = (self.scanner).error(span, format!("`{name}` is not declared"));
                Err(error.with_help("declare it in `count`, `exists` or `forall`"))
            }
        }
    }

    fn set(&mut self, sizes: Option<std::ops::RangeInclusive<usize>>) -> Result<Set, InputError> {
        let start = self.scanner.position();
        let variables = self.variables()?;
        if let Some(sizes) = sizes.filter(|sizes| !sizes.contains(&variables.len())) {
            let wanted = match sizes.into_inner() {
                (1, 1) => "one variable",
                (1, 2) => "one or two variables",
                (2, 2) => "two variables",
                _ => "at least one variable",
            };
            let span = self.scanner.since(start);
            return Err(self.scanner.error(span, format!("expected {wanted} here")));
        }
        let known = self.scope.len();
        self.scope.extend(variables);
        let condition = self.condition()?;
        Ok(Set {
            variables: self.scope.split_off(known),
            condition,
        })
    }

    fn variables(&mut self) -> Result<Vec<Variable>, InputError> {
        self.enter("a list of variables such as `(?x ?y - place)`")?;
        let (mut variables, mut typed) = (Vec::<Variable>::new(), 0);
        while !self.is_at_end() {
            if typed < variables.len() && self.scanner.eat("-") {
                let types = self.types()?;
                (variables[typed..].iter_mut()).for_each(|own| own.types.clone_from(&types));
                typed = variables.len();
                continue;
            }
            self.count_part()?;
            let (name, span, is_bare) = self.name("a variable")?;
            let name = fold_case(&name);
            if !is_bare || !name.starts_with('?') || name == "?" {
                let error = self.scanner.error(span, "expected a variable such as `?x`");
                return Err(error.with_help("the variables come first: `(count (?x - type) …)`"));
            } else if variables.iter().any(|own| own.name == name) {
                return Err((self.scanner).error(span, format!("`{name}` is declared twice")));
            }
            let types = Vec::new();
            variables.push(Variable { name, types });
        }
        self.leave()?;
        Ok(variables)
    }

    fn types(&mut self) -> Result<Vec<String>, InputError> {
        let is_list = self.scanner.rest().starts_with('(');
        if is_list {
            self.enter("`(`")?;
            self.scanner.expect("either")?;
        }
        let mut types = Vec::new();
        while types.is_empty() || (is_list && !self.is_at_end()) {
            if is_list {
                self.count_part()?;
            }
            let (name, span, _) = self.name("a type")?;
            if fold_case(&name) != "object" {
                self.check(span, |vocabulary| typing::type_index(&name, vocabulary))?;
            }
            types.push(name);
        }
        if is_list {
            self.leave()?;
        }
        if types.iter().any(|own| fold_case(own) == "object") {
            types.clear();
        }
        Ok(types)
    }
}
