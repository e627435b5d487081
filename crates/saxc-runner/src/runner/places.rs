//! Turns the engine's backtrace into places in the source, for a module that was built with them.

use std::collections::HashMap;

use wasmparser::{Parser, Payload};
use wasmtime::{FrameInfo, WasmBacktrace};

/// `saxc_wasm::PLACES_SECTION` has the format.
const SECTION: &str = "saxc.places";
pub(super) const MOST_FRAMES: usize = 64;

#[derive(Default)]
pub(super) struct Places {
    /// The number of each one's caller, and its text after `in`. They count from 1.
    places: Vec<(usize, String)>,
    calls: HashMap<usize, usize>,
}

impl Places {
    pub(super) fn of(module: &[u8]) -> Option<Self> {
        let section =
            Parser::new(0).parse_all(module).map_while(Result::ok).find_map(|payload| match payload {
                Payload::CustomSection(section) if section.name() == SECTION => Some(section.data()),
                _ => None,
            })?;
        let mut all = Self::default();
        for line in str::from_utf8(section).ok()?.lines() {
            let (kind, rest) = line.split_once(' ')?;
            let (number, rest) = rest.split_once(' ')?;
            match kind {
                "p" => all.places.push((number.parse().ok()?, rest.strip_prefix("in ")?.to_owned())),
                "c" => _ = all.calls.insert(number.parse().ok()?, rest.parse().ok()?),
                _ => {}
            }
        }
        Some(all)
    }

    /// The calls that were under way, innermost first, with none twice in a row. The first `skipped` that have a place
    /// are left out, with those that were inlined around them.
    pub(super) fn chain(&self, error: &wasmtime::Error, skipped: usize) -> Vec<String> {
        let frames = error.downcast_ref::<WasmBacktrace>().map_or(&[][..], WasmBacktrace::frames);
        let mut calls: Vec<usize> = frames
            .iter()
            .filter_map(|frame: &FrameInfo| self.calls.get(&frame.module_offset()?).copied())
            .skip(skipped)
            .collect();
        calls.dedup();
        let place = |number: usize| self.places.get(number.checked_sub(1)?);
        let inlined =
            |call| std::iter::successors(place(call), |inner| place(inner.0)).map(|it| it.1.clone());
        let mut lines: Vec<String> = calls.into_iter().flat_map(inlined).take(MOST_FRAMES).collect();
        lines.dedup();
        lines
    }
}
