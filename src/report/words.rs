//! A sketch in words, laid out so that it can be pasted into a file and read back.

use super::deeds::{Deed, Deeds};
use crate::features::formula::{closed, listed};
use crate::sketch::{
    Condition, Effect, FEATURES, PRIORITIES, Priority, RULES, Sketch, Termination,
};

/// Sentences and formulas are broken into lines of about this length.
pub(super) const LINE: usize = 100;

/// A feature whose words take more characters than this goes by its name in a rule's sentence.
const SHORT: usize = 100;

/// A list with fewer rules is as short in the paper's notation.
const SHORTEST_LIST: usize = 3;

/// The sketch as numbered priorities if it is a ranked list, and otherwise as [`rules`].
pub(crate) fn sketch(sketch: &Sketch, deeds: &Deeds) -> String {
    let shown = &sketch.in_formulas();
    let Some(list) = shown
        .priorities()
        .filter(|_| shown.rules.len() >= SHORTEST_LIST)
    else {
        return rules(sketch, deeds);
    };
    let mut lines = vec![
        PRIORITIES.to_owned(),
        "  Take the nearest step forward on any of these. It may undo those below it, but must leave".to_owned(),
        "  those above it as they are.".to_owned(),
    ];
    for (place, (priority, rules)) in list.iter().enumerate() {
        let deed = deeds.of(|rule| rule.is_some_and(|own| rules.contains(&own)));
        let words = priority_sentence(shown, *priority, deed);
        lines.push(item(place, &words, Some(&shown.priority_text(*priority))));
    }
    let is_told = |feature| list.iter().any(|own| own.0.feature == feature);
    paragraphs([
        Some(lines.join("\n")),
        ending(deeds),
        features(shown, is_told),
        headers(shown),
    ])
}

/// The features, and each rule in words and in the paper's notation.
pub(crate) fn rules(sketch: &Sketch, deeds: &Deeds) -> String {
    let (shown, mut lines) = (&sketch.in_formulas(), vec![RULES.to_owned()]);
    for rule in 0..shown.rules.len() {
        lines.push(item(rule, &rule_sentence(shown, rule, deeds), None));
        lines.push(format!(
            "{}{}",
            " ".repeat(number(rule).len()),
            shown.rule_text(rule)
        ));
    }
    if shown.rules.is_empty() {
        lines.push("  none: IW reaches the goal with no subgoal".to_owned());
    }
    paragraphs([
        features(shown, |_| false),
        Some(lines.join("\n")),
        ending(deeds),
        headers(shown),
    ])
}

fn paragraphs(all: [Option<String>; 4]) -> String {
    Vec::from_iter(all.into_iter().flatten()).join("\n\n") + "\n"
}

/// The headers without which a pasted sketch would be taken for less than it is.
fn headers(sketch: &Sketch) -> Option<String> {
    let is_wide = |width: &usize| *width > crate::search::Options::default().max_width;
    let width = sketch
        .width
        .filter(is_wide)
        .map(|own| format!("width {own}"));
    let is_usual = sketch.termination == Termination::default();
    let termination = (!is_usual).then(|| format!("termination {}", sketch.termination.name()));
    width
        .into_iter()
        .chain(termination)
        .reduce(|all, own| all + "\n" + &own)
}

/// Each definition, under its sentence unless that `is_told` elsewhere.
fn features(sketch: &Sketch, is_told: impl Fn(usize) -> bool) -> Option<String> {
    let mut lines = vec![FEATURES.to_owned()];
    for (feature, name) in sketch.names.iter().enumerate() {
        if !is_told(feature) && sketch.features[feature].expr().is_some() {
            lines.push(wrapped("  # ", "  # ", &sketch.sentence(feature), None));
        }
        lines.push(format!("  {name} = {}", sketch.definition_text(feature, 2)));
    }
    (lines.len() > 1).then(|| lines.join("\n"))
}

/// The last subproblem may end in a goal state that no rule accepts.
fn ending(deeds: &Deeds) -> Option<String> {
    let actions = actions(&deeds.of(|rule| rule.is_none())?);
    Some(wrapped(
        "",
        "",
        &format!("Where the goal itself is nearest, {actions} to reach it."),
        None,
    ))
}

fn number(place: usize) -> String {
    format!("  {}. ", place + 1)
}

fn item(place: usize, words: &str, notation: Option<&str>) -> String {
    let number = number(place);
    wrapped(&number, &" ".repeat(number.len()), words, notation)
}

