//! Any bytes as a chain of tuples: one that is read must print and read back the same.

#![no_main]

mod vault;

use std::sync::LazyLock;

use learn_sketch::analysis::{Chain, Encoding, Explored, Language};
use learn_sketch::support::{Limits, Source};
use vault::TASK;

static PROBLEM: LazyLock<Explored<'static>> =
    LazyLock::new(|| Explored::new("vault", &*TASK, 1_000, &Limits::default()).unwrap());
static ENCODING: LazyLock<Encoding<'static>> =
    LazyLock::new(|| Encoding::new(&PROBLEM, &Language::default().with_false_atoms()).unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = Source::decode("input", bytes.to_vec());
    match source.and_then(|source| Chain::parse(&source, &ENCODING)) {
        Ok(chain) => {
            let again = Chain::parse(&Source::new("output", chain.to_string()), &ENCODING);
            assert_eq!(again.unwrap().tuples(), chain.tuples());
        }
        Err(error) => assert!(error.to_string().starts_with("input")),
    }
});
