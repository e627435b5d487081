//! Tells hosts and debuggers where the code came from.

use std::collections::HashMap;
use std::fmt::Write;

use saxc_lir::{Place, Places, SourceFile};
use wasm_encoder::CustomSection;

/// The custom section that turns an engine's backtrace into places. It is lines of text, of two kinds.
///
/// `p CALLER TEXT` is the next place. Places count from 1, and a `CALLER` of 0 is none. `c OFFSET PLACE` is the place
/// of the call at this offset in the module.
pub const PLACES_SECTION: &str = "saxc.places";

/// The code from `offset` on belongs to `place`.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    pub offset: usize,
    pub place: Option<Place>,
    pub is_call: bool,
}

pub(crate) fn section(places: &Places, marks: &[Mark]) -> CustomSection<'static> {
    let number = |place: Option<Place>| place.map_or(0, |place| place.as_u32() + 1);
    let mut text = String::new();
    for place in places.values() {
        _ = writeln!(text, "p {} {place}", number(place.caller));
    }
    for mark in marks.iter().filter(|mark| mark.is_call && mark.place.is_some()) {
        _ = writeln!(text, "c {} {}", mark.offset, number(mark.place));
    }
    CustomSection { name: PLACES_SECTION.into(), data: text.into_bytes().into() }
}

/// A source map of version 3. As WebAssembly has it, the module is one line, whose columns are its bytes.
pub(crate) fn source_map(places: &Places, marks: &[Mark]) -> String {
    let (mut files, mut numbers) = (Vec::<&SourceFile>::new(), HashMap::new());
    let (mut mappings, mut previous, mut current) = (String::new(), [0; 4], None);
    for mark in marks.iter().filter(|mark| std::mem::replace(&mut current, mark.place) != mark.place) {
        let mut fields = vec![mark.offset as i64];
        if let Some(place) = mark.place.map(|place| &places[place]) {
            let file = *numbers.entry(&place.file.name).or_insert_with(|| {
                files.push(&place.file);
                files.len() as i64 - 1
            });
            fields.extend([file, place.line.saturating_sub(1).into(), place.column.saturating_sub(1).into()]);
        }
        mappings.extend((!mappings.is_empty()).then_some(','));
        for (field, previous) in fields.into_iter().zip(&mut previous) {
            push_quantity(&mut mappings, field - std::mem::replace(previous, field));
        }
    }
    let list = |part: fn(&SourceFile) -> &str| {
        files.iter().map(|file| quoted(part(file))).collect::<Vec<_>>().join(",")
    };
    let (names, texts) = (list(|file| &file.name), list(|file| &file.text));
    format!(
        r#"{{"version":3,"sources":[{names}],"sourcesContent":[{texts}],"names":[],"mappings":"{mappings}"}}"#
    )
}

/// Five bits to a digit of base 64, from the lowest, which is the sign.
fn push_quantity(text: &mut String, number: i64) {
    const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let mut rest = number.unsigned_abs() << 1 | u64::from(number < 0);
    while rest >= 32 {
        text.push(DIGITS[32 + rest as usize % 32].into());
        rest /= 32;
    }
    text.push(DIGITS[rest as usize].into());
}

/// A string of JSON.
fn quoted(text: &str) -> String {
    let mut literal = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => literal.extend(['\\', c]),
            '\n' => literal.push_str("\\n"),
            ..' ' => _ = write!(literal, "\\u{:04x}", c as u32),
            _ => literal.push(c),
        }
    }
    literal + "\""
}
