//! Any text, as an ML program: mini-ml refuses it, or gives Sax that saxc accepts.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    match mini_ml::translate(&text) {
        Ok(program) => saxc::check(&program, &saxc::Options::new()).expect("the translation is well-formed"),
        Err(error) => assert!(error.range().is_none_or(|range| range.end <= text.len()), "{error}"),
    }
});
