//! Each generic pass, on a random program, against its checker. The first byte chooses the pass.

#![no_main]

use arbitrary::{Result, Unstructured};

const PROPERTIES: &[fn(&mut Unstructured<'_>) -> Result<()>] = &[
    |bytes| saxc_linear::fuzzing::agrees_with_the_rules(bytes).map(drop),
    |bytes| saxc_modes::fuzzing::plans_are_safe(bytes).map(drop),
    saxc_bitmap::fuzzing::plan_is_least_solution,
    saxc_bitmap::fuzzing::recipes_compute_their_bits,
    saxc_rc::fuzzing::check_random_program,
    saxc_shadow_stack::fuzzing::check_random_function,
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, bytes)) = bytes.split_first() else { return };
    // A property that does not hold panics. An error only means that the bytes made no program.
    let _ = PROPERTIES[usize::from(choice) % PROPERTIES.len()](&mut Unstructured::new(bytes));
});
