//! The checker, on source text and on built programs.

mod builder;
mod control;
mod core_rules;
mod extensions;
mod scale;
mod storage;

use saxc_ast::{Diagnostic, FileId};
use saxc_check::{Dialect, check};

/// Definitions that every case may use.
const PRELUDE: &str = "
type nat = +{'zero : 1, 'succ : nat}
type bool = +{'false : 1, 'true : 1}
";

fn errors_in(dialect: Dialect, text: &str) -> Vec<Diagnostic> {
    check(&saxc_parse::parse_recovering(&format!("{text}{PRELUDE}"), FileId(0)), dialect)
        .err()
        .unwrap_or_default()
}

#[track_caller]
fn accepts_in(dialect: Dialect, text: &str) {
    assert_eq!(errors_in(dialect, text), []);
}

/// Expects one error, with `cause` in its message or a note, that points at each part between `«` and `»`.
#[track_caller]
fn rejects_in(dialect: Dialect, marked: &str, cause: &str) {
    let (mut text, mut places) = (String::new(), Vec::new());
    for (index, part) in marked.split(['«', '»']).enumerate() {
        places.extend((index % 2 == 1).then_some(text.len()..text.len() + part.len()));
        text.push_str(part);
    }
    let errors = errors_in(dialect, &text);
    let [error] = &errors[..] else { panic!("expected one error, found {errors:#?}") };
    assert!([&error.message].into_iter().chain(&error.notes).any(|it| it.contains(cause)), "{error:#?}");
    assert!(!places.is_empty(), "the case marks no place");
    for place in places {
        let mut spans = error.labels.iter().map(|label| label.span.start as usize..label.span.end as usize);
        assert!(spans.any(|span| span == place), "no label on `{}`: {error:#?}", &text[place]);
    }
}

#[track_caller]
fn accepts(text: &str) {
    accepts_in(Dialect::Default, text);
}

#[track_caller]
fn rejects(marked: &str, cause: &str) {
    rejects_in(Dialect::Default, marked, cause);
}

/// Checks whether `sub` is a subtype of `sup`, given `definitions`.
#[track_caller]
fn is_subtype(definitions: &str, sub: &str, sup: &str) -> bool {
    accepts(&format!("{definitions} proc a (d : {sub}) = call a d proc b (d : {sup}) = call b d"));
    errors_in(Dialect::Default, &format!("{definitions} proc p (d : {sup}) (x : {sub}) = id d x")).is_empty()
}

#[track_caller]
fn assert_proper_subtype(definitions: &str, sub: &str, sup: &str) {
    assert_eq!((is_subtype(definitions, sub, sup), is_subtype(definitions, sup, sub)), (true, false));
}

#[track_caller]
fn assert_unrelated(definitions: &str, one: &str, other: &str) {
    assert_eq!((is_subtype(definitions, one, other), is_subtype(definitions, other, one)), (false, false));
}
