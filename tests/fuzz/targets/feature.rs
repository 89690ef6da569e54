//! Any bytes as a feature: one that is read must print, read back the same, and evaluate.

#![no_main]

mod vault;

use learn_sketch::features::{Definition, Evaluator, Expr};
use learn_sketch::support::{InputError, Source};
use learn_sketch::task::Model;
use vault::TASK;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(error) = read(bytes) {
        assert!(error.to_string().starts_with("input"));
    }
});

fn read(bytes: &[u8]) -> Result<(), InputError> {
    let source = Source::decode("input", bytes.to_vec())?;
    let expr = Expr::parse(&source)?;
    let printed = Source::new("output", expr.to_string());
    assert_eq!(Expr::parse(&printed).unwrap(), expr);
    assert!(!expr.sentence().is_empty() && !expr.notation().is_empty());

    let expr = Expr::parse_for(&source, TASK.instance().vocabulary())?;
    let evaluator = Evaluator::new(&[Definition::Expr(expr)], TASK.instance()).unwrap();
    assert_eq!(evaluator.values(&TASK.initial_state()).len(), 1);
    Ok(())
}
