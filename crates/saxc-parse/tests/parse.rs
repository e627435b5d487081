//! Parsing, printing, decoding, and the rendering of syntax errors.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use saxc_ast::{FileId, Sources};
use saxc_parse::{MAX_NESTING, MAX_SOURCE_BYTES, decode, parse};

/// Every form of the grammar, as the printer lays it out.
const EVERYTHING: &str = r#"@level r

@level rw > r, q

fail type t[a, @shared b] = +{'0 : (a * b) * 1, 'read : &{'l : lazy[a]}, 'e : +{}}

type f = @lin ([a, @shared b] (a => b) * @stack a * b => @r (a * b) => array[a => b])

@import("m\"", "n")
proc host (d : 1) (x$1 : int)

@export
@export("g")
@no_alloc
@constant_stack
proc g[@m, @n >= @m <= @r, a, @shared b] (d : 1) =
  cut x : f
    write x [a] {
    | (y, r) =>
      read => y[int, a] (x, r)
    }
  read x (a, b)
  read a {
  | 'l(u) =>
    call g[@shared, @m, @shared t, int] d u b
  | 'm(u) =>
    write d "a\n\x00\xff\\\'"
  | () =>
    write d -7
  | 'f(u) =>
    write d 1e-7
  | 'i(u) =>
    write d -inf
  | 'n(u) =>
    write d +nan
  | 's(u) =>
    read => u 'force(d)
  | 'v(u) =>
    id d u
  }

"#;

fn reprint(text: &str) -> String {
    parse(text, FileId(0)).unwrap().to_string()
}

/// The rendered errors of a file.
fn errors(bytes: &[u8]) -> Vec<String> {
    let text = decode(bytes).unwrap();
    let mut sources = Sources::new();
    let errors = parse(&text, sources.add("f.sax", text.as_str())).err().unwrap_or_default();
    errors.iter().map(|error| sources.render(error)).collect()
}

#[track_caller]
fn assert_errors(text: &str, expected: &[(&str, &str)]) {
    let errors = errors(text.as_bytes());
    assert_eq!(errors.len(), expected.len(), "{errors:#?}");
    for (error, (place, cause)) in errors.iter().zip(expected) {
        assert!(error.contains(&format!("f.sax:{place}\n")) && error.contains(cause), "{error}");
    }
}

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for line_end in ["\n", "\r\n", "\r"] {
        let text = text.replace('\n', line_end);
        files.push(text.chars().map(|c| if c == '’' { 0x92 } else { c as u8 }).collect());
        for text in [format!("\u{feff}{text}"), text] {
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            files.push(text.into_bytes());
        }
    }
    files
}

#[test]
fn printing_undoes_parsing() {
    assert_eq!(reprint(EVERYTHING), EVERYTHING);
}

#[test]
fn layout_comments_and_brackets_leave_no_trace() {
    let text = "type t=(+ /* a /* b */ **/ {'a:((1))*(1*1)})// c\nproc p(d:1)={{read x{|()=>{write d()}}}}";
    assert_eq!(
        reprint(text),
        "type t = +{'a : 1 * 1 * 1}\n\nproc p (d : 1) =\n  read x ()\n  write d ()\n\n"
    );
    assert_eq!(reprint(""), "");
}

#[test]
fn every_encoding_gives_the_same_program_and_positions() {
    for file in encodings("// café\ntype\tt\u{a0}= +{’a : 1}") {
        assert_eq!(reprint(&decode(&file).unwrap()), "type t = +{'a : 1}\n\n");
    }
    for file in encodings("// café\n\n/* é */\ttype\u{a0}t = +{’a 1}\n") {
        assert!(errors(&file)[0].contains("f.sax:3:23\n"), "{}", errors(&file)[0]);
    }
}

#[test]
fn each_definition_reports_its_first_error() {
    assert_errors(
        "type a = *\nproc b (d : 1) = cut type : 1\nproc c (d : 1) = write d\ntype ok = 1\ntype e = +{'a : 1\n",
        &[
            ("1:10", "expected a type, found `*`"),
            ("2:22", "the reserved word `type`"),
            ("4:1", "expected a pattern"),
            ("5:18", "the end of the file"),
        ],
    );
}

#[test]
fn lexical_errors_are_named() {
    assert_errors("type a = 1 /* /* */", &[("1:12", "never closed")]);
    assert_errors("type a = +{' a : 1}", &[("1:12", "name of a label")]);
    assert_errors("type a = \x1b", &[("1:10", "U+001B")]);
    assert_errors("type a = [b] b", &[("1:15", "only a function can be polymorphic")]);
    assert_errors("proc p (d : 1) = write d “a”", &[("1:26", "typographic quote")]);
    assert_errors("proc p (d : 1) = write d \"a\\é\"", &[("1:28", "unknown escape")]);
    assert_errors("proc p (d : 1) = write d \"a\n", &[("1:26", "not closed")]);
    assert_errors("proc p (d : 1) = write d 1e999", &[("1:26", "too large")]);
}

#[test]
fn limits_are_named_and_long_lines_are_cut() {
    for (start, opener) in [("type t = ", "("), ("proc p (d : 1) = ", "{")] {
        let errors = errors(format!("{start}{}", opener.repeat(3_000_000)).as_bytes());
        assert!(errors.len() == 1 && errors[0].contains("nesting limit") && errors[0].len() < 1000);
        assert!(errors[0].contains(&format!("f.sax:1:{}\n", start.len() + MAX_NESTING + 2)));
    }
    assert!(decode(&vec![0; MAX_SOURCE_BYTES + 1]).unwrap_err().message.contains("size limit"));
}

#[test]
fn depth_needs_no_native_stack_and_prints_in_linear_space() {
    let depth = 100_000;
    let ty = format!("{}1{}", "+{'a : ".repeat(depth), "}".repeat(depth));
    let text =
        format!("proc p (d : {ty}) = {}{}", "cut x : 1 ".repeat(depth), "write x () ".repeat(depth + 1));
    assert!(reprint(&text).len() < 5 * text.len());
}

#[test]
fn a_row_is_not_nesting() {
    assert!(parse(&format!("type t = {}1", "1*".repeat(MAX_NESTING + 1)), FileId(0)).is_ok());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_file_is_reported_or_round_trips(
        edits in prop::collection::vec((0..EVERYTHING.len() - 8, prop::option::of(any::<u8>())), 1..4),
    ) {
        let mut bytes = EVERYTHING.as_bytes().to_vec();
        for (at, byte) in edits {
            bytes.splice(at..=at, byte);
        }
        let errors = errors(&bytes);
        prop_assert!(errors.iter().all(|error| error.contains("--> f.sax:")), "{errors:?}");
        if errors.is_empty() {
            let printed = reprint(&decode(&bytes).unwrap());
            prop_assert_eq!(reprint(&printed), printed);
        }
    }
}
