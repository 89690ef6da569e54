//! Each layer imports only from those before it, no files import each other in a circle, and only
//! `cli` prints or exits.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::common::repository;

const LAYERS: [&str; 15] = [
    "support",
    "pddl",
    "task",
    "trajectory",
    "features",
    "sketch",
    "search",
    "analysis",
    "made",
    "proof",
    "learn",
    "domains",
    "report",
    "job",
    "cli",
];

/// The segments of a path. That of a module starts below the crate's root.
type Segments = Vec<String>;

/// The code of each module, without comments and tests: those may take examples from any layer.
struct Modules(BTreeMap<Segments, String>);

impl Modules {
    fn of_the_crate() -> Self {
        let mut modules = Self(BTreeMap::new());
        for layer in LAYERS {
            modules.read(Path::new(&repository("src")).join(layer).as_path(), &[]);
        }
        modules
    }

    fn read(&mut self, path: &Path, parent: &[String]) {
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        let mut module = parent.to_vec();
        module.extend((name != "mod").then(|| name.clone()));
        if name.ends_with("tests") {
        } else if path.is_dir() {
            for entry in path.read_dir().unwrap() {
                self.read(&entry.unwrap().path(), &module);
            }
        } else if path.extension().is_some_and(|end| end == "rs") {
            let text = std::fs::read_to_string(path).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            let code = lines.filter(|line| !line.trim_start().starts_with("//"));
            self.0.insert(module, Vec::from_iter(code).join("\n"));
        }
    }

    /// The modules that define what `module` names.
    fn imports(&self, module: &Segments) -> BTreeSet<Segments> {
        let named = paths(&self.0[module]).into_iter();
        named.filter_map(|path| self.home(module, &path)).collect()
    }

    /// The module that defines what `path` names in `from`, behind any re-exports.
    fn home(&self, from: &[String], path: &[String]) -> Option<Segments> {
        let mut module = from.to_vec();
        for (place, segment) in path.iter().enumerate() {
            let child = [&module[..], std::slice::from_ref(segment)].concat();
            match segment.as_str() {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                _ if self.0.contains_key(&child) => module = child,
                // Another crate, or a name that a `use` of this module accounts for.
                _ if place == 0 => return None,
                _ => {
                    let code = self.0.get(&module)?;
                    let mut uses = code
                        .split("use ")
                        .skip(1)
                        .flat_map(|rest| paths(rest.split(';').next().unwrap()));
                    let source = uses.find(|path| path.last() == Some(segment));
                    let home = source.and_then(|source| self.home(&module, &source));
                    return home.or(Some(module));
                }
            }
        }
        Some(module)
    }

    /// The sets of modules that import each other. A module may use what the ones around it define:
    /// that is how the methods of one type are spread over files.
    fn circles(&self) -> Vec<Vec<String>> {
        let mut graph = DiGraph::<&Segments, ()>::new();
        let nodes = BTreeMap::from_iter(self.0.keys().map(|own| (own, graph.add_node(own))));
        for (module, &node) in &nodes {
            for imported in self.imports(module) {
                if !module.starts_with(&imported) {
                    graph.add_edge(node, nodes[&imported], ());
                }
            }
        }
        let circles = tarjan_scc(&graph).into_iter().filter(|set| set.len() > 1);
        let names =
            |set: Vec<NodeIndex>| BTreeSet::from_iter(set.iter().map(|&n| graph[n].join("::")));
        circles.map(|set| Vec::from_iter(names(set))).collect()
    }
}

/// Every path of two or more segments in `code`, with groups such as `a::{b, c::d}` spelled out.
fn paths(code: &str) -> Vec<Segments> {
    let mut spaced = code.replace("::", " \u{2237} ");
    spaced = (spaced.chars())
        .flat_map(|c| match c.is_alphanumeric() || c == '_' {
            true => vec![c],
            false => vec![' ', c, ' '],
        })
        .collect();
    let mut tokens = spaced.split_whitespace().peekable();
    let (mut found, mut groups, mut path) = (Vec::new(), Vec::<Segments>::new(), Vec::new());
    while let Some(token) = tokens.next() {
        match token {
            "{" if !path.is_empty() => groups.push(std::mem::take(&mut path)),
            "}" => drop(groups.pop()),
            _ if token.starts_with(char::is_alphabetic) || token == "*" => {
                path.push(token.to_owned());
                if tokens.next_if_eq(&"\u{2237}").is_none() {
                    found.push([groups.concat(), std::mem::take(&mut path)].concat());
                }
            }
            // Such as the `<` of `f::<T>`.
            _ if !path.is_empty() => found.push(std::mem::take(&mut path)),
            _ => {}
        }
    }
    found.retain(|path| path.len() > 1);
    found
}

#[test]
fn imports_and_circles_are_found_in_every_spelling() {
    let segments = |path: &str| Vec::from_iter(path.split("::").map(str::to_owned));
    let files = [
        ("a", "pub use x::X; pub(crate) use y::{Y, Z}; pub struct A;"),
        ("a::x", "use super::{A, Z}; use std::fmt;"),
        ("a::y", "fn f() { crate::b::g::<u8>(); }"),
        ("b", "use crate::{a::X, c};"),
        ("c", "use super::a::A;"),
    ];
    let modules = Modules(
        files
            .map(|(name, code)| (segments(name), code.into()))
            .into(),
    );
    let imports = |name| Vec::from_iter(modules.imports(&segments(name)));
    assert_eq!(imports("a::x"), ["a", "a::y"].map(segments));
    assert_eq!(imports("b"), ["a::x", "c"].map(segments));
    assert_eq!(modules.circles(), [["a", "a::x", "a::y", "b", "c"]]);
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
    let layer = |module: &Segments| LAYERS.iter().position(|&name| name == module[0]);
    let modules = Modules::of_the_crate();
    for (module, code) in &modules.0 {
        for imported in modules.imports(module) {
            assert!(
                layer(&imported) <= layer(module),
                "{module:?} imports {imported:?}"
            );
        }
        // The re-exports of the root would hide the layer.
        for path in paths(code).iter().filter(|path| path[0] == "crate") {
            assert!(LAYERS.contains(&path[1].as_str()), "{module:?}: {path:?}");
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut extension = Modules(BTreeMap::new());
    for entry in Path::new(&repository("python/src")).read_dir().unwrap() {
        extension.read(&entry.unwrap().path(), &[]);
    }
    let circles = [Modules::of_the_crate().circles(), extension.circles()].concat();
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn only_the_command_line_prints_or_exits() {
    let calls = [
        "println!",
        "print!",
        "dbg!",
        "process::exit",
        "stdout()",
        "stderr()",
    ];
    for (module, code) in &Modules::of_the_crate().0 {
        let call = calls.iter().find(|&call| code.contains(call));
        assert!(
            module[0] == "cli" || call.is_none(),
            "{module:?} calls {call:?}"
        );
    }
}
