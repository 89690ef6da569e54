//! Help, completions and bad usage.

use crate::common::run;

#[test]
fn completions_name_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        run(&["completions", shell]).exits(0).prints("verbose");
    }
}