/// Breaks lines between words, but not inside code or the `ending`. No line is left to start like
/// a rule or an item, or to end like a priority.
fn wrapped(first: &str, later: &str, text: &str, ending: Option<&str>) -> String {
    let (text, mut is_code) = (text.replace(char::is_control, " "), false);
    let words = text.split(|c| {
        is_code ^= c == '`';
        c == ' ' && !is_code
    });
    let (mut all, mut length) = (first.to_owned(), first.len());
    for (place, word) in words.chain(ending).enumerate() {
        let may_break =
            !word.starts_with(|c: char| c == '{' || c.is_ascii_digit()) && !all.ends_with(']');
        if place > 0 && length + 1 + word.chars().count() > LINE && may_break {
            all.extend(["\n", later]);
            length = later.len();
        } else if place > 0 {
            all.push(' ');
            length += 1;
        }
        all += word;
        length += word.chars().count();
    }
    all
}

fn code(name: &str) -> String {
    format!("`{name}`")
}

fn actions(deed: &Deed) -> String {
    let [earlier, last] = [(&deed.earlier, "and"), (&deed.last, "or")]
        .map(|(names, word)| listed(names.iter().map(|own| code(own)).collect(), word));
    match earlier.is_empty() {
        true => format!("use {last}"),
        false => format!("use {earlier} as needed, and then {last},"),
    }
}

/// That a feature is true or positive, or the opposite, in at most `room` characters or by its name.
fn statement(sketch: &Sketch, feature: usize, is_positive: bool, room: usize) -> String {
    let words = (sketch.formula_of(feature))
        .map(|own| own.statement(is_positive, sketch.vocabulary.as_deref()));
    words.filter(|own| own.len() <= room).unwrap_or_else(|| {
        let values = match sketch.features[feature].is_boolean() {
            true => ["false", "true"],
            false => ["0", "above 0"],
        };
        format!(
            "{} is {}",
            code(&sketch.names[feature]),
            values[usize::from(is_positive)]
        )
    })
}

/// That a number is to rise or to fall.
fn movement(sketch: &Sketch, feature: usize, rises: bool, room: usize) -> String {
    let complement = sketch.formula_of(feature).and_then(|own| own.complement());
    let (measure, way) = match complement {
        Some(own) => (own.sentence(sketch.vocabulary.as_deref()), !rises),
        None => (sketch.sentence(feature), rises),
    };
    let verb = |rises| if rises { "raise" } else { "lower" };
    match measure.len() <= room {
        true => format!("{} {measure}", verb(way)),
        false => format!("{} {}", verb(rises), code(&sketch.names[feature])),
    }
}

/// What the effects ask for, to follow "to".
fn aims(sketch: &Sketch, effects: &[(usize, Effect)], room: usize) -> String {
    let (mut aims, mut facts) = (Vec::new(), Vec::new());
    for &(feature, effect) in effects {
        let is_up = matches!(effect, Effect::Rises | Effect::Positive);
        match effect {
            Effect::Falls | Effect::Rises if !sketch.features[feature].is_boolean() => {
                aims.push(movement(sketch, feature, is_up, room));
            }
            _ => facts.push(statement(sketch, feature, is_up, room)),
        }
    }
    aims.extend((!facts.is_empty()).then(|| format!("reach a state where {}", all_of(facts))));
    if aims.is_empty() {
        "take any step".to_owned()
    } else {
        all_of(aims)
    }
}

/// The phrases joined by "and", with all but the last closed.
fn all_of(mut phrases: Vec<String>) -> String {
    let last = phrases.pop();
    Vec::from_iter(phrases.into_iter().map(closed).chain(last)).join(", and ")
}

fn instruction(conditions: Vec<String>, deed: Option<Deed>, aims: &str) -> String {
    let mut task = deed.map_or(String::new(), |own| format!("{} to ", actions(&own))) + aims;
    if conditions.is_empty() {
        task[..1].make_ascii_uppercase();
        return format!("{task}.");
    }
    format!("If {}: {task}.", all_of(conditions))
}

fn priority_sentence(sketch: &Sketch, priority: Priority, deed: Option<Deed>) -> String {
    let Priority {
        feature,
        progress,
        guard,
    } = priority;
    let guard = guard.map(|(feature, sign)| statement(sketch, feature, sign, SHORT));
    let aim = match progress {
        Effect::Unchanged => format!(
            "do not change {}, which is {}",
            code(&sketch.names[feature]),
            sketch.sentence(feature)
        ),
        _ => aims(sketch, &[(feature, progress)], usize::MAX),
    };
    instruction(Vec::from_iter(guard), deed, &aim)
}

