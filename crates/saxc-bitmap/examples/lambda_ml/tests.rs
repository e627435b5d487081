//! The paper's worked examples, and its soundness theorem on random programs.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use saxc_bitmap::{TypeVar, Word};

use crate::source::{Expr, Source};
use crate::target::{Atom, Code, Operation};
use crate::types::Type;
use crate::{check, generate, interpret, introduction, machine, translate};

/// Translates `source`, and checks that it keeps its type and its value.
#[track_caller]
fn compile(source: &Source) -> (Vec<Code>, machine::Run) {
    let codes = translate::translate(source).unwrap();
    check::check(&codes).unwrap();
    assert_eq!(codes[0].result, source.functions[0].body.ty);
    let run = machine::run(&codes).unwrap();
    assert_eq!(run.value, interpret::run(source).to_string());
    (codes, run)
}

fn pair(first: &Expr, second: &Expr) -> Expr {
    Expr::record(vec![first.clone(), second.clone()])
}

/// `let f = Λt. λx : t. body in (f int 1, f string "1")`
fn at_two_types(body: impl FnOnce(&mut Source, &Expr) -> Expr) -> Source {
    Source::build(|b| {
        let t = b.type_var();
        let f = b.lambda(&[t], &[Type::Var(t)], |b, x| body(b, &x[0]));
        b.bind(f, |b, f| {
            let number = b.apply(f.clone(), &[Type::Int], vec![Expr::int(1)]);
            pair(&number, &b.apply(f, &[Type::String], vec![Expr::string("1")]))
        })
    })
}

