//! Tests of decoding, error messages, listing and writing.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use super::{
    FileKind, InputError, Source, check_writable, list_files, problem_stems, write_atomically,
};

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
        let text = format!("\u{feff}(café){end}; ü{end}");
        assert_eq!(decoded(text.bytes()), wanted);
        assert_eq!(decoded(text.bytes().skip(3)), wanted);
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(decoded(text.encode_utf16().flat_map(order)), wanted);
        }
    }
    let with_latin_comment = decoded(*b"(caf\xc3\xa9)\r\n; \xfc\r\n\x1a");
    assert_eq!(with_latin_comment.unwrap(), "(café)\n; \u{fffd}\n");
}

#[test]
fn one_code_block_is_read_on_its_own_lines() {
    let text = |text| Source::new("f", text).text().to_owned();
    assert_eq!(text("```\n(a)\n```"), "\n(a)\n");
    assert_eq!(
        text("So (b):\r\n  ~~~ pddl\r\n(a)\r\n~~~\r\nDone."),
        "\n\n(a)\n"
    );
    for other in [
        "```\n(a)\n```\n```\n(b)\n```",
        "; ```\n(a)\n; ```",
        "~~~~~\n(a)\n~~~~~",
    ] {
        assert_eq!(text(other), other);
    }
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
    let (packed, unmarked, wide) = (b"\x1f\x8b\x08\0", b"(\0a\0", b"\xff\xfe\0\0");
    for bytes in [packed, unmarked, wide] {
        assert!(decoded(*bytes).unwrap_err().contains("save it as UTF-8"));
    }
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
fn a_plan_is_named_after_its_problem_in_many_ways() {
    let is_for_p1 = |name: &&str| problem_stems(Path::new(name)).any(|stem| stem == "p1");
    let own =
        "p1.plan.2 p1.pddl.soln plan_p1.pddl_1.SOL p1_plan.txt p1-Plan-2 sas_plan.p1 p1_sas_plan";
    assert_eq!(own.split(' ').find(|name| !is_for_p1(name)), None);
    let others = "p10.plan p1_2.plan plan_p12.pddl_1.SOL p1_hard_plan.txt planp1";
    assert_eq!(others.split(' ').find(is_for_p1), None);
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
