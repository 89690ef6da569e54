//! The JSON format. Its strings are in the ASCII spelling of the native text format.

use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Value as Json, json};

use super::Sketch;
use super::draft::{Draft, MAX_WIDTH, check_version, version_of};
use super::notation::Literal;
use super::theorem::hexadecimal;
use crate::features::Expr;
use crate::features::scanner::Scanner;
use crate::support::{InputError, Source};

impl Sketch {
    /// The sketch in the JSON format.
    pub fn to_json(&self) -> String {
        format!("{:#}\n", self.to_json_value())
    }

    pub(crate) fn to_json_value(&self) -> Json {
        let feature = |index: usize| {
            let feature = &self.features[index];
            json!({
                "name": self.names[index],
                "kind": if feature.is_boolean() { "boolean" } else { "numerical" },
                "definition": feature.to_string(),
                "formula": self.formula(index),
                "complexity": feature.expr().map(Expr::complexity),
                "sentence": self.sentence(index),
            })
        };
        let ascii = |literals: Vec<Literal>| -> Vec<String> {
            let texts = literals.into_iter().map(|one| self.literal_text(one));
            texts
                .map(|text| text.replace('¬', "!").replace('↓', "-").replace('↑', "+"))
                .collect()
        };
        let rule = |rule| {
            json!({
                "conditions": ascii(self.conditions(rule)),
                "effects": ascii(self.effects(rule)),
            })
        };
        let mut json = json!({
            "version": version_of(self),
            "domain": self.domain,
            "width": self.width,
            "termination": self.termination.name(),
            "features": (0..self.features.len()).map(feature).collect::<Json>(),
            "rules": (0..self.rules.len()).map(rule).collect::<Json>(),
        });
        if let Some(scope) = self.scope {
            json["scope"] = scope.name().into();
        }
        if let Some((theorem, checksum)) = self.theorem.as_ref().zip(self.theorem_checksum()) {
            json["theorem"] = theorem.to_json();
            json["theorem"]["domain"] = format!("{:08x}", theorem.domain).into();
            json["theorem"]["checksum"] = format!("{checksum:08x}").into();
        }
        json
    }
}

/// Read first and alone, since another version may have other fields.
#[derive(Deserialize)]
#[serde(expecting = "a sketch")]
struct Versioned {
    version: usize,
}

/// Strings stay raw, so that an error in one can point into the file.
#[derive(Deserialize)]
struct File<'a> {
    domain: Option<String>,
    width: Option<usize>,
    #[serde(borrow)]
    termination: Option<&'a RawValue>,
    scope: Option<&'a RawValue>,
    features: Vec<FeatureEntry<'a>>,
    rules: Vec<RuleEntry<'a>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a feature with `name` and `definition`")]
struct FeatureEntry<'a> {
    #[serde(borrow)]
    name: &'a RawValue,
    definition: &'a RawValue,
}

#[derive(Deserialize)]
#[serde(expecting = "a rule with `conditions` and `effects`")]
struct RuleEntry<'a> {
    #[serde(borrow)]
    conditions: Vec<&'a RawValue>,
    effects: Vec<&'a RawValue>,
}

/// Read only from version 4 on, since a field of this name was the user's own before.
#[derive(Deserialize)]
struct WithTheorem<'a> {
    #[serde(borrow)]
    theorem: Option<TheoremEntry<'a>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a theorem with `domain`, `checksum`, `premises` and `methods`")]
struct TheoremEntry<'a> {
    width: Option<usize>,
    #[serde(borrow)]
    domain: &'a RawValue,
    checksum: &'a RawValue,
    premises: Vec<PremiseEntry<'a>>,
    methods: Vec<MethodEntry<'a>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a premise with `formula` and `sentence`")]
struct PremiseEntry<'a> {
    #[serde(borrow)]
    formula: &'a RawValue,
    sentence: String,
}

#[derive(Deserialize)]
#[serde(expecting = "a method with `when` and `actions`")]
struct MethodEntry<'a> {
    rule: Option<usize>,
    #[serde(borrow)]
    when: &'a RawValue,
    actions: Vec<&'a RawValue>,
}

