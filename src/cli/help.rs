//! The list of commands in `--help`, grouped by what a user wants. Clap has only a flat one.

use clap::Command;

/// The three that most users need come first. A command that is not named goes into the last group.
const GROUPS: [(&str, &[&str]); 5] = [
    ("Commands", &["learn", "validate", "solve"]),
    (
        "To understand a sketch and see how far it can be trusted",
        &["explain", "prove", "stress", "check", "export"],
    ),
    (
        "To get a domain or problems",
        &["domains", "generate", "laws", "actions"],
    ),
    (
        "To study a problem, a plan or the features",
        &["width", "replay", "features", "table1"],
    ),
    ("For other tools", &["plan", "completions"]),
];

/// The program, with a help page that lists its commands in groups.
pub(super) fn grouped(program: Command) -> Command {
    let place = |command: &Command| {
        let within = |names: &[&str]| names.iter().position(|&own| own == command.get_name());
        let mut groups = GROUPS.iter().enumerate();
        let found = groups.find_map(|(group, (_, names))| Some((group, within(names)?)));
        found.unwrap_or((GROUPS.len() - 1, usize::MAX))
    };
    let mut commands = Vec::from_iter(program.get_subcommands());
    commands.sort_by_key(|own| place(own));
    let width = commands
        .iter()
        .map(|own| own.get_name().len())
        .max()
        .unwrap_or(0);
    let (header, literal) = (
        program.get_styles().get_header(),
        program.get_styles().get_literal(),
    );
    let mut page = "{about-with-newline}\n{usage-heading} {usage}\n".to_owned();
    for group in commands.chunk_by(|a, b| place(a).0 == place(b).0) {
        page += &format!("\n{header}{}:{header:#}\n", GROUPS[place(group[0]).0].0);
        for command in group {
            let (name, about) = (
                command.get_name(),
                command.get_about().cloned().unwrap_or_default(),
            );
            page += &format!("  {literal}{name:width$}{literal:#}  {about}\n");
        }
    }
    (program.help_template(page + "\n{all-args}{after-help}")).mut_subcommands(|own| own.hide(true))
}
