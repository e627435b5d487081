//! What a program needs from the run-time routines, so that the rest can be left out.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use saxc_mir::{CallGraph, CtorId, Data, Function, Inst, Module, Op, Place, Rep, Value};

use super::LinearMemory;
use super::header::{Header, Kind};

/// How many kinds of cell `destroy` tells apart by comparing their headers.
const COMMON_CELLS: usize = 6;

#[derive(Default)]
pub(super) struct Needs {
    /// Whether there are arrays, strings or large cells.
    pub objects: bool,
    pub stack: bool,
    /// Whether any store can close a cycle of counted objects.
    pub cycles: bool,
    /// The sizes of all the small cells on the heap.
    heap_sizes: BTreeSet<u32>,
    /// The sizes of the small cells that have headers, in ascending order.
    pub sizes: Vec<u32>,
    /// For the size and bitmap of such a cell, how many places make one.
    cells: BTreeMap<(u32, u32), usize>,
}

impl LinearMemory<'_> {
    pub(super) fn needs(&self, mir: &Module, graph: &CallGraph) -> Needs {
        let mut needs = Needs::default();
        for function in graph.functions().map(|id| &mir.functions[id]) {
            for inst in function.insts() {
                needs.stack |= inst.op.pushes();
                needs.cycles |= self.can_close_a_cycle(&mir.data, function, inst);
                if let Op::Construct(ctor, Place::Heap) = inst.op {
                    needs.heap_sizes.insert(self.shapes[ctor].bytes);
                }
                match inst.op {
                    Op::Construct(ctor, _) if self.shapes[ctor].is_large => needs.objects = true,
                    Op::Construct(ctor, Place::Heap | Place::Token(_))
                        if self.shapes[ctor].header.is_some() =>
                    {
                        let kind = (self.shapes[ctor].bytes, self.fixed_bitmap(function, ctor, &inst.args));
                        *needs.cells.entry(kind).or_default() += 1;
                    }
                    Op::Construct(ctor, _) if self.shapes[ctor].header.is_some() => {
                        needs.sizes.push(self.shapes[ctor].bytes)
                    }
                    Op::ArrayNew(..) | Op::Host(_) => needs.objects = true,
                    Op::Routine(routine) => needs.objects |= routine.signature().allocates,
                    _ => {}
                }
            }
        }
        needs.sizes.extend(needs.cells.keys().map(|kind| kind.0));
        needs.sizes.sort_unstable();
        needs.sizes.dedup();
        needs
    }

    fn can_close_a_cycle(&self, data: &Data, function: &Function, inst: &Inst) -> bool {
        match inst.op {
            Op::Set(field) => {
                let ctor = &data.ctors[field.ctor];
                self.cycles.can_close(ctor.class, ctor.fields[field.index as usize])
            }
            Op::BufferSet => {
                matches!(function.rep(inst.args[0]), Rep::Ptr(class) if self.cycles.is_cyclic(class))
            }
            _ => false,
        }
    }

    /// A cell's bitmap when all its tags are set.
    fn fixed_bitmap(&self, function: &Function, ctor: CtorId, fields: &[Value]) -> u32 {
        let is_reference = |rep| self.is_managed(rep) || matches!(rep, Rep::Any(_));
        let references = fields
            .iter()
            .zip(&self.shapes[ctor].offsets)
            .filter(|(field, _)| is_reference(function.rep(**field)));
        references.map(|(_, offset)| 1 << ((offset - self.shapes.body()) / 4)).sum()
    }
}

impl Needs {
    /// Whether memory that one size has freed could be of use to another.
    pub(super) fn has_many_sizes(&self) -> bool {
        self.objects || self.cycles || self.heap_sizes.len() > 1
    }

    /// The routine `destroy_common` of `runtime/counts.lir`. A comparison that the processor predicts
    /// lets it fetch a cell's fields without waiting to decode the bitmap.
    pub(super) fn destroy_common(&self, body: u32) -> String {
        let mut kinds: Vec<_> = self.cells.iter().collect();
        kinds.sort_by_key(|&(_, places)| std::cmp::Reverse(places));
        let mut text =
            "inline fn destroy_common(cell: i32, header: i32, first: i32) -> (i32, i32) {".to_owned();
        for &(&(bytes, bitmap), _) in kinds.iter().take(COMMON_CELLS) {
            let header = Header { words: (bytes - body) / 4, bitmap, ..Header::new(Kind::Cell) }.bits();
            let _ = write!(text, "if (header & LAYOUT_MASK) == {header} {{ let dead = first;");
            for word in (0..u32::BITS).filter(|word| bitmap >> word & 1 == 1) {
                let _ = write!(text, "dead = let_go(load32(cell, {}), dead);", body + 4 * word);
            }
            let _ = writeln!(text, "count_free(); free_cell(cell, {bytes}); return dead, true; }}");
        }
        text + "return first, false; }"
    }
}
