//! Output files, written whole or not at all.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::InputError;
use super::error::describe;
use super::paths::folder_of;

/// As many links in a row as Linux follows.
const MAX_LINKS: usize = 40;

/// Makes `bytes` the content of `path`. On failure the file is as it was.
///
/// A device or a pipe cannot be replaced, so it is written to directly.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), InputError> {
    let write = || {
        if is_stream(path) {
            return OpenOptions::new().append(true).open(path)?.write_all(bytes);
        }
        let target = follow_links(path);
        let mut draft = draft_for(&target)?;
        draft.as_file_mut().write_all(bytes)?;
        draft.persist(target)?;
        Ok(())
    };
    write().map_err(|error| unwritable(path, &error))
}

/// Finds out whether [`write_atomically`] can write `path`, and changes nothing.
pub(crate) fn check_writable(path: &Path) -> Result<(), InputError> {
    if is_stream(path) {
        // To open and close a pipe would end its reader's input.
        return Ok(());
    }
    match draft_for(&follow_links(path)) {
        Ok(_) => Ok(()),
        Err(error) => Err(unwritable(path, &error)),
    }
}

/// One spelling for all the paths that lead to a file, which need not exist yet.
pub(crate) fn real_path(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| {
        let target = follow_links(path);
        match (folder_of(&target).canonicalize(), target.file_name()) {
            (Ok(folder), Some(name)) => folder.join(name),
            _ => target,
        }
    })
}

/// Whether writing adds to what is there, as in a pipe or on a terminal.
pub(crate) fn is_stream(path: &Path) -> bool {
    // These lead to a plain file when the shell has redirected them.
    let descriptors = ["/dev/stdout", "/dev/stderr", "/dev/fd"];
    descriptors.iter().any(|prefix| path.starts_with(prefix))
        || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// The file that a link leads to, which need not exist yet. The link itself is to stay.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = folder_of(&path).join(target),
            Err(_) => break,
        }
    }
    path
}

/// An empty hidden file beside `target`, with the permissions that `target` is to have.
fn draft_for(target: &Path) -> io::Result<NamedTempFile> {
    if target.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    // A rename would also replace a file that its owner has protected, so ask to write it.
    let permissions = match OpenOptions::new().write(true).open(target) {
        Ok(file) => Some(file.metadata()?.permissions()),
        Err(error) if error.kind() == io::ErrorKind::NotFound && target.file_name().is_some() => {
            None
        }
        Err(error) => return Err(error),
    };
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    let draft = tempfile::Builder::new().make_in(folder_of(target), create)?;
    if let Some(permissions) = permissions {
        draft.as_file().set_permissions(permissions)?;
    }
    Ok(draft)
}

fn unwritable(path: &Path, error: &io::Error) -> InputError {
    let folder = folder_of(path);
    let reason = if error.kind() == io::ErrorKind::NotFound && !folder.exists() {
        format!("the folder `{}` does not exist", folder.display())
    } else {
        describe(error)
    };
    InputError::new(
        path.display().to_string(),
        format!("cannot be written: {reason}"),
    )
}
