//! Passes the parameters and results that do not fit a signature through globals.
//!
//! They are written just before control moves and read just after, so one set of globals serves every call.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use crate::{
    Body, Error, Exported, Global, GlobalData, Init, Inst, Local, Module, Op, Operand, Terminator, Type,
};

/// Globals that carry values across a call or a return.
#[derive(Default)]
pub(super) struct Transfer {
    globals: FxHashMap<(Type, usize), Global>,
}

type Globals = cranelift_entity::PrimaryMap<Global, GlobalData>;

impl Transfer {
    fn global(&mut self, globals: &mut Globals, ty: Type, position: usize) -> Global {
        let create = || globals.push(GlobalData { name: "transfer".into(), ty, init: Init::Zero });
        *self.globals.entry((ty, position)).or_insert_with(create)
    }

    pub fn send(&mut self, globals: &mut Globals, body: &Body, values: &[Operand]) -> Vec<Inst> {
        let send = |(position, &value)| {
            Inst::new(Op::GlobalSet(self.global(globals, body.type_of(value), position)), &[value], &[])
        };
        values.iter().enumerate().map(send).collect()
    }

    pub fn receive(&mut self, globals: &mut Globals, body: &Body, locals: &[Local]) -> Vec<Inst> {
        let receive = |(position, &local): (usize, &Local)| {
            Inst::new(Op::GlobalGet(self.global(globals, body.locals[local], position)), &[], &[local])
        };
        locals.iter().enumerate().map(receive).collect()
    }
}

pub(super) fn narrow_signatures(module: &mut Module, limit: usize) -> Result<(), Error> {
    let is_wide =
        |signature: &crate::SignatureData| signature.params.len().max(signature.results.len()) > limit;
    if !module.signatures().values().any(is_wide) {
        return Ok(());
    }
    let imports = module.funcs.keys().filter(|&func| module.funcs[func].body().is_none());
    let exports = module.exports.iter().filter_map(|export| match export.item {
        Exported::Func(func) => Some(func),
        Exported::Global(_) => None,
    });
    if let Some(func) = imports.chain(exports).find(|&func| is_wide(module.signature_of(func))) {
        let name = &module.funcs[func].name;
        let message = format!("`{name}` is imported or exported, but has over {limit} parameters or results");
        return Err(Error::Unsupported(message));
    }

    let mut transfer = Transfer::default();
    for func in module.funcs.keys() {
        let extra: Vec<Local> = (limit..module.signature_of(func).params.len()).map(Local::new).collect();
        let Some(body) = module.funcs[func].body_mut() else { continue };
        narrow_calls(body, limit, &mut transfer, &mut module.globals);
        if !extra.is_empty() {
            body.prepend(transfer.receive(&mut module.globals, body, &extra));
        }
    }
    module.truncate_signatures(limit);
    Ok(())
}

fn narrow_calls(body: &mut Body, limit: usize, transfer: &mut Transfer, globals: &mut Globals) {
    // The function of an indirect call comes last, and stays.
    let excess = |count: usize, indirect: bool| {
        let end = count - usize::from(indirect);
        limit.min(end)..end
    };
    for block in body.blocks.keys() {
        let mut data = std::mem::take(&mut body.blocks[block]);
        for mut inst in std::mem::take(&mut data.insts) {
            if !inst.op.is_call() {
                data.insts.push(inst);
                continue;
            }
            let indirect = matches!(inst.op, Op::CallRef(_));
            let args: Vec<_> = inst.args.drain(excess(inst.args.len(), indirect)).collect();
            let results: Vec<_> = inst.results.drain(excess(inst.results.len(), false)).collect();
            data.insts.extend(transfer.send(globals, body, &args));
            data.insts.push(inst);
            data.insts.extend(transfer.receive(globals, body, &results));
        }
        let indirect = matches!(data.terminator, Terminator::TailCallRef(..));
        if let Terminator::Return(args) | Terminator::TailCall(_, args) | Terminator::TailCallRef(_, args) =
            &mut data.terminator
        {
            let args: Vec<_> = args.drain(excess(args.len(), indirect)).collect();
            data.insts.extend(transfer.send(globals, body, &args));
        }
        body.blocks[block] = data;
    }
}
