//! Questions about paths.

use std::path::Path;

/// The folder that holds `path`.
pub(crate) fn folder_of(path: &Path) -> &Path {
    let parent = path.parent();
    (parent.filter(|parent| !parent.as_os_str().is_empty())).unwrap_or(Path::new("."))
}
