//! Sites that remember the calls through which code was inlined.

use std::sync::{Mutex, MutexGuard};

use rustc_hash::FxHashMap;

use crate::Site;

/// The sites from here up are this table's. The front end numbers those below.
const FIRST: u32 = 1 << 31;

/// A table of such sites, which passes add to while they read the rest of the module.
#[derive(Debug, Default)]
pub struct Inlinings(Mutex<Table>);

#[derive(Debug, Default)]
struct Table {
    entries: Vec<Inlined>,
    known: FxHashMap<Inlined, Site>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Inlined {
    own: Site,
    call: Site,
}

impl Inlinings {
    fn table(&self) -> MutexGuard<'_, Table> {
        self.0.lock().expect("no holder panics")
    }

    /// The site of code from `own` that has taken the place of the call at `call`.
    pub fn inside(&self, own: Site, call: Site) -> Site {
        if own == Site::NONE || call == Site::NONE {
            return own.min(call);
        }
        let Table { entries, known } = &mut *self.table();
        *known.entry(Inlined { own, call }).or_insert_with_key(|&inlined| {
            entries.push(inlined);
            Site(FIRST + entries.len() as u32 - 1)
        })
    }

    /// The front end's sites that one stands for: its own, and then those of the calls around it, outwards.
    pub fn chain(&self, site: Site) -> impl Iterator<Item = Site> {
        let (table, mut pending) =
            (self.table(), Vec::from_iter(Some(site).filter(|&site| site != Site::NONE)));
        std::iter::from_fn(move || {
            let mut site = pending.pop()?;
            while let Some(index) = site.0.checked_sub(FIRST) {
                let Inlined { own, call } = table.entries[index as usize];
                pending.push(call);
                site = own;
            }
            Some(site)
        })
    }
}
