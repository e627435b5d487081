//! Files as people save them.

use crate::harness::{Outcome, finish, folder_with, saxc};

const GOOD: &str =
    "// café\ntype t = +{'a : 1}\nproc main (d : t) =\n  cut u : 1 write u ()\n  write d 'a(u)\n";

fn run(name: &str, bytes: &[u8]) -> Outcome {
    finish(saxc(folder_with(name, bytes).path()).args(["run", "--interpret", name]))
}

fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    vec![
        ("UTF-8", text.into()),
        ("UTF-8 with a mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE with no mark", utf16(text, u16::to_le_bytes)),
        ("Windows-1252", text.chars().map(|c| c as u8).collect()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("no final newline", text.trim_end().into()),
    ]
}

#[test]
fn every_saving_gives_the_clean_result() {
    for (saving, bytes) in savings(GOOD) {
        assert_eq!(run("a.sax", &bytes), Outcome::success("value main = 'a ()\n"), "{saving}");
    }
}

#[test]
fn every_saving_gives_the_right_line_and_column() {
    for (saving, bytes) in savings(&GOOD.replace("write d 'a(u)", "/* é */ write d 'a(v)")) {
        let outcome = run("a.sax", &bytes);
        assert!(outcome.status == Some(1) && outcome.stderr.contains("a.sax:5:22"), "{saving}: {outcome:?}");
    }
}

#[test]
fn the_extension_means_nothing() {
    for name in ["a", "a.txt", "a.SAX", "a.wasm", "with space.sax"] {
        assert_eq!(run(name, GOOD.as_bytes()), Outcome::success("value main = 'a ()\n"), "{name}");
    }
}

#[test]
fn a_typographic_quote_works_or_is_named() {
    for quote in ["‘", "’"] {
        let outcome = run("a.sax", GOOD.replace('\'', quote).as_bytes());
        let is_named = outcome.status == Some(1) && outcome.stderr.contains("typographic");
        assert!(is_named || outcome == Outcome::success("value main = 'a ()\n"), "{outcome:?}");
    }
}
