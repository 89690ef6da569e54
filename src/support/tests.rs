//! Tests of decoding, error messages, listing and writing.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use super::{FileKind, InputError, Source, check_writable, list_files, write_atomically};

const DOMAIN: &str = "; (define (problem not))\n(DEFINE (domain d))";
const PROBLEM: &str = "(define (problem p) (:domain d))";

fn decoded(bytes: impl IntoIterator<Item = u8>) -> Result<String, String> {
    match Source::decode("f", bytes.into_iter().collect()) {
        Ok(source) => Ok(source.text().to_owned()),
        Err(error) => Err(error.to_string()),
    }
}

fn folder_with(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::with_prefix("é and spaces").unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

fn listed(paths: &[impl AsRef<Path>], kind: FileKind) -> Vec<String> {
    let files = list_files(paths, kind).unwrap().into_iter();
    (files.map(|file| file.file_name().unwrap().to_str().unwrap().to_owned())).collect()
}

#[test]
fn every_encoding_and_line_end_gives_the_same_text() {
    let wanted = Ok("(café)\n; ü\n".to_owned());
    for end in ["\n", "\r\n", "\r", "\u{85}", "\u{2028}"] {
        for mark in ["", "\u{feff}"] {
            let text = format!("{mark}(café){end}; ü{end}");
            let wide = || text.chars().map(u32::from);
            assert_eq!(decoded(text.bytes()), wanted);
            assert_eq!(
                decoded(text.encode_utf16().flat_map(u16::to_le_bytes)),
                wanted
            );
            assert_eq!(
                decoded(text.encode_utf16().flat_map(u16::to_be_bytes)),
                wanted
            );
            assert_eq!(decoded(wide().flat_map(u32::to_le_bytes)), wanted);
            assert_eq!(decoded(wide().flat_map(u32::to_be_bytes)), wanted);
        }
    }
    assert_eq!(decoded(*b"(caf\xe9)\r\n; \xfc\r\n\x1a"), wanted);
    assert_eq!(decoded(*b"(caf\xc3\xa9)\n; \xfc\n"), wanted);
}

#[test]
fn text_is_read_as_it_looks() {
    let text = |text| Source::new("f", text).text().to_owned();
    assert_eq!(
        text("\u{202a}cl\u{ad}e\u{200b}ar\u{2060}\u{200d}\u{202c}"),
        "clear"
    );
    assert_eq!(
        text("a\u{a0}b\u{3000}c\u{c}d\u{2028}e\tf\n"),
        "a b c d e\tf\n"
    );
    assert_eq!(text("a\u{b}b"), "a b");
    let persian = "\u{645}\u{6cc}\u{200c}\u{631}\u{648}\u{62f}";
    assert_eq!(text(persian), persian);
    let error = Source::new("f", "ok\nbe\u{7}ll").error(3..8, "unknown");
    assert!(
        error.to_string().contains("invisible character U+0007"),
        "{error}"
    );
}

#[test]
fn what_is_not_text_is_refused() {
    assert!(
        decoded(*b"\x1f\x8b\x08")
            .unwrap_err()
            .contains("compressed")
    );
    assert!(
        decoded(*b"\x7fELF\x02\0\0")
            .unwrap_err()
            .contains("not a text file")
    );
    assert!(decoded(*b"\xff\xfea\0b").unwrap_err().contains("UTF-16"));
}

#[test]
fn an_error_shows_its_line_and_marks_the_place() {
    let source = Source::new("d.pddl", "first\r\n\t(é blok)\r\nlast");
    let error = (source.error(11..15, "unknown")).suggest("blok", ["table", "block"]);
    let wanted =
        "d.pddl:2:5: unknown\n  2 |  (é blok)\n    |     ^^^^\n  help: did you mean `block`?";
    assert_eq!(error.to_string(), wanted);
    assert_eq!(
        InputError::new("f", "bad")
            .suggest("x1", ["table"])
            .to_string(),
        "f: bad"
    );
}

#[test]
fn an_error_is_short_and_harmless_whatever_the_line() {
    let text = format!("{0}\u{1b}[2J{0}", "é".repeat(5000));
    let source = Source::new("f", &text);
    for span in [
        0..0,
        1..2,
        10_001..10_003,
        19_000..usize::MAX,
        99_999..99_999,
    ] {
        let message = source.error(span, &text).to_string();
        assert!(message.chars().count() < 1400 && !message.contains('\u{1b}'));
    }
}

#[test]
fn a_missing_or_huge_file_is_refused() {
    let folder = folder_with(&[("domain.pddl", DOMAIN)]);
    let refusal = |name| {
        Source::read(folder.path().join(name))
            .unwrap_err()
            .to_string()
    };
    assert!(refusal("domian.pddl").ends_with("did you mean `domain.pddl`?"));
    let huge = fs::File::create(folder.path().join("huge")).unwrap();
    huge.set_len((64 << 20) + 1).unwrap();
    assert!(refusal("huge").contains("limit of 64 MiB"));
    assert!(refusal(".").contains("cannot be read"));
}

#[test]
fn a_folder_gives_its_problems_or_plans_in_natural_order() {
    let folder = folder_with(&[
        ("p10.pddl", PROBLEM),
        ("p2.PDDL", PROBLEM),
        ("pfile3", PROBLEM),
        ("broken.pddl", "(defne"),
        ("blocks.pddl", DOMAIN),
        ("README", PROBLEM),
        ("notes.txt", "1. read the paper"),
        ("._p2.pddl", "\0\u{5}"),
        ("p10.pddl~", PROBLEM),
        ("p10.plan", ""),
        ("p2.plan.1", ""),
        ("pfile3.txt", "0: (go a b)"),
    ]);
    fs::create_dir(folder.path().join("old.pddl")).unwrap();
    let problems = listed(&[folder.path(), folder.path()], FileKind::Problem);
    assert_eq!(problems, ["broken.pddl", "p2.PDDL", "p10.pddl", "pfile3"]);
    let plans = listed(&[folder.path()], FileKind::Plan);
    assert_eq!(plans, ["p2.plan.1", "p10.plan", "pfile3.txt"]);
    let globbed = ["blocks.pddl", "p10.pddl"].map(|name| folder.path().join(name));
    assert_eq!(listed(&globbed, FileKind::Problem), ["p10.pddl"]);
}

#[test]
fn a_folder_without_problems_is_an_error() {
    let folder = folder_with(&[("domain.pddl", DOMAIN)]);
    let error = list_files(&[folder.path()], FileKind::Problem).unwrap_err();
    assert_eq!(error.cause(), "the folder holds no PDDL problem");
}

#[test]
fn writing_replaces_the_file_and_leaves_nothing_else() {
    let folder = folder_with(&[("out", "a longer old text")]);
    let path = folder.path().join("out");
    check_writable(&path).unwrap();
    check_writable(&folder.path().join("new")).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "a longer old text");
    write_atomically(&path, b"new").unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "new");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn an_unwritable_path_is_found_beforehand() {
    let folder = folder_with(&[("file", "")]);
    for name in ["missing/out", "file/out", ".", "new/"] {
        let path = folder.path().join(name);
        assert!(
            check_writable(&path)
                .unwrap_err()
                .cause()
                .starts_with("cannot be written")
        );
        assert!(write_atomically(&path, b"x").is_err());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn links_permissions_and_devices_survive_writing() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = folder_with(&[("real", "old")]);
    let (real, link) = (folder.path().join("real"), folder.path().join("link"));
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real", &link).unwrap();
    write_atomically(&link, b"new").unwrap();
    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&real).unwrap(), "new");
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);

    let error = write_atomically(Path::new("/dev/full"), b"x").unwrap_err();
    assert!(error.cause().contains("no space left"), "{error}");
}
