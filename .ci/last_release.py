"""Runs the examples that the last release documents against this build.

They come from git, so a change to the manual cannot hide that one broke. `cargo build` must have
run, and the package must be installed in this Python. Arguments choose among the
checks, as in `last_release.py Rust`.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

RELEASE = "3605ce83b9971e6f9a31c35fe4a1ce37dabe469a"
# The pages whose blocks make a script. Those of other pages name files that the reader supplies.
SHELL_PAGES = ["docs/tutorial.md", "README.md"] + [
    f"docs/{name}.md" for name in ("domains", "analysis", "paper", "reports")
]
PYTHON_PAGES = ["README.md", "docs/python.md"]
# Examples of `cargo doc` that hold one of these were broken on purpose, as CHANGELOG.md says.
BROKEN = ['Expr::parse(&Source::new("example", text))?.sentence()']

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve() / "debug"
LIBRARY = [
    "--edition=2024",
    f"-L{BUILD}/deps",
    f"--extern=learn_sketch={BUILD}/liblearn_sketch.rlib",
]


def unpack(folder: Path) -> None:
    if subprocess.run(["git", "cat-file", "-e", RELEASE], cwd=ROOT).returncode:
        # The clone is shallow.
        subprocess.run(["git", "fetch", "--depth=1", "origin", RELEASE], cwd=ROOT, check=True)
    parts = ["README.md", "docs", "src"]
    archive = subprocess.check_output(["git", "archive", RELEASE, *parts], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)


def blocks(text: str, language: str) -> list[str]:
    found = re.findall(r"^```(\w*)\n(.*?)^```$", text, re.DOTALL | re.MULTILINE)
    return [code for own, code in found if own == language]


def shell(page: Path) -> list[str]:
    """A command that is to fail ends in `# exits with N`."""
    script = "".join(blocks(page.read_text(), "sh"))
    # An unoptimised build must not run into a time limit, nor need it look as long for a failure.
    script = script.replace("cargo run --release --", "learn-sketch")
    script = script.replace("learn-sketch --domain", "learn-sketch --test-time-limit 600 --domain")
    script = script.replace("--harden", "--harden --effort 1")
    script = re.sub(r"(?m)^cargo .*", "", script)
    script = re.sub(r"(.*)# exits with (\d)", r"code=0; \1 || code=$?; test $code = \2", script)
    return ["sh", "-exc", script]


def python(page: Path) -> list[str]:
    return [sys.executable, "-c", "\n".join(blocks(page.read_text(), "python"))]


def rust_examples(release: Path) -> list[str]:
    """The examples of `cargo doc`, and the simulator."""
    source = "".join(path.read_text() for path in sorted(release.glob("src/**/*.rs")))
    examples = blocks("".join(re.findall(r"(?m)^ *//[/!] ?(.*\n)", source)), "")
    examples = [code for code in examples if not any(own in code for own in BROKEN)]
    examples.append((release / "docs/examples/simulator.rs").read_text())
    crate = release / "examples.rs"
    lines = "".join(f"```\n{code}```\n" for code in examples).splitlines()
    crate.write_text("".join(f"//! {line}\n" for line in lines))
    return ["rustdoc", "--test", str(crate), *LIBRARY]


def rust_names(release: Path) -> list[str]:
    """Each path that the manual gives to users becomes a link, which rustdoc must resolve."""
    pages = (page for page in release.glob("docs/*.md") if page.name != "architecture.md")
    text = "".join(page.read_text() for page in pages)
    links = "".join(f"//! [{path}]\n" for path in sorted(set(re.findall(r"`\w+::[\w:]+`", text))))
    crate = release / "names.rs"
    # A path such as `Policy::solves` leaves out its module.
    imports = "pub use learn_sketch::{*, analysis::*, search::Order};"
    crate.write_text(f"#![deny(rustdoc::broken_intra_doc_links)]\n{links}{imports}")
    return ["rustdoc", str(crate), *LIBRARY]


def passes(name: str, command: list[str], release: Path) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(release / "docs", Path(folder, "docs"))
        path = {"PATH": f"{BUILD}{os.pathsep}{os.environ['PATH']}"}
        ran = subprocess.run(
            command, cwd=folder, env=os.environ | path, capture_output=True, text=True
        )
    print(f"{name}: FAILED\n{ran.stdout}{ran.stderr}" if ran.returncode else f"{name}: ok")
    return ran.returncode == 0


def main() -> int:
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(os.cpu_count()) as pool:
        unpack(release := Path(folder))
        jobs = {f"commands of {page}": shell(release / page) for page in SHELL_PAGES}
        jobs |= {f"Python of {page}": python(release / page) for page in PYTHON_PAGES}
        jobs |= {"Rust examples": rust_examples(release), "Rust names": rust_names(release)}
        wanted = [job for job in jobs.items() if all(word in job[0] for word in sys.argv[1:])]
        results = list(pool.map(lambda job: passes(job[0], job[1], release), wanted))
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