#[test]
fn section_1_one_allocation_has_four_bitmaps() {
    let (codes, run) = compile(&introduction());
    assert_eq!(run.value, r#"(((1, 1), (1, "1")), (("1", 1), ("1", "1")))"#);
    assert_eq!([0, 1, 3, 4].map(|record| run.record_bitmaps[record]), [0b00, 0b10, 0b01, 0b11]);
    assert_eq!(codes[2].environment, Some(vec![Type::Var(TypeVar(0)), Type::tag_of(TypeVar(0))]));
}

#[test]
fn figure_3_a_record_holds_a_polymorphic_function() {
    let source = Source::build(|b| {
        let (s, t) = (b.type_var(), b.type_var());
        let f = b
            .lambda(&[s], &[Type::Var(s)], |b, x| b.lambda(&[t], &[Type::Var(t)], |_, y| pair(&x[0], &y[0])));
        let g = pair(&b.apply(f, &[Type::Int], vec![Expr::int(1)]), &Expr::int(1));
        b.bind(g, |b, g| b.apply(g.project(0), &[Type::Int], vec![Expr::int(1)]))
    });
    assert_eq!(compile(&source).1.value, "(1, 1)");
}

#[test]
fn section_3_a_curried_function_finds_its_tag_in_its_environment() {
    let source = Source::build(|b| {
        let t = b.type_var();
        let f = b.lambda(&[t], &[], |b, _| b.lambda(&[], &[Type::Var(t)], |_, x| pair(&x[0], &x[0])));
        let instance = b.apply(f, &[Type::String], Vec::new());
        b.apply(instance, &[], vec![Expr::string("1")])
    });
    let (codes, run) = compile(&source);
    assert_eq!(codes[2].environment, Some(vec![Type::tag_of(TypeVar(0))]));
    assert_eq!(codes[2].prologue[0].terms()[0].tag, Atom::Environment(0));
    assert_eq!(run.record_bitmaps, [0b11]);
}

#[test]
fn figure_13_the_tag_is_passed_with_the_argument() {
    let (codes, _) = compile(&at_two_types(|_, x| pair(x, x)));
    assert_eq!((codes.len(), codes[1].environment.as_deref()), (2, Some(&[][..])));
    let Operation::Call(_, _, arguments) = &codes[0].body.steps[1].1 else { panic!("{codes:?}") };
    assert_eq!(arguments, &[Atom::Bit(false), Atom::Int(1)]);
}

fn record_bitmaps(code: &Code) -> Vec<Word> {
    let bitmap = |(_, operation): &_| {
        if let Operation::Record(bitmap, _) = operation { bitmap.clone() } else { Vec::new() }
    };
    code.body.steps.iter().flat_map(bitmap).collect()
}

#[test]
fn figure_14_records_of_one_type_share_a_bitmap() {
    let (codes, _) = compile(&at_two_types(|_, x| pair(&pair(x, x), &pair(x, x))));
    assert_eq!(record_bitmaps(&codes[1]), [Word::Computed(0), Word::Computed(0), Word::Constant(0b11)]);
}

#[test]
fn section_5_4_constant_bits_are_folded() {
    let (codes, _) =
        compile(&at_two_types(|_, x| Expr::record(vec![Expr::int(8), Expr::string(""), x.clone()])));
    let recipe = &codes[1].prologue[0];
    assert_eq!((recipe.constant(), recipe.terms().len(), recipe.terms()[0].mask), (2, 1, 4));
}

#[test]
fn a_record_can_have_more_fields_than_a_word_has_bits() {
    for fields in [31, 32, 33, 64, 65, 257] {
        let field =
            |x: &Expr, index| [x.clone(), Expr::int(index), Expr::string("s")][index as usize % 3].clone();
        let (codes, _) =
            compile(&at_two_types(|_, x| Expr::record((0..fields).map(|index| field(x, index)).collect())));
        assert_eq!(record_bitmaps(&codes[1]).len(), (fields as usize).div_ceil(32));
    }
}

#[test]
fn section_5_1_mutual_and_polymorphic_recursion_pass_only_the_tags_they_use() {
    let source = Source::build(|b| {
        let [s, unused, t, also_unused] = [(); 4].map(|()| b.type_var());
        let even = b.declare(&[s, unused], &[Type::Int, Type::Var(s)], Type::Var(s));
        let odd = b.declare(&[t, also_unused], &[Type::Int, Type::Var(t)], Type::Var(t));
        b.define(even, |b, args| {
            let arguments = vec![args[0].clone().plus(Expr::int(-1)), args[1].clone()];
            args[0]
                .clone()
                .if_zero(args[1].clone(), b.call(odd, &[Type::Var(s), Type::Var(unused)], arguments))
        });
        b.define(odd, |b, args| {
            let twice = pair(&args[1], &args[1]);
            b.call(even, &[twice.ty.clone(), Type::Var(also_unused)], vec![args[0].clone(), twice]).project(1)
        });
        b.call(even, &[Type::Int, Type::String], vec![Expr::int(3), Expr::int(i32::MIN)])
    });
    let (codes, run) = compile(&source);
    assert_eq!([&codes[1].tag_parameters[..], &codes[2].tag_parameters[..]], [[TypeVar(0)], [TypeVar(2)]]);
    assert_eq!((&run.value[..], &run.record_bitmaps[..]), ("-2147483648", &[0b00, 0b11, 0b11][..]));
}

#[test]
fn section_5_2_a_sum_is_a_record() {
    let source = at_two_types(|b, x| {
        let both = pair(&Expr::int(2), x);
        let cases = [x.ty.clone(), both.ty.clone()];
        let sums = [x.clone().inject(0, &cases), both.inject(1, &cases)];
        Expr::record(
            sums.map(|sum| {
                b.case(sum, |_, case, payload| if case == 0 { payload } else { payload.project(1) })
            })
            .into(),
        )
    });
    assert_eq!(compile(&source).1.value, r#"((1, 1), ("1", "1"))"#);
}

#[test]
fn the_checker_and_the_collector_both_notice_a_wrong_bit() {
    let (codes, run) = compile(&at_two_types(|_, x| pair(x, &Expr::int(5))));
    let breakages: [fn(&mut Code); 3] = [
        |code| code.frame_bitmap = vec![Word::Constant(0)],
        |code| {
            code.body.steps[0].1 =
                Operation::Record(vec![Word::Constant(0)], vec![Atom::Slot(2), Atom::Int(5)])
        },
        |code| code.prologue[0] = code.prologue[0].clone().with_header(0b10),
    ];
    for breakage in breakages {
        let mut broken = codes.clone();
        breakage(&mut broken[1]);
        assert!(check::check(&broken).is_err());
        assert_ne!(machine::run(&broken).map(|run| run.value).as_ref(), Ok(&run.value));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn translation_preserves_types_and_results(bytes in prop::collection::vec(any::<u8>(), 600)) {
        compile(&generate::program(&bytes));
    }
}
