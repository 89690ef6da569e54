//! The problems or plans among the files and folders that a user names.

use std::ffi::OsStr;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{InputError, Source};

/// A file is told by its start, which may lie behind long comments.
const HEAD_BYTES: u64 = 1 << 20;

/// How a trajectory starts that is no JSON, and does not look like a plan.
const TRAJECTORY_STARTS: [&str; 3] = ["(:trajectory", "(:observation", "(:state"];

/// What is looked for in a folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileKind {
    Problem,
    Plan,
}

/// What a file holds, going by its text outside comments.
#[derive(PartialEq)]
enum Content {
    Domain,
    Problem,
    Steps,
    Other,
}

/// The files in `paths`, each folder replaced by its files of this `kind` in natural order.
///
/// A folder without any is an error. No path is listed twice.
pub(crate) fn list_files(
    paths: &[impl AsRef<Path>],
    kind: FileKind,
) -> Result<Vec<PathBuf>, InputError> {
    let mut files = Vec::new();
    for path in paths.iter().map(AsRef::as_ref) {
        let found = fs::metadata(path).map_err(|error| InputError::unreadable(path, &error))?;
        if found.is_dir() {
            files.extend(list_folder(path, kind)?);
            continue;
        }
        // The shell's `*.pddl` brings the domain along. A pipe can be read only once.
        let globbed = kind == FileKind::Problem && paths.len() > 1 && found.is_file();
        if !(globbed && content(path) == Content::Domain) {
            files.push(path.to_owned());
        }
    }
    if let (Some(first), []) = (paths.first(), &files[..]) {
        let name = first.as_ref().display().to_string();
        return Err(InputError::new(name, "this is a domain, not a problem"));
    }
    let mut seen = FxHashSet::default();
    files.retain(|file| seen.insert(file.clone()));
    Ok(files)
}

fn list_folder(folder: &Path, kind: FileKind) -> Result<Vec<PathBuf>, InputError> {
    let unreadable = |error| InputError::unreadable(folder, &error);
    let mut files = Vec::new();
    for entry in folder.read_dir().map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let name = entry.file_name().to_string_lossy().to_lowercase();
        let found = entry.file_type().map_err(unreadable)?;
        let is_file = found.is_file() || (found.is_symlink() && !entry.path().is_dir());
        if is_file && !is_clutter(&name) {
            files.push((name, entry.path()));
        }
    }
    files.sort_by_cached_key(|(name, path)| (natural_key(name), path.clone()));

    // A training set has hundreds of numbered files. They are not opened just to look.
    let series = |name: &str| name.replace(|c: char| c.is_ascii_digit(), "");
    let mut sizes: FxHashMap<String, usize> = FxHashMap::default();
    for (name, _) in &files {
        *sizes.entry(series(name)).or_default() += 1;
    }
    files.retain(|(name, path)| match kind {
        FileKind::Problem if name.ends_with(".pddl") => {
            let numbered = sizes[&series(name)] > 9 && !name.contains("dom");
            numbered || content(path) != Content::Domain
        }
        FileKind::Problem => content(path) == Content::Problem,
        FileKind::Plan if name.ends_with(".pddl") => false,
        FileKind::Plan => {
            let is_plan = |part| {
                matches!(
                    part,
                    "plan" | "sas_plan" | "soln" | "sol" | "jsonl" | "traj" | "trajectory"
                )
            };
            let mut parts = name.rsplit('.');
            let ending = parts.find(|part| part.parse::<u32>().is_err());
            ending.is_some_and(is_plan) || content(path) == Content::Steps
        }
    });
    if files.is_empty() {
        let wanted = match kind {
            FileKind::Problem => "PDDL problem",
            FileKind::Plan => "plan",
        };
        let cause = format!("the folder holds no {wanted}");
        let error = InputError::new(folder.display().to_string(), cause);
        return Err(error.with_help("folders inside it are not searched"));
    }
    Ok(files.into_iter().map(|(_, path)| path).collect())
}

/// Whether the file holds a domain or a problem, even a malformed one.
pub(crate) fn is_pddl(path: &Path) -> bool {
    let is_named_so = path
        .extension()
        .is_some_and(|end| end.eq_ignore_ascii_case("pddl"));
    let has_section = || Source::read(path).map_or(true, |own| own.text().contains("(:"));
    path.is_file()
        && (matches!(content(path), Content::Domain | Content::Problem)
            || is_named_so && has_section())
}