/// A rule of a sketch that is [in formulas](Sketch::in_formulas), as an instruction.
pub(super) fn rule_sentence(sketch: &Sketch, place: usize, deeds: &Deeds) -> String {
    let (rule, mut conditions, mut effects) = (&sketch.rules[place], Vec::new(), Vec::new());
    let (mut kept, mut free) = (Vec::new(), Vec::new());
    for (feature, name) in sketch.names.iter().enumerate() {
        match (rule.conditions[feature], rule.effects[feature]) {
            // What falls is positive.
            (Condition::Any, _) | (Condition::Positive, Effect::Falls) => {}
            (condition, _) => conditions.push((feature, condition == Condition::Positive)),
        }
        match rule.effects[feature] {
            Effect::Unchanged => kept.push(code(name)),
            Effect::Any => free.push(code(name)),
            effect => effects.push((feature, effect)),
        }
    }
    let room = 2 * SHORT / (conditions.len() + effects.len()).max(2);
    let conditions = conditions
        .iter()
        .map(|own| statement(sketch, own.0, own.1, room));
    let deed = deeds.of(|rule| rule == Some(place));
    let sentence = instruction(conditions.collect(), deed, &aims(sketch, &effects, room));
    match (kept.len(), free.len()) {
        (0, _) => sentence,
        (2.., 0) => format!("{sentence} Change no other feature."),
        (many, few) if many <= few.max(1) => {
            format!("{sentence} Leave {} unchanged.", listed(kept, "and"))
        }
        _ => format!(
            "{sentence} Of the other features, only {} may change.",
            listed(free, "and")
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sketch::{Undecided, random};
    use crate::support::Source;
    use crate::task::Model;

    fn read(text: &str) -> Sketch {
        Sketch::parse(&Source::new("pasted", text))
            .unwrap_or_else(|error| panic!("{error}\n{text}"))
    }

    #[test]
    fn what_is_printed_reads_back_and_a_ranked_list_is_printed_as_one() {
        let (mut rng, mut lists) = (fastrand::Rng::with_seed(1), 0);
        for round in 0..300 {
            let mut written = random::sketch(&mut rng, &crate::features::random::vocabulary());
            let (boolean, count) = (written.boolean(), written.features.len());
            if round % 2 == 0 {
                let mut undecided = Undecided::new(&boolean);
                let ranks = (0..count).map(|feature| Priority {
                    feature,
                    progress: [
                        Effect::Falls,
                        Effect::Rises,
                        Effect::Falls,
                        Effect::Unchanged,
                    ][rng.usize(..4)],
                    guard: (feature > 0 && rng.u8(..4) == 0).then(|| (0, rng.bool())),
                });
                written.rules = ranks.flat_map(|own| undecided.decide(own)).collect();
            }
            for rule in &mut written.rules {
                let falling = rule
                    .conditions
                    .iter_mut()
                    .zip(&rule.effects)
                    .filter(|own| *own.1 == Effect::Falls);
                falling.for_each(|own| *own.0 = Condition::Positive);
            }
            let text = sketch(&written, &Deeds::default());
            lists += usize::from(text.starts_with(PRIORITIES));
            let back = read(&format!(
                "Learned a sketch.\n\n{text}\nIt solves 3 of 3.\n  (define (problem p))\n"
            ));
            let parts = |sketch: &Sketch| {
                let rules = (0..sketch.rules.len()).map(|rule| sketch.rule_text(rule));
                let features = sketch.features.iter().map(ToString::to_string);
                (
                    std::collections::BTreeSet::from_iter(rules),
                    Vec::from_iter(features),
                    sketch.termination,
                )
            };
            assert_eq!(parts(&back), parts(&written.in_formulas()), "{text}");
        }
        assert!(lists > 15, "{lists}");
    }

    #[test]
    fn a_priority_says_what_it_is_for_and_which_actions_fulfil_it() {
        let domain = include_str!("../../docs/examples/garden/domain.pddl");
        let problem = "(define (problem p) (:objects a b - place rose fern - plant)
            (:init (at a) (well a) (path a b) (path b a) (grows rose b) (grows fern b))
            (:goal (and (watered rose) (watered fern))))";
        let task = crate::task::random::parse(domain, problem);
        let text = "n = n_count(c_not(c_primitive(watered,0))) F = b_nullary(full) m = (count (?x) (at ?x))
            {m>0} -> {m-}  {!F} -> {F, m?}  {n>0} -> {n-, F?, m?}";
        let mut written =
            Sketch::parse_for(&Source::new("sketch", text), task.instance().vocabulary()).unwrap();
        written.narrow_counts();
        let text = sketch(&written, &Deeds::observe(&written, [&task].into_iter()));
        let words = Vec::from_iter(text.split_whitespace()).join(" ");
        for part in [
            "1. Use `walk` as needed, and then `water`, to raise the number of plants where `(watered ?plant)` holds. [unwatered↓]",
            "2. Use `walk` as needed, and then `fill`, to reach a state where `(full)` holds. [full]",
            "unwatered = (count (?x - plant) (not (watered ?x)))",
        ] {
            assert!(words.contains(part), "{text}");
        }
        let error = Sketch::parse(&Source::new("pasted", text.replace("[full]", ""))).unwrap_err();
        assert!(error.to_string().contains("no priority"), "{error}");
    }
}
