//! Progress on standard error, for a person at a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::context::Context;

/// One line that says what is going on and for how long. It is cleared when dropped.
pub(super) fn spinner(context: &Context, message: &'static str) -> ProgressBar {
    show(context, "{spinner} {elapsed:>3} {wide_msg}", 0).with_message(message)
}

/// A bar over `total` problems. It is cleared when dropped.
pub(super) fn bar(context: &Context, total: usize) -> ProgressBar {
    let template = "{spinner} {elapsed:>3} {bar:30} {pos}/{len} problems {wide_msg}";
    show(context, template, total)
}

fn show(context: &Context, template: &str, total: usize) -> ProgressBar {
    if !context.shows_progress() {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template(template).expect("the templates are well-formed");
    let bar = ProgressBar::new(total as u64)
        .with_style(style)
        .with_finish(ProgressFinish::AndClear);
    bar.enable_steady_tick(Duration::from_millis(100));
    bar
}
