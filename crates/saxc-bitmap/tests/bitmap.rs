//! The pass against its checker, on deep programs, and on bad descriptions.

use arbitrary::Unstructured;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use saxc_bitmap::*;

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn plan_is_least_solution(bytes in prop::collection::vec(any::<u8>(), 500)) {
        fuzzing::plan_is_least_solution(&mut Unstructured::new(&bytes))?;
    }

    #[test]
    fn recipes_compute_their_bits(bytes in prop::collection::vec(any::<u8>(), 320)) {
        fuzzing::recipes_compute_their_bits(&mut Unstructured::new(&bytes))?;
    }
}

/// Functions that are each nested in the one before.
struct Nest<F>(u32, F);

impl<F: Fn(u32, &mut Body)> Program for Nest<F> {
    fn size(&self) -> Size {
        Size { functions: self.0, variables: self.0, type_variables: self.0, sites: self.0 }
    }

    fn parent(&self, function: Function) -> Option<Function> {
        function.0.checked_sub(1).map(Function)
    }

    fn describe(&self, function: Function, body: &mut Body) {
        self.1(function.0, body);
    }
}

fn nest(depth: u32, describe: impl Fn(u32, &mut Body)) -> Result<Plan, Error> {
    plan(&Nest(depth, describe))
}

#[test]
fn a_variable_and_its_tag_pass_through_deep_nesting() {
    let plan = nest(100_000, |depth, body| match depth {
        0 => {
            body.type_parameter(TypeVar(0));
            body.binds(Var(0), [TypeVar(0)]);
        }
        _ => body.uses(Var(0)),
    })
    .unwrap();
    assert_eq!(plan.tag_parameters(Function(0)), [TypeVar(0)]);
    assert_eq!(plan.captures(Function(99_999)), [Var(0)]);
    assert_eq!(plan.captured_tags(Function(50_000)), [TypeVar(0)]);
}

#[test]
fn a_tag_that_is_only_passed_round_a_cycle_is_dropped() {
    let plan = nest(2, |index, body| {
        body.type_parameter(TypeVar(index));
        body.instantiates(Site(index), Some(Function(1 - index)), [Bit::Tag(TypeVar(index))]);
    });
    assert!(!plan.unwrap().has_tags());
}

#[test]
fn bad_descriptions_are_errors() {
    let error = |describe: fn(u32, &mut Body)| nest(2, describe).unwrap_err();
    assert_eq!(error(|_, body| body.uses(Var(1))), Error::UnboundVariable(Var(1)));
    assert_eq!(error(|_, body| body.needs_tag(TypeVar(1))), Error::UnboundTypeVariable(TypeVar(1)));
    assert_eq!(error(|_, body| body.uses(Var(2))), Error::OutOfRange(Function(0)));
    assert_eq!(error(|_, body| body.binds(Var(0), None)), Error::Redefined(Function(1)));
    assert_eq!(
        error(|f, body| body.instantiates(Site(f), Some(Function(0)), [Bit::One])),
        Error::Arity(Site(0))
    );
}

#[test]
fn equal_words_are_computed_once_and_constants_never() {
    let mut table = RecipeTable::default();
    let mut word =
        |bits: &[Bit<char>]| table.intern(compose(bits.iter().copied(), WordFormat::BITS_32).remove(0));
    assert_eq!(word(&[Bit::Tag('a'), Bit::One, Bit::Tag('a')]), Word::Computed(0));
    assert_eq!(word(&[Bit::Zero, Bit::One]), Word::Constant(2));
    assert_eq!(word(&[Bit::Tag('b')]), Word::Computed(1));
    assert_eq!(word(&[Bit::Tag('a'), Bit::One, Bit::Tag('a'), Bit::Zero]), Word::Computed(0));
    let first = table.recipes().next().unwrap();
    assert_eq!((first.constant(), first.terms()), (2, &[Term { tag: 'a', mask: 5 }][..]));
}
