//! Any bytes as a sketch in any format: one that is read must be written and read back.

#![no_main]

mod vault;

use learn_sketch::sketch::Sketch;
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
    let sketch = Sketch::parse(&source)?;
    let reread = |text| Sketch::parse(&Source::new("output", text)).unwrap();
    for text in [sketch.to_text(), sketch.to_json()] {
        let again = reread(text);
        assert_eq!(again.names(), sketch.names());
        assert_eq!(again.rules(), sketch.rules());
    }
    if let Ok(text) = sketch.to_dlplan() {
        assert_eq!(reread(text).features().len(), sketch.features().len());
    }
    Sketch::parse_for(&source, TASK.instance().vocabulary()).map(drop)
}
