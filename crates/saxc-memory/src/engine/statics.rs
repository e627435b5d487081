//! Static data, which lives in globals and is made before any compiled code runs.

use saxc_lir::{Error, Init, Module, Type};
use saxc_mir::{CallGraph, Static};

use super::EngineObjects;
use crate::emitter::{Emitter, Linker};
use crate::linear::used_statics;
use crate::objects::{Objects, Scalar};

impl EngineObjects {
    /// Defines the routine `enter`, which does its work once.
    pub(super) fn define_statics(
        &mut self,
        linker: &mut Linker<'_>,
        lir: &mut Module,
        graph: &CallGraph,
    ) -> Result<(), Error> {
        let (enter, entered) =
            (lir.declare_func("enter", &[], &[]), lir.add_global("entered", Type::I32, Init::Zero));
        linker.library.define_func("enter", enter);
        let used = used_statics(linker.mir, graph);
        let mut e = Emitter::new(linker, lir, enter);
        let before = e.code.global_get(entered);
        let first = e.code.eqz(before);
        let done = e.code.begin_if(first);
        for (id, value) in e.data.statics().iter().filter(|&(id, _)| used.contains(id)) {
            let object = match value {
                Static::Bytes(_, bytes) => {
                    let address = e.code.module().memory.add_data(bytes, 1);
                    e.value_of("static_string", &[address.into(), (bytes.len() as u32).into()])
                }
                Static::Cell(ctor, fields) => {
                    let scalar =
                        |&(rep, constant)| Scalar { operand: self.constant(&mut e, rep, constant), rep };
                    let fields: Vec<Scalar> = fields.iter().map(scalar).collect();
                    self.new_struct(&mut e, *ctor, &fields)
                }
            };
            let global = e.code.module().add_global(id.to_string(), Type::Ref, Init::Zero);
            e.code.global_set(global, object);
            self.statics[id] = Some(global);
        }
        e.code.global_set(entered, 1);
        e.code.join(done);
        e.code.ret0();
        e.finish().map(drop)
    }
}
