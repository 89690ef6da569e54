//! The commands in the README and the tutorial do what the pages say, and the pages' links hold.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::common::{Ran, Scratch, repository};

/// Runs the `sh` blocks of a page as one script, in a folder that has the examples.
/// It must print every line of the page's `text` blocks.
///
/// A command that is to fail ends in `# exits with N`. Cargo is left to CI, but for `cargo run`.
fn follow(page: &str) -> Ran {
    let text = std::fs::read_to_string(repository(page)).unwrap();
    let lines_of = |language: &'static str| {
        let blocks = text.split("```").skip(1).step_by(2);
        blocks
            .filter_map(move |block| block.strip_prefix(language))
            .flat_map(str::lines)
    };
    let mut script = "set -ex\n".to_owned();
    for line in lines_of("sh") {
        // An unoptimised build on a busy machine must not run into the default time limit.
        let line = line.replace(
            "cargo run --release --",
            "learn-sketch --test-time-limit 600",
        );
        script += &match line.split_once("# exits with ") {
            _ if line.starts_with("cargo ") => continue,
            Some((command, code)) => format!("code=0; {command} || code=$?; test $code = {code}\n"),
            None => format!("{line}\n"),
        };
    }
    let scratch = Scratch::new().with_copy("docs/examples", "docs/examples");
    let binaries = Path::new(env!("CARGO_BIN_EXE_learn-sketch"))
        .parent()
        .unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut shell = Command::new("sh");
    shell
        .args(["-c", &script])
        .env("PATH", path)
        .current_dir(scratch.root());
    let ran = Ran::from(shell.output().unwrap()).exits(0);
    let shown = lines_of("text").filter(|line| line.trim() != "…");
    shown.fold(ran, |ran, line| ran.prints(line))
}

#[test]
#[cfg(unix)]
fn the_commands_of_the_readme_run() {
    follow("README.md")
        .prints("minimal: ")
        .prints("Solved 5 of 5");
}

#[test]
#[cfg(unix)]
fn the_commands_of_the_tutorial_run() {
    follow("docs/tutorial.md")
        .prints("theorem covers 2 of 2")
        .prints("Solved 2 of 2")
        .prints("valid: ");
}

#[test]
#[cfg(unix)]
fn the_commands_of_the_pages_on_theory_run() {
    follow("docs/domains.md").prints("sketch width (Def. 35): 1");
    follow("docs/proofs.md").prints("theorem covers this problem");
    follow("docs/features.md").prints("valid: ");
    follow("docs/sketches.md");
    follow("docs/reports.md");
    follow("docs/analysis.md").prints("An admissible chain");
    follow("docs/paper.md")
        .prints("Markovian on its own trajectories: yes")
        .prints("Markovian on its own trajectories: no");
}

#[test]
#[cfg(unix)]
fn the_commands_of_the_page_on_traces_run() {
    follow("docs/traces.md").prints("(drop wine cellar)");
}

#[test]
fn links_lead_to_files_and_the_readme_lists_every_page() {
    let readme = PathBuf::from(repository("README.md"));
    let docs = Path::new(&repository("docs")).read_dir().unwrap();
    let pages = docs.map(|entry| entry.unwrap().path());
    let pages: Vec<_> = pages
        .filter(|path| path.extension().is_some_and(|end| end == "md"))
        .collect();
    let contents = std::fs::read_to_string(&readme).unwrap();
    for page in &pages {
        let name = page.file_name().unwrap().to_string_lossy();
        assert!(
            contents.contains(&format!("(docs/{name})")),
            "the README lacks {name}"
        );
    }
    for page in pages.iter().chain([&readme]) {
        let text = std::fs::read_to_string(page).unwrap();
        let prose = text.split('`').step_by(2).collect::<String>();
        let links = prose
            .split("](")
            .skip(1)
            .map(|rest| rest.split([')', '#']).next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            assert!(
                page.parent().unwrap().join(link).exists(),
                "{}: {link}",
                page.display()
            );
        }
    }
}

#[test]
fn the_files_and_tests_that_the_architecture_names_exist() {
    fn code(path: &Path) -> String {
        match path.read_dir() {
            Ok(entries) => entries.map(|entry| code(&entry.unwrap().path())).collect(),
            Err(_) => std::fs::read_to_string(path).unwrap_or_default(),
        }
    }
    let code = ["src", "python/tests"]
        .map(|folder| code(Path::new(&repository(folder))))
        .concat();
    let page = std::fs::read_to_string(repository("docs/architecture.md")).unwrap();
    for name in page.split('`').skip(1).step_by(2) {
        if name.starts_with("src/") || name.starts_with("tests/") {
            assert!(Path::new(&repository(name)).exists(), "{name}");
        } else if name.matches('_').count() > 2 {
            assert!(
                ["fn", "def"]
                    .iter()
                    .any(|word| code.contains(&format!("{word} {name}("))),
                "{name}"
            );
        }
    }
}

/// A package index shows the page without the files around it.
#[test]
fn the_page_of_the_packages_has_no_relative_link() {
    for manifest in ["Cargo.toml", "pyproject.toml"] {
        let manifest = std::fs::read_to_string(repository(manifest)).unwrap();
        let page = manifest.split("readme = \"").nth(1).unwrap();
        let page = std::fs::read_to_string(repository(page.split('"').next().unwrap())).unwrap();
        let mut links = page.split("](").skip(1);
        assert_eq!(links.find(|link| !link.starts_with("https://")), None);
    }
}
