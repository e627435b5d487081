//! Static data. It lies just above the immediates, so one comparison tells both from heap cells.

use cranelift_entity::EntitySet;
use saxc_lir::Memory;
use saxc_mir::{CallGraph, Constant, Module, Static, StaticId};

use super::LinearMemory;
use super::header::{Header, Kind};

impl LinearMemory<'_> {
    pub(super) fn add_statics(&mut self, mir: &Module, used: &EntitySet<StaticId>, memory: &mut Memory) {
        let data = &mir.data;
        let immediates = data.classes.values().map(|class| class.immediates).max().unwrap_or(0);
        memory.start_data_at(immediates + 8);
        for (id, value) in data.statics().iter().filter(|&(id, _)| used.contains(id)) {
            let (class, skew) = match *value {
                Static::Cell(ctor, _) => (data.ctors[ctor].class, self.shapes[ctor].skew),
                Static::Bytes(class, _) => (class, 0),
            };
            self.statics[id] = memory.add_data(&self.image(value), 4) - skew;
            self.classes[class].has_static_cells = true;
        }
        self.static_end = memory.reserve(0, 4);
    }

    /// The bytes of static data. Nothing traces or frees it, so it needs no bitmap.
    fn image(&self, value: &Static) -> Vec<u8> {
        let write = |image: &mut Vec<u8>, offset: u32, bytes: &[u8]| {
            image[offset as usize..][..bytes.len()].copy_from_slice(bytes);
        };
        match value {
            Static::Bytes(_, bytes) => {
                let mut image = vec![0; self.shapes.elements() as usize];
                write(&mut image, self.shapes.header, &Header::new(Kind::Bytes).bits().to_le_bytes());
                write(&mut image, self.shapes.body(), &(bytes.len() as u32).to_le_bytes());
                [&image, &bytes[..]].concat()
            }
            Static::Cell(ctor, fields) => {
                let shape = &self.shapes[*ctor];
                let mut image = vec![0; shape.bytes as usize];
                let header = shape.header.map(|header| (self.shapes.header, header.bits()));
                for (offset, word) in header.into_iter().chain(shape.constants.iter().copied()) {
                    write(&mut image, offset, &word.to_le_bytes());
                }
                for (&(rep, constant), &offset) in fields.iter().zip(&shape.offsets) {
                    write(
                        &mut image,
                        offset,
                        &self.bits(constant).to_le_bytes()[..self.shapes.bytes_of(rep) as usize],
                    );
                }
                image
            }
        }
    }
}

/// The static data that the functions of `graph` can reach.
pub fn used_statics(mir: &Module, graph: &CallGraph) -> EntitySet<StaticId> {
    let mut used = EntitySet::new();
    for function in graph.functions().map(|id| &mir.functions[id]) {
        for value in function.blocks.values().flat_map(|block| block.uses()) {
            if let Some(Constant::Static(id)) = function.as_constant(value) {
                used.insert(id);
            }
        }
    }
    for (id, value) in mir.data.statics().iter().rev() {
        if let (Static::Cell(_, fields), true) = (value, used.contains(id)) {
            for field in fields {
                if let Constant::Static(inner) = field.1 {
                    used.insert(inner);
                }
            }
        }
    }
    used
}
