//! The little English grammar that the sentences need.

/// Grammatical number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Number {
    One,
    Many,
}

impl Number {
    pub fn pick(self, one: &'static str, many: &'static str) -> &'static str {
        if self == Self::One { one } else { many }
    }

    pub fn be(self) -> &'static str {
        self.pick("is", "are")
    }

    pub fn them(self) -> &'static str {
        self.pick("it", "them")
    }
}

pub(super) fn code(name: &str) -> String {
    let name = name.replace('`', "'").replace(char::is_control, " ");
    format!("`{name}`")
}

/// Whether words that follow the phrase could be taken for part of it.
pub(super) fn is_open(phrase: &str) -> bool {
    [" that ", " whose ", "either "]
        .iter()
        .any(|word| phrase.contains(word))
}

pub(super) fn closed(phrase: String) -> String {
    if is_open(&phrase) {
        format!("({phrase})")
    } else {
        phrase
    }
}

/// Joins clauses so that a trailing "and" or "or" always belongs to the nearest "that".
pub(super) fn join(mut clauses: Vec<String>, word: &str) -> String {
    clauses.sort_by_key(|clause| is_open(clause));
    let last = clauses.pop();
    let clauses: Vec<String> = clauses.into_iter().map(closed).chain(last).collect();
    clauses.join(word)
}

/// Whether "x is NAME y" is English: the name ends in a preposition or a present participle.
pub(super) fn follows_is(name: &str) -> bool {
    const PREPOSITIONS: &str =
        "above after at before behind below by for from in inside near of on over to under with";
    let word = name.rsplit(['-', '_']).next().unwrap_or(name);
    word.ends_with("ing") || PREPOSITIONS.split(' ').any(|known| known == word)
}
