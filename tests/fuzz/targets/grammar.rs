//! Any bytes as a grammar.

#![no_main]

use learn_sketch::features::Grammar;
use learn_sketch::support::Source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = Source::decode("input", bytes.to_vec());
    if let Err(error) = source.and_then(|source| Grammar::parse(&source)) {
        assert!(error.to_string().starts_with("input"));
    }
});
