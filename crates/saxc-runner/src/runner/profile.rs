//! Reads and lays out the counters of a module that was built to profile its heap.

use std::cmp::Reverse;
use std::fmt::Write;

/// The export that gives the address of the last row. `saxc-memory/src/places/profile.rs` has their layout.
pub(super) const EXPORT: &str = "saxc_profile";

const COLUMNS: [&str; 4] = ["allocations", "bytes", "reuses", "count ops"];
const ROW_BYTES: usize = 8 * COLUMNS.len() + 12;

struct Row {
    counters: [u64; COLUMNS.len()],
    place: String,
}

fn rows(memory: &[u8], mut address: usize) -> Option<Vec<Row>> {
    let mut rows = Vec::new();
    while address != 0 {
        let (counters, words) = memory.get(address..)?.get(..ROW_BYTES)?.split_at(8 * COLUMNS.len());
        let counters = std::array::from_fn(|index| u64::from_le_bytes(counters.as_chunks().0[index]));
        let [text, length, previous] =
            [0, 1, 2].map(|index| u32::from_le_bytes(words.as_chunks().0[index]) as usize);
        rows.push(Row {
            counters,
            place: String::from_utf8_lossy(memory.get(text..)?.get(..length)?).into(),
        });
        address = Some(previous).filter(|&previous| previous < address)?;
    }
    Some(rows)
}

/// The places that did anything, the heaviest first: by bytes, and then by the other columns in order.
pub(super) fn table(memory: &[u8], last_row: u32) -> String {
    let mut rows = rows(memory, last_row as usize).unwrap_or_default();
    rows.retain(|row| row.counters != [0; COLUMNS.len()]);
    rows.sort_by(|a, b| {
        (Reverse((a.counters[1], a.counters)), &a.place)
            .cmp(&(Reverse((b.counters[1], b.counters)), &b.place))
    });
    let counters =
        std::array::from_fn(|index| rows.iter().map(|row| row.counters[index]).fold(0, u64::saturating_add));
    rows.push(Row { counters, place: "in all".into() });

    let mut text = COLUMNS.map(|name| format!("{name:>13} ")).concat() + " place\n";
    for Row { counters, place } in rows {
        _ = writeln!(text, "{} {place}", counters.map(|number| format!("{number:>13} ")).concat());
    }
    text
}