/// Reads the JSON text that starts at byte `start`.
pub(super) fn read(source: &Source, start: usize, draft: &mut Draft) -> Result<(), InputError> {
    let at_key = |key: &str, cause| {
        let at = source.text().find(&format!("\"{key}\""));
        source.error(at.map_or(0..0, |at| at..at + key.len() + 2), cause)
    };
    let Versioned { version } = deserialize(source, start)?;
    check_version(version).map_err(|cause| at_key("version", cause))?;
    let file: File<'_> = deserialize(source, start)?;
    if file.width > Some(MAX_WIDTH) {
        return Err(at_key("width", format!("the width is at most {MAX_WIDTH}")));
    }
    (draft.sketch.domain, draft.sketch.width) = (file.domain, file.width);
    if let Some(string) = file.termination {
        scan(source, string, |text| draft.termination(text))?;
    }
    // In version 1 this is a field of the user's own, which reading ignores.
    if let Some(string) = file.scope.filter(|_| version > 1) {
        scan(source, string, |text| draft.scope(text))?;
    }
    for entry in file.features {
        let name = scan(source, entry.name, |text| draft.new_name(text))?;
        scan(source, entry.definition, |text| draft.feature(name, text))?;
    }
    for entry in file.rules {
        let mut rule = draft.empty_rule();
        for string in entry.conditions {
            scan(source, string, |text| draft.condition(text, &mut rule))?;
        }
        for string in entry.effects {
            scan(source, string, |text| draft.effect(text, &mut rule))?;
        }
        draft
            .add_rule(rule)
            .map_err(|cause| at_key("rules", cause))?;
    }
    if version >= 4
        && let WithTheorem {
            theorem: Some(entry),
        } = deserialize(source, start)?
    {
        return read_theorem(source, entry, draft);
    }
    Ok(())
}

fn read_theorem(
    source: &Source,
    entry: TheoremEntry<'_>,
    draft: &mut Draft,
) -> Result<(), InputError> {
    let domain = scan(source, entry.domain, hexadecimal)?;
    scan(source, entry.checksum, |text| {
        draft.theorem(entry.width, domain, text)
    })?;
    for own in entry.premises {
        scan(source, own.formula, |text| {
            draft.premise(own.sentence, text)
        })?;
    }
    for own in entry.methods {
        scan(source, own.when, |text| draft.method(own.rule, text))?;
        for string in own.actions {
            scan(source, string, |text| draft.step(text))?;
        }
    }
    Ok(())
}

fn deserialize<'a, T: Deserialize<'a>>(source: &'a Source, start: usize) -> Result<T, InputError> {
    let text = &source.text()[start..];
    serde_json::from_str(text).map_err(|error| {
        let lines = text
            .split_inclusive('\n')
            .take(error.line().saturating_sub(1));
        let at = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let at = start + (0..=at).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let message = error.to_string();
        let cause = message
            .rsplit_once(" at line ")
            .map_or(&*message, |parts| parts.0);
        source.error(at..at, format!("not a sketch in JSON: {cause}"))
    })
}

/// Lets `read` take all of a JSON string that lies in `source`.
fn scan<T>(
    source: &Source,
    string: &RawValue,
    read: impl FnOnce(&mut Scanner<'_>) -> Result<T, InputError>,
) -> Result<T, InputError> {
    let raw = string.get();
    let start = raw.as_ptr().addr() - source.text().as_ptr().addr();
    let end = start + raw.len();
    let Ok(text) = serde_json::from_str::<String>(raw) else {
        return Err(source.error(start..end, "expected a string"));
    };
    // With escapes, places in the string are not places in the file.
    let unescaped = Source::new(format!("{}, string {raw}", source.name()), text);
    let mut scanner = if raw.contains('\\') {
        Scanner::new(&unescaped)
    } else {
        Scanner::within(source, start + 1..end - 1)
    };
    let value = read(&mut scanner)?;
    scanner.finish("string")?;
    Ok(value)
}
