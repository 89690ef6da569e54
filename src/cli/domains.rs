//! `domains`: lists the built-in domains, or copies one out.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::{Context, Error, Exit};
use crate::domains::{self, BuiltIn};
use crate::report::table::table;
use crate::support::{InputError, write_atomically};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  learn-sketch domains\n  learn-sketch domains --copy-to traces"
)]
pub(super) struct Args {
    /// Write the files of every domain into this new folder
    #[arg(long, value_name = "DIR")]
    copy_to: Option<PathBuf>,
}

pub(super) fn run(args: &Args, context: &Context) -> Result<Exit, Error> {
    if let Some(folder) = &args.copy_to {
        copy(folder)?;
    }
    let json = || json!({ "domains": Vec::from_iter(domains::all().iter().map(to_json)) });
    context.answer(to_text, json)?;
    Ok(Exit::Yes)
}

fn copy(folder: &Path) -> Result<(), InputError> {
    let failure = |path: &Path, cause| InputError::new(path.display().to_string(), cause);
    if folder.exists() {
        return Err(failure(
            folder,
            "it exists already, and nothing is overwritten".to_owned(),
        ));
    }
    for (name, content) in domains::all().iter().flat_map(BuiltIn::all_files) {
        let path = folder.join(name);
        let parent = path.parent().unwrap_or(folder);
        std::fs::create_dir_all(parent)
            .map_err(|error| failure(parent, format!("cannot make the folder: {error}")))?;
        write_atomically(&path, content)?;
    }
    Ok(())
}

fn items(domain: &BuiltIn) -> Option<&'static str> {
    domain.items.as_ref().map(|items| items.parameter.meaning)
}

fn to_text() -> String {
    let rows = |row: fn(&BuiltIn) -> Vec<String>| Vec::from_iter(domains::all().iter().map(row));
    let summaries = rows(|domain| {
        vec![
            domain.name.into(),
            domain.width.to_string(),
            domain.summary.into(),
        ]
    });
    let details = rows(|domain| {
        let (size, items) = (domain.size.meaning, items(domain).unwrap_or("-"));
        vec![
            domain.name.into(),
            size.into(),
            items.into(),
            domain.sketch_names().join(" "),
        ]
    });
    format!(
        "Built-in domains, with the width at which to learn\n{}\nTheir generators and hand-written sketches\n{}",
        table(&["--domain", "width", "problems"], &summaries),
        table(&["--domain", "--size", "--items", "--sketch"], &details)
    )
}

fn to_json(domain: &BuiltIn) -> serde_json::Value {
    json!({
        "name": domain.name,
        "width": domain.width,
        "summary": domain.summary,
        "size": domain.size.meaning,
        "items": items(domain),
        "sketches": domain.sketch_names(),
    })
}
