//! A generated program passes every verifier and checker of the pipeline, and its module validates. A mutant
//! is rejected.

#![no_main]

use arbitrary::Unstructured;
use saxc_differential::{WAYS, accepted, compiled, rejected};
use saxc_generate::Mutation;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, bytes)) = bytes.split_first() else { return };
    let (choice, bytes) = (usize::from(choice), Unstructured::new(bytes));
    let (result, source) = if let Some(&mutation) = Mutation::ALL.get(choice) {
        let source = saxc_generate::mutant(bytes, mutation);
        (rejected(&source), source)
    } else {
        let source = saxc_generate::program(bytes).source;
        (
            accepted(&source).and_then(|program| compiled(&program, WAYS[choice % WAYS.len()]).map(drop)),
            source,
        )
    };
    if let Err(finding) = result {
        panic!("{finding}\n{source}");
    }
});
