//! Static data, which lives in globals and is made before any compiled code runs.

use saxc_lir::{Error, Func, Init, Module, Operand, Type};
use saxc_mir::{CallGraph, Static, StaticId};

use super::EngineObjects;
use crate::emitter::{Emitter, Linker};
use crate::linear::used_statics;
use crate::objects::{Objects, Scalar};
use crate::runtime::Runtime;

/// How many objects one function makes. Cranelift's time grows with the square of the globals in a function.
const BATCH: usize = 32;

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
        linker.library.define_func(Runtime::Enter.name(), enter);
        let used: Vec<StaticId> = {
            let used = used_statics(linker.mir, graph);
            linker.mir.data.statics().keys().filter(|&id| used.contains(id)).collect()
        };
        let batches = used.chunks(BATCH).map(|batch| self.define_batch(linker, lir, batch));
        let batches = batches.collect::<Result<Vec<_>, _>>()?;
        let mut e = Emitter::new(linker, lir, enter);
        let before = e.code.global_get(entered);
        let first = e.code.eqz(before);
        let done = e.code.begin_if(first);
        batches.into_iter().for_each(|batch| _ = e.code.call(batch, [] as [Operand; 0]));
        e.code.global_set(entered, 1);
        e.code.join(done);
        e.code.ret0();
        e.finish().map(drop)
    }

    fn define_batch(
        &mut self,
        linker: &mut Linker<'_>,
        lir: &mut Module,
        batch: &[StaticId],
    ) -> Result<Func, Error> {
        let func = lir.declare_func("make_statics", &[], &[]);
        let mut e = Emitter::new(linker, lir, func);
        for &id in batch {
            let object = match &e.data.statics()[id] {
                Static::Bytes(_, bytes) => {
                    let address = e.code.module().memory.add_data(bytes, 1);
                    e.value_of(Runtime::StaticString, &[address.into(), (bytes.len() as u32).into()])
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
        e.code.ret0();
        e.finish().map(|_| func)
    }
}
