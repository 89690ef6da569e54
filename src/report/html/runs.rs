//! The sections on what was run: the learner's lower bound, the problems, and one plan.

use super::chart::{Chart, Point};
use super::markup::{note, prose, table};
use crate::report::export::escape;
use crate::report::results::{Attempt, AttemptStatus, CutPlan, Part, Validation};
use crate::sketch::Sketch;

/// A long plan is shown by its start and its end.
const FIRST_PARTS: usize = 30;
const LAST_PARTS: usize = 4;
const MAX_ACTIONS: usize = 40;

pub(super) fn summary(validation: &Validation) -> String {
    let (solved, total) = (
        validation.count(AttemptStatus::Solved),
        validation.attempts.len(),
    );
    let class = if solved == total { "good" } else { "bad" };
    let others = [
        AttemptStatus::Fallback,
        AttemptStatus::Stuck,
        AttemptStatus::Limit,
        AttemptStatus::Error,
    ]
    .map(|status| match validation.count(status) {
        0 => String::new(),
        count => format!(" · {count} {}", status.word()),
    });
    format!(
        "<p class=\"summary\"><a class=\"{class}\" href=\"#problems\">Solved {solved} of {total} \
         with searches of width at most {}{}</a></p>\n",
        validation.max_width,
        others.concat()
    )
}

pub(super) fn lower_bound(history: &[(f64, u32)]) -> Option<String> {
    let &(seconds, bound) = history.last()?;
    let point = |&(x, bound): &(f64, u32)| Point {
        x,
        y: bound.into(),
        label: format!("{bound} after {x:.3} s"),
        failed: false,
    };
    let chart = Chart {
        x_title: "seconds",
        y_title: "lower bound on the cost",
        whole: [false, true],
        steps: true,
        points: history.iter().map(point).collect(),
    };
    let caption = format!(
        "No sketch in the grammar costs less than the line, which reached {bound} after \
         {seconds:.3} s. A feature costs its complexity plus one."
    );
    Some(chart.draw() + &note(&caption))
}

pub(super) fn problems(validation: &Validation) -> String {
    let chart = |y_title, whole, y: fn(&Attempt) -> Option<f64>| {
        let point = |attempt: &Attempt| {
            Some(Point {
                x: attempt.objects as f64,
                y: y(attempt).filter(|_| attempt.status != AttemptStatus::Error)?,
                label: format!("{}: {}", attempt.problem, attempt.status.word()),
                failed: attempt.status != AttemptStatus::Solved,
            })
        };
        let chart = Chart {
            x_title: "objects in the problem",
            y_title,
            whole: [true, whole],
            steps: false,
            points: validation.attempts.iter().filter_map(point).collect(),
        };
        chart.draw()
    };
    let mut text = format!(
        "<div class=\"charts\">\n{}{}</div>\n",
        chart("solving time in seconds", false, |one| Some(one.seconds)),
        chart("plan length", true, |one| Some(one.plan_length? as f64)),
    );
    if validation.count(AttemptStatus::Stuck) + validation.count(AttemptStatus::Limit) > 0 {
        text += &note("A dot is a solved problem, and a red cross an unsolved one.");
    }
    text + &rows(validation)
}

/// The table of the problems.
pub(super) fn rows(validation: &Validation) -> String {
    let mut text = String::new();
    let headings = [
        "Problem",
        "Status",
        "#Objects",
        "#Plan length",
        "#Subproblems",
        "#Seconds",
    ];
    let attempts = || validation.attempts.iter();
    let folder = common_folder(attempts().map(|attempt| attempt.problem.as_str()));
    if !folder.is_empty() {
        text += &note(&format!(
            "The problems are in <code>{}</code>.",
            escape(folder)
        ));
    }
    let first_failure = attempts().position(|attempt| attempt.explanation.is_some());
    let rows: String = (attempts().enumerate())
        .map(|(index, attempt)| problem(attempt, folder, Some(index) == first_failure))
        .collect();
    text + &table(&headings, &rows)
}

