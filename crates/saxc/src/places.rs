//! Finds the place in the client's source of each site of the optimised program.

use std::sync::Arc;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use saxc_core::{Body, CmdId, ProcId, Program};
use saxc_lir::{Place, PlaceData, SourceFile};
use saxc_memory::Origins;
use saxc_mir::{CallGraph, Inlinings, Module, Site};

use crate::{FileId, Sources};

/// The most inlined calls that are kept of one site, from the innermost.
const LONGEST_CHAIN: usize = 32;

struct Finder<'a> {
    program: &'a Program,
    sources: &'a Sources,
    /// The proc that each command is in.
    procs: SecondaryMap<CmdId, Option<ProcId>>,
    files: FxHashMap<FileId, Arc<SourceFile>>,
    known: FxHashMap<(Site, Option<Place>), Option<Place>>,
    origins: Origins,
}

pub(crate) fn find(
    program: &Program,
    sources: &Sources,
    mir: &Module,
    graph: &CallGraph,
    inlinings: &Inlinings,
) -> Origins {
    let (files, known, origins) = Default::default();
    let mut finder = Finder { program, sources, procs: procs_of_commands(program), files, known, origins };
    for block in graph.functions().flat_map(|id| mir.functions[id].blocks.values()) {
        for site in block.insts.iter().map(|inst| inst.site).chain([block.site]) {
            if !finder.origins.of_site.contains_key(&site) {
                let chain: Vec<Site> = inlinings.chain(site).take(LONGEST_CHAIN).collect();
                let place =
                    chain.into_iter().rev().fold(None, |caller, own| finder.place(own, caller).or(caller));
                finder.origins.of_site.extend(place.map(|place| (site, place)));
            }
        }
    }
    finder.origins
}

fn procs_of_commands(program: &Program) -> SecondaryMap<CmdId, Option<ProcId>> {
    let mut procs = SecondaryMap::new();
    for (id, proc) in &program.procs {
        let mut work = if let Body::Cmd(body) = proc.body { vec![body] } else { Vec::new() };
        while let Some(cmd) = work.pop() {
            procs[cmd] = Some(id);
            program.cmds[cmd].kind.for_each_child(|child| work.push(child));
        }
    }
    procs
}

impl Finder<'_> {
    /// A command has none if its span is missing, or is in a file that the client has not shown us.
    fn place(&mut self, site: Site, caller: Option<Place>) -> Option<Place> {
        let (program, sources, cmd) = (self.program, self.sources, CmdId::from_u32(site.0));
        *self.known.entry((site, caller)).or_insert_with(|| {
            let (span, proc) = (program.cmds[cmd].span, self.procs[cmd]?);
            let (at, name, text) = (
                sources.location(span).filter(|_| !span.is_missing())?,
                sources.name(span.file)?,
                sources.text(span.file)?,
            );
            let file = self.files.entry(span.file).or_insert_with(|| SourceFile::new(name, text).into());
            let mut place = PlaceData::new(
                program.procs[proc].name.clone(),
                file.clone(),
                at.line as u32,
                at.column as u32,
            );
            place.caller = caller;
            Some(self.origins.places.push(place))
        })
    }
}
