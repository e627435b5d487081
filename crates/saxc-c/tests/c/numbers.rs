//! `runtime::NUMBERS`, against Rust's formatting. Rust's `{:.*}` and `{:.*e}` round exactly as C's `printf` does.

use saxc_lir::Module;

use crate::generate::Random;
use crate::{Executable, SANITIZED, emit, library};

/// The lines that `show(word, digits)` prints for each case.
fn lines(show: &str, cases: &[(u64, i32)]) -> Vec<String> {
    let source = format!(
        "fn show(word: i64, digits: i32) {{ {show} }}
        fn _start() {{
            let at = CASES;
            while at != END {{ show(load64(at), load32(at, 8)); at += 12; }}
            flush();
        }}"
    );
    let (mut library, mut module) = (library(&source), Module::new());
    let bytes =
        cases.iter().flat_map(|(word, digits)| word.to_le_bytes().into_iter().chain(digits.to_le_bytes()));
    let start = module.memory.add_data(&bytes.collect::<Vec<_>>(), 4);
    library.define_const("CASES", start);
    library.define_const("END", start + 12 * cases.len() as u32);
    let main = library.func(&mut module, "_start").unwrap();
    module.export_func("_start", main);
    Executable::build(&emit(module), "", SANITIZED).output().lines().map(Into::into).collect()
}

fn check(show: &str, cases: &[(u64, i32)], expected: impl Fn(u64, i32) -> String) {
    let lines = lines(show, cases);
    assert_eq!(lines.len(), cases.len());
    for (line, &(word, digits)) in lines.iter().zip(cases) {
        assert_eq!(*line, expected(word, digits), "{word:#x} with {digits} digits");
    }
}

/// Powers of two and ten and their neighbours, ties, short decimals and random bits; each with a number of digits.
fn doubles() -> Vec<(u64, i32)> {
    let mut random = Random(1);
    let mut values =
        vec![0.0, f64::INFINITY, f64::NAN, f64::MAX, 5e-324, 0.5, 1.5, 2.5, 0.05, 9.5, 0.95, 99.99];
    values.extend((0..2047).map(|exponent| f64::from_bits(exponent << 52)));
    values.extend((-323..309).map(|exponent| format!("1e{exponent}").parse::<f64>().unwrap()));
    values.extend((0..1000).map(|_| random.below(1 << 12) as f64 / 64.0));
    values.extend((0..1000).map(|_| random.below(1_000_000) as f64 / 1000.0));
    values.extend((0..1000).map(|_| (random.bits() >> 10) as f64 / 8.0));
    values.extend((0..1000).map(|_| f64::from_bits(random.bits() >> (random.below(2) * random.below(64)))));
    let neighbours = values.into_iter().flat_map(|value| [value, -value.next_up(), value.next_down()]);
    let mut cases: Vec<_> = neighbours.map(|value| (value.to_bits(), random.below(24) as i32 - 2)).collect();
    for value in [-0.0, 5e-324, f64::MIN, 0.1, 0.5, 9.5] {
        cases.extend([0, 1, 400, i32::MAX].map(|digits| (f64::to_bits(value), digits)));
    }
    cases
}

#[test]
fn integers() {
    let mut random = Random(2);
    let edges =
        [0, 1, -1, 10, i32::MIN.into(), i32::MAX.into(), i64::MIN, i64::MAX].map(|number| number as u64);
    let words = edges.into_iter().chain((0..200).map(|_| random.bits() >> random.below(64)));
    let cases: Vec<_> = words.map(|word| (word, word as i32)).collect();
    let show = "put_bytes(format_i64(word)); put_byte(' '); print(format_i32(digits));";
    check(show, &cases, |word, small| format!("{} {small}", word as i64));
}

#[test]
fn shortest() {
    check("print(format_f64(from_bits(word)));", &doubles(), |word, _| format!("{:?}", f64::from_bits(word)));
}

#[test]
fn fixed() {
    check("print(format_fixed(from_bits(word), digits));", &doubles(), |word, digits| {
        format!("{:.*}", digits.clamp(0, 400) as usize, f64::from_bits(word)).to_lowercase()
    });
}

#[test]
fn exponent() {
    check("print(format_exponent(from_bits(word), digits));", &doubles(), |word, digits| {
        let text = format!("{:.*e}", digits.clamp(0, 400) as usize, f64::from_bits(word));
        match text.split_once('e') {
            Some((mantissa, exponent)) => format!("{mantissa}e{:+03}", exponent.parse::<i32>().unwrap()),
            None => text.to_lowercase(),
        }
    });
}