/// The longest start of all `paths` that ends in a slash.
fn common_folder<'a>(paths: impl Iterator<Item = &'a str>) -> &'a str {
    let folder = |path: &'a str| &path[..path.rfind('/').map_or(0, |slash| slash + 1)];
    let common = paths.map(folder).reduce(|mut common, other| {
        while !other.starts_with(common) {
            common = folder(&common[..common.len() - 1]);
        }
        common
    });
    common.unwrap_or("")
}

/// The explanation of a failure is folded, unless `unfolded`.
fn problem(attempt: &Attempt, folder: &str, unfolded: bool) -> String {
    let solved = attempt.status == AttemptStatus::Solved;
    let numbers = [
        Some(attempt.objects).filter(|_| attempt.status != AttemptStatus::Error),
        attempt.plan_length,
        solved.then_some(attempt.subproblems),
    ];
    let cells = numbers.map(|number| {
        let number = number.map_or("–".to_owned(), |number| number.to_string());
        format!("<td class=\"number\">{number}</td>")
    });
    let mut row = format!(
        "<tr><td>{}</td><td class=\"{}\">{}</td>{}<td class=\"number\">{:.3}</td></tr>\n",
        escape(&attempt.problem[folder.len()..]),
        if solved { "good" } else { "bad" },
        attempt.status.word(),
        cells.concat(),
        attempt.seconds
    );
    if let Some(explanation) = &attempt.explanation {
        let (first, rest) = explanation.split_once('\n').unwrap_or((explanation, ""));
        let why = match rest.trim_end() {
            "" => prose(first),
            rest => format!(
                "<details{}><summary>{}</summary><pre>{}</pre></details>",
                if unfolded { " open" } else { "" },
                prose(first),
                escape(rest)
            ),
        };
        row += &format!("<tr class=\"why\"><td colspan=\"6\">{why}</td></tr>\n");
    }
    row
}

pub(super) fn plan(sketch: &Sketch, plan: &CutPlan) -> String {
    let count = plan.parts.len();
    let hidden = FIRST_PARTS..count.saturating_sub(LAST_PARTS);
    let mut rows = format!(
        "<tr><td></td><td class=\"note\">initial state</td><td></td><td></td>\
         <td class=\"rule\">{}</td></tr>\n",
        escape(&sketch.values_text(&plan.initial_values))
    );
    for (index, own) in plan.parts.iter().enumerate() {
        if !hidden.contains(&index) {
            rows += &part(sketch, index, own);
        } else if index == hidden.start {
            let more = hidden.len();
            rows += &format!(
                "<tr><td></td><td class=\"note\" colspan=\"4\">… and {more} more …</td></tr>\n"
            );
        }
    }
    let length: usize = plan.parts.iter().map(|part| part.actions.len()).sum();
    format!(
        "<p>Problem <code>{}</code>. Actions: {length}. Subproblems: {count}.</p>\n{}",
        escape(&plan.problem),
        table(
            &[
                "#",
                "Actions",
                "#Width",
                "Accepted by",
                "Features afterwards"
            ],
            &rows
        )
    )
}

fn part(sketch: &Sketch, index: usize, part: &Part) -> String {
    let shown = part.actions.iter().take(MAX_ACTIONS);
    let mut actions: Vec<String> = shown
        .map(|action| format!("<code>{}</code>", escape(action)))
        .collect();
    if part.actions.len() > MAX_ACTIONS {
        actions.push(format!("… and {} more", part.actions.len() - MAX_ACTIONS));
    }
    let rule = part.rule.map_or("the goal".to_owned(), |rule| {
        let text = escape(&sketch.rule_text(rule));
        format!("rule {} <span class=\"rule\">{text}</span>", rule + 1)
    });
    format!(
        "<tr><td class=\"number\">{}</td><td class=\"actions\">{}</td><td class=\"number\">{}</td>\
         <td class=\"accepted\">{rule}</td><td class=\"rule\">{}</td></tr>\n",
        index + 1,
        actions.join(" "),
        part.width,
        escape(&sketch.values_text(&part.values))
    )
}