/// Hidden files, notes, and the copies that editors leave.
pub(crate) fn is_clutter(name: &str) -> bool {
    let starts = [".", "#", "readme", "license", "licence"];
    let ends = ["~", ".bak", ".orig", ".swp", ".md", ".log", ".csv"];
    starts.iter().any(|start| name.starts_with(start)) || ends.iter().any(|end| name.ends_with(end))
}

/// The stems of the problems that a plan may be named after, the likeliest first.
///
/// Planners number their plans, keep the problem's extension, or add a word: `p1.plan.2`,
/// `p1.pddl.soln`, `p1_plan.txt` and LPG's `plan_p1.pddl_1.SOL` all lead to `p1`.
pub(crate) fn problem_stems(plan: &Path) -> impl Iterator<Item = &OsStr> {
    const WORDS: [&str; 8] = [
        "sas_plan",
        "plan",
        "solution",
        "soln",
        "sol",
        "trace",
        "trajectory",
        "traj",
    ];
    let stems = std::iter::successors(plan.file_stem(), |&name| {
        Path::new(name).file_stem().filter(|&stem| stem != name)
    });
    let names = stems
        .clone()
        .chain(plan.file_name())
        .filter_map(OsStr::to_str);
    let bare = names.filter_map(|name| WORDS.iter().find_map(|word| without(word, name)));
    stems.chain(bare.map(OsStr::new))
}

/// The stem of a problem without a word that only says so: `3_ferry` for `3_ferry_prob.pddl`.
pub(crate) fn bare_stem(problem: &Path) -> Option<&OsStr> {
    let stem = problem.file_stem()?.to_str()?;
    let bare = ["problem", "prob"]
        .iter()
        .find_map(|word| without(word, stem));
    bare.map(OsStr::new)
}

/// The rest of a name that starts or ends with `word`.
fn without<'a>(word: &str, name: &'a str) -> Option<&'a str> {
    const GAPS: [char; 4] = ['_', '-', '.', ' '];
    let lower = name.to_ascii_lowercase();
    let numbered = lower.trim_end_matches(|c: char| c.is_ascii_digit() || GAPS.contains(&c));
    match lower
        .strip_prefix(word)
        .and_then(|own| own.strip_prefix(GAPS))
    {
        Some(rest) => name.get(name.len() - rest.len()..),
        None => name.get(..numbered.strip_suffix(word)?.strip_suffix(GAPS)?.len()),
    }
}

/// Pads numbers, so that `p2` sorts before `p10`.
fn natural_key(name: &str) -> Vec<u8> {
    const WIDTH: usize = 20;
    let mut key = Vec::new();
    let runs = (name.as_bytes()).chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    for run in runs {
        if run[0].is_ascii_digit() {
            key.resize(key.len() + WIDTH.saturating_sub(run.len()), b'0');
        }
        key.extend(run);
    }
    key
}

fn content(path: &Path) -> Content {
    let mut head = Vec::new();
    let read = fs::File::open(path).and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head));
    let (Ok(_), Ok(source)) = (read, Source::decode("", head)) else {
        return Content::Other;
    };
    let lines = source.text().lines();
    let code = lines.flat_map(|line| line.split(';').next().unwrap_or("").chars());
    let start: String = (code.filter(|c| !c.is_whitespace()).take(100))
        .map(|c| c.to_ascii_lowercase())
        .collect();
    let label = |c: char| c.is_ascii_digit() || matches!(c, '.' | ':');
    if start.starts_with('(') && start.contains("(define(domain") {
        Content::Domain
    } else if start.starts_with('(') && start.contains("(define(problem") {
        Content::Problem
    } else if start.trim_start_matches(label).starts_with('(') && !start.starts_with("(:")
        || TRAJECTORY_STARTS.iter().any(|own| start.starts_with(own))
        || start.starts_with(['{', '[']) && source.text().contains("\"state\"")
        || start.starts_with("sequentialplan:")
    {
        Content::Steps
    } else {
        Content::Other
    }
}
