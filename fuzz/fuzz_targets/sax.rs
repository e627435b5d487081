//! Any bytes, as a Sax file: errors can be shown, printing round-trips, and what is accepted compiles.

#![no_main]

use saxc::{Dialect, Error, Options, Sources, Target};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = saxc::decode(bytes) else { return };
    let mut sources = Sources::new();
    let file = sources.add("input", text.clone());
    let program = saxc::parse_recovering(&text, file);
    if program.unparsed.is_empty() {
        let printed = program.to_string();
        assert_eq!(saxc::parse(&printed, file).expect("what is printed parses").to_string(), printed);
    }
    for dialect in [Dialect::Default, Dialect::Strict] {
        let target = if bytes.len().is_multiple_of(4) { Target::C } else { Target::Wasm };
        match saxc::compile(&program, &Options::new().dialect(dialect).target(target)) {
            Ok(_) => break,
            Err(Error::Rejected(errors)) => {
                assert!(!errors.is_empty());
                errors.iter().for_each(|error| assert!(!sources.render(error).is_empty()));
            }
            Err(error) => panic!("{error}"),
        }
    }
});
