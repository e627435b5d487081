//! Rendering diagnostics. The builder and the printer are tested with the checker and the parser.

use saxc_ast::{Diagnostic, FileId, Sources, Span};

#[test]
fn a_diagnostic_shows_its_places_in_their_lines() {
    let mut sources = Sources::new();
    let file = sources.add("f.sax", "one\r\ntwo\ré three\n");
    let error = Diagnostic::at(Span::new(file, 12, 17), "cause")
        .with_label(Span::new(file, 0, 3), "earlier")
        .with_note("remark");
    let rendered = sources.render(&error);
    let lines: Vec<_> = rendered.lines().map(str::trim).collect();
    let expected =
        ["error: cause", "--> f.sax:3:3", "|", "1 | one", "| --- earlier", "2 | two", "3 | é three"];
    assert_eq!(lines[..7], expected);
    assert_eq!(lines[7..10], ["|   ^^^^^", "|", "= note: remark"]);
}

#[test]
fn a_huge_line_is_cut_down_to_its_labels() {
    let gap = "é".repeat(1_000_000);
    let mut sources = Sources::new();
    let file = sources.add("f.sax", format!("{gap}A{gap}B{gap}"));
    let error = Diagnostic::at(Span::new(file, 4_000_001, 6_000_000), gap)
        .with_label(Span::new(file, 2_000_000, 2_000_001), "first");
    let rendered = sources.render(&error);
    assert!(rendered.contains("f.sax:1:2000002\n") && rendered.contains("éAé") && rendered.contains("éBé"));
    assert!(rendered.len() < 8000);
}

#[test]
fn any_span_can_be_rendered() {
    for text in ["", "\n", "é\r\n\r€\x1b\n\nz"] {
        let mut sources = Sources::new();
        let file = sources.add("f", text);
        let offsets = || (0..16).chain([u32::MAX]);
        for (start, end) in offsets().flat_map(|start| offsets().map(move |end| (start, end))) {
            let span = Span::new(file, start, end);
            let error = Diagnostic::at(span, "cause")
                .with_label(Span::new(file, end, start), "reversed")
                .with_label(Span::new(FileId(9), start, end), "in an unknown file");
            let (rendered, at) = (sources.render(&error), sources.location(span).unwrap());
            assert!(rendered.contains(&format!("f:{}:{}\n", at.line, at.column)), "{span:?} {rendered}");
            assert!(!rendered.contains('\x1b'));
        }
    }
}
