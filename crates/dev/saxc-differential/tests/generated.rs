//! The seeded part of the differential testing that `docs/testing.md` describes.

use std::sync::Mutex;

use arbitrary::Unstructured;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use saxc_differential::{Campaign, accepted, rejected};
use saxc_generate::Mutation;

#[test]
fn every_way_agrees_with_the_interpreter() {
    let campaign = Campaign { programs: 0..500, ways_per_program: 2, c_every: 60, ..Campaign::default() };
    let failures = Mutex::new(Vec::new());
    let tally = campaign.run(|failure| failures.lock().unwrap().push(failure));
    if let Some(failure) = failures.into_inner().unwrap().first() {
        panic!("program {}: {}\n{}", failure.number, failure.finding, failure.source);
    }
    assert_eq!(tally.missed(), [""; 0], "{tally}");
    assert!(tally.too_costly * 20 < tally.compared, "{tally}");
}

#[test]
fn shrinking_keeps_what_fails_and_little_else() {
    let has_thunk = |program: &saxc_generate::Generated| {
        program.source.contains("'force") && accepted(&program.source).is_ok()
    };
    let programs = (0..).map(|number| Campaign::default().program(number));
    for program in
        programs.filter(|program| has_thunk(program) && program.source.lines().count() > 150).take(3)
    {
        let smallest = saxc_generate::shrink(program, 2000, has_thunk);
        assert!(has_thunk(&smallest) && smallest.source.lines().count() < 20, "{}", smallest.source);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// Unlike the campaign's, these inputs run out, as a fuzzer's do.
    #[test]
    fn any_bytes_give_an_accepted_program(bytes in vec(any::<u8>(), 0..1000)) {
        let source = saxc_generate::program(Unstructured::new(&bytes)).source;
        accepted(&source).map_err(|finding| TestCaseError::fail(format!("{finding}\n{source}")))?;
    }

    #[test]
    fn mutants_are_rejected(bytes in vec(any::<u8>(), 0..1000), mutation in prop::sample::select(Mutation::ALL)) {
        let source = saxc_generate::mutant(Unstructured::new(&bytes), mutation);
        rejected(&source).map_err(|finding| TestCaseError::fail(format!("{finding}\n{source}")))?;
    }
}
