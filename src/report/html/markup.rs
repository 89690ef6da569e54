//! The pieces of markup that every section uses.

use crate::report::export::escape;

/// Text in which backticks mark code.
pub(super) fn prose(text: &str) -> String {
    if text.matches('`').count() % 2 == 1 {
        return escape(text);
    }
    let parts = text.split('`').zip([false, true].into_iter().cycle());
    let part = |(part, is_code)| match escape(part) {
        part if is_code => format!("<code>{part}</code>"),
        part => part,
    };
    parts.map(part).collect()
}

/// A table of `rows`, which are markup. A heading that starts with `#` is of numbers.
pub(super) fn table(headings: &[&str], rows: &str) -> String {
    let heading = |heading: &&str| match heading.strip_prefix('#') {
        Some(heading) => format!("<th class=\"number\">{heading}</th>"),
        None => format!("<th>{heading}</th>"),
    };
    let headings: String = headings.iter().map(heading).collect();
    format!(
        "<div class=\"scroll\"><table>\n<thead><tr>{headings}</tr></thead>\n\
         <tbody>\n{rows}</tbody>\n</table></div>\n"
    )
}

pub(super) fn note(markup: &str) -> String {
    format!("<p class=\"note\">{markup}</p>\n")
}
