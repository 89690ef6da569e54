//! Each layer imports only from those before it, and only `cli` prints or exits.

use std::path::{Path, PathBuf};

use crate::common::repository;

const LAYERS: [&str; 12] = [
    "support", "pddl", "task", "features", "sketch", "search", "analysis", "learn", "domains",
    "report", "job", "cli",
];

/// The files of a module, without its tests: those may take their examples from any layer.
fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .filter(|path| {
            !path
                .file_stem()
                .unwrap()
                .to_string_lossy()
                .ends_with("tests")
        })
        .flat_map(|path| {
            if path.is_dir() {
                files(&path)
            } else {
                vec![path]
            }
        })
        .filter(|path| path.extension().is_some_and(|end| end == "rs"))
        .collect()
}

fn code(path: &Path) -> String {
    let text = std::fs::read_to_string(path).unwrap();
    let lines = text.lines().take_while(|line| *line != "mod tests {");
    lines
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect()
}

/// The layers that `code` names, `depth` modules below the crate's root.
fn imports(code: &str, depth: usize) -> Vec<usize> {
    let roots = ["crate::".to_owned(), "super::".repeat(depth)];
    let paths = roots
        .iter()
        .flat_map(|root| code.split(root.as_str()).skip(1));
    let names = paths.flat_map(|path| {
        let is_group = path.starts_with('{');
        let words = path
            .split(';')
            .next()
            .unwrap()
            .split(|c: char| !c.is_alphanumeric() && c != '_');
        words.take(if is_group { usize::MAX } else { 1 })
    });
    names
        .filter_map(|name| LAYERS.iter().position(|&layer| layer == name))
        .collect()
}

#[test]
fn imports_are_found_in_every_spelling() {
    assert_eq!(imports("use crate::learn::Options;", 2), [7]);
    assert_eq!(imports("use crate::{pddl::Domain, cli};", 2), [1, 11]);
    assert_eq!(
        imports("use super::super::report; use super::search;", 2),
        [9]
    );
}

#[test]
fn every_module_is_a_layer() {
    for entry in Path::new(&repository("src")).read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let is_known = LAYERS.contains(&name.as_str()) || name == "lib.rs" || name == "main.rs";
        assert!(is_known, "src/{name} is not a layer");
    }
}

#[test]
fn a_layer_imports_only_from_those_before_it() {
    let source = PathBuf::from(repository("src"));
    for (layer, name) in LAYERS.iter().enumerate() {
        for file in files(&source.join(name)) {
            let parts = file.strip_prefix(&source).unwrap().components().count();
            let depth = parts - usize::from(file.ends_with("mod.rs"));
            for imported in imports(&code(&file), depth) {
                assert!(
                    imported <= layer,
                    "{} imports {}",
                    file.display(),
                    LAYERS[imported]
                );
            }
        }
    }
}

#[test]
fn only_the_command_line_prints_or_exits() {
    let library = LAYERS.iter().filter(|&&name| name != "cli");
    for file in library.flat_map(|name| files(Path::new(&repository(&format!("src/{name}"))))) {
        let code = code(&file);
        for call in [
            "println!",
            "print!",
            "dbg!",
            "process::exit",
            "stdout()",
            "stderr()",
        ] {
            assert!(!code.contains(call), "{} calls {call}", file.display());
        }
    }
}
