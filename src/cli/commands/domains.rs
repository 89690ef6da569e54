//! `domains`: lists the built-in domains, or copies one out.

use std::path::{Path, PathBuf};

use crate::cli::context::Context;
use crate::cli::exit::{Error, Exit};
use crate::domains::{self, BuiltIn};
use crate::report::catalogue;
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
    context.answer(catalogue::to_text, catalogue::to_json)?;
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
