//! Searches and validations as text for a terminal.

use std::path::Path;

use super::phrases::{counted, file_name};
use super::results::{Attempt, AttemptStatus, Validation};
use super::table::table;

const FAILURES_EXPLAINED: usize = 3;

/// What a search came to, in a line or, if it is stuck, a few.
pub(crate) fn attempt(attempt: &Attempt) -> String {
    let effort = format!(
        "{} and {} in {:.3} s",
        counted(attempt.expanded as usize, "expansion"),
        counted(attempt.generated as usize, "successor"),
        attempt.search_seconds
    ) + &coverage(attempt).map_or(String::new(), |own| format!("\n{own}"));
    let Some(length) = attempt.plan_length else {
        let why = attempt.explanation.as_deref().unwrap_or_default();
        return format!("{}: {why}\n{effort}", attempt.status.word());
    };
    let mut line = format!("solved: {}", counted(length, "step"));
    if let Some(before) = attempt.unshortened_length {
        line += &format!(" (shortened from {before})");
    }
    if let Some(width) = attempt.width {
        let subproblems = counted(attempt.subproblems, "subproblem");
        line += &format!(", {subproblems} solved by IW({width}) or less");
    }
    line.extend(
        attempt
            .methods
            .map(|count| format!(", in {}", counted(count, "method"))),
    );
    match attempt.fallback_steps {
        None => {}
        Some(0) => line += ", by the sketch alone",
        Some(steps) if attempt.subproblems == 0 => {
            line += &format!(", all {steps} by the fallback")
        }
        Some(steps) => line += &format!(", and {} by the fallback", counted(steps, "step")),
    }
    format!("{line}\n{effort}")
}

/// Whether the sketch's theorem speaks of the problem, if there is one.
fn coverage(attempt: &Attempt) -> Option<String> {
    Some(match attempt.covered? {
        true => "the sketch's theorem covers this problem".to_owned(),
        false => format!(
            "the sketch's theorem does not cover this problem, which breaks: {}",
            attempt.breaks.join("; ")
        ),
    })
}

/// A row for each problem, why the first few failed, and the count.
pub(crate) fn validation(validation: &Validation) -> String {
    let attempts = &validation.attempts;
    let folder = |attempt: &Attempt| Path::new(&attempt.problem).parent().map(Path::to_owned);
    let one_folder = attempts
        .windows(2)
        .all(|two| folder(&two[0]) == folder(&two[1]));
    let name = |attempt: &Attempt| match one_folder {
        true => file_name(&attempt.problem),
        false => attempt.problem.clone(),
    };
    let or_dash = |number: Option<usize>| number.map_or("-".to_owned(), |n| n.to_string());
    let row = |attempt: &Attempt| {
        vec![
            name(attempt),
            or_dash(Some(attempt.objects).filter(|_| attempt.status != AttemptStatus::Error)),
            attempt.status.word().to_owned(),
            or_dash(attempt.plan_length),
            attempt.subproblems.to_string(),
            or_dash(attempt.width),
            format!("{:.3}", attempt.seconds),
        ]
    };
    let header = [
        "problem",
        "objects",
        "status",
        "steps",
        "subproblems",
        "width",
        "seconds",
    ];
    let mut text = table(&header, &attempts.iter().map(row).collect::<Vec<_>>());

    let failures = attempts
        .iter()
        .filter(|attempt| attempt.status == AttemptStatus::Stuck);
    let limit = attempts
        .iter()
        .find(|attempt| attempt.status == AttemptStatus::Limit);
    for attempt in failures.take(FAILURES_EXPLAINED).chain(limit) {
        let why = attempt.explanation.as_deref().unwrap_or_default();
        text += &format!("\n{}: {why}\n", name(attempt));
    }
    for attempt in attempts
        .iter()
        .filter(|own| own.covered == Some(false))
        .take(FAILURES_EXPLAINED)
    {
        text.extend(coverage(attempt).map(|own| format!("\n{}: {own}\n", name(attempt))));
    }
    if attempts.iter().any(|own| own.covered.is_some()) {
        let covered = attempts
            .iter()
            .filter(|own| own.covered == Some(true))
            .count();
        text += &format!(
            "\nThe sketch's theorem covers {covered} of {}.\n",
            counted(attempts.len(), "problem")
        );
    }
    if validation.count(AttemptStatus::Stuck) > 0 {
        text += "\nA stuck run is in a dead end, or needs more width or other rules. Try a larger \
                 --max-width, or learn with that problem in --train and a plan for it in --traces.\n";
    }
    format!("{text}\n{}\n", tally(validation))
}

/// How many problems were solved, and what became of the others.
pub(crate) fn tally(validation: &Validation) -> String {
    let mut text = format!(
        "Solved {} of {} at width ≤ {}",
        validation.count(AttemptStatus::Solved),
        counted(validation.attempts.len(), "problem"),
        validation.max_width
    );
    let others = [
        (AttemptStatus::Fallback, "more with the fallback"),
        (AttemptStatus::Stuck, "stuck"),
        (AttemptStatus::Limit, "stopped by a limit"),
        (AttemptStatus::Error, "with an error"),
    ];
    for (status, words) in others {
        match validation.count(status) {
            0 => {}
            count => text += &format!("; {count} {words}"),
        }
    }
    match validation.count(AttemptStatus::Solved) + validation.count(AttemptStatus::Fallback) {
        0 => text + ".",
        _ => text + ". Every plan was replayed.",
    }
}
