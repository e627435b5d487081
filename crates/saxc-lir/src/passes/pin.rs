//! Turns a global into a parameter and a result.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};

use crate::{Body, Builder, Error, Exported, Func, Global, Inst, Local, Module, Op, Operand, Terminator};

/// Passes `global` in and out of every function that touches it, as its last parameter and last result.
///
/// Tail calls stay tail calls, except to imports. Exports keep their signatures. The global itself is up to date
/// whenever the host runs, but not after a trap.
///
/// # Errors
///
/// The module takes references to functions, whose signatures cannot change one by one.
pub fn pin_global(module: &mut Module, global: Global) -> Result<(), Error> {
    if module.funcs.values().flat_map(|it| it.ops()).any(|op| matches!(op, Op::RefFunc(_) | Op::CallRef(_))) {
        return Err(Error::Unsupported(
            "a global cannot be pinned in a module with function references".into(),
        ));
    }
    let carriers = find_carriers(module, global);
    let mut imports = EntitySet::new();
    imports.extend(module.funcs.keys().filter(|&func| module.funcs[func].body().is_none()));
    let ty = module.globals[global].ty;
    let signatures: SecondaryMap<Func, _> =
        module.funcs.iter().map(|(func, it)| (func, Some(it.signature))).collect();
    for func in carriers.iter() {
        let old = module.signature_of(func).clone();
        let signature =
            module.intern_signature(&[&old.params, &[ty][..]].concat(), &[&old.results, &[ty][..]].concat());
        module.funcs[func].signature = signature;
        let Some(body) = module.funcs[func].body_mut() else { continue };
        let (pinned, displaced) = (Local::new(old.params.len()), body.locals.push(ty));
        body.locals[displaced] = std::mem::replace(&mut body.locals[pinned], ty);
        for data in body.blocks.values_mut() {
            data.visit_locals(|local| *local = if *local == pinned { displaced } else { *local });
        }
        untail_imports(body, &imports, &old.results);
        thread(body, global, pinned, &carriers, &imports);
    }
    for index in 0..module.exports.len() {
        if let Exported::Func(func) = module.exports[index].item
            && let Some(signature) = signatures[func].filter(|_| carriers.contains(func))
        {
            let wrapper = module.declare_func(module.exports[index].name.clone(), &[], &[]);
            module.funcs[wrapper].signature = signature;
            module.exports[index].item = Exported::Func(wrapper);
            let mut b = Builder::new(module, wrapper);
            let args = [b.params(), vec![b.global_get(global)]].concat();
            let results = b.call(func, args);
            let (results, pinned) = results.split_at(results.len() - 1);
            b.global_set(global, pinned[0]);
            b.ret(results);
            b.finish();
        }
    }
    Ok(())
}

/// The functions that touch the global or let the host touch it, their callers, and what those call in tail position.
fn find_carriers(module: &Module, global: Global) -> EntitySet<Func> {
    let mut callers: SecondaryMap<Func, Vec<Func>> = SecondaryMap::new();
    let mut pending = Vec::new();
    for (func, function) in &module.funcs {
        for op in function.ops() {
            match op {
                Op::Call(callee) if module.funcs[callee].may_call_back() => pending.push(func),
                Op::Call(callee) => callers[callee].push(func),
                Op::GlobalGet(touched) | Op::GlobalSet(touched) if touched == global => pending.push(func),
                _ => {}
            }
        }
    }
    let mut carriers = EntitySet::new();
    while let Some(func) = pending.pop() {
        if module.funcs[func].body().is_some() && carriers.insert(func) {
            pending.extend(&callers[func]);
            let callee = |op| if let Op::Call(callee) = op { Some(callee) } else { None };
            pending.extend(module.funcs[func].tail_calls().filter_map(callee));
        }
    }
    carriers
}

fn untail_imports(body: &mut Body, imports: &EntitySet<Func>, types: &[crate::Type]) {
    for data in body.blocks.values_mut() {
        if let Terminator::TailCall(callee, args) = &data.terminator
            && imports.contains(*callee)
        {
            let results: Vec<Local> = types.iter().map(|&ty| body.locals.push(ty)).collect();
            data.insts.push(Inst::new(Op::Call(*callee), args, &results));
            data.terminator = Terminator::Return(results.iter().map(Operand::from).collect());
        }
    }
}

fn thread(
    body: &mut Body,
    global: Global,
    pinned: Local,
    carriers: &EntitySet<Func>,
    imports: &EntitySet<Func>,
) {
    let write_back = Inst::new(Op::GlobalSet(global), &[pinned.into()], &[]);
    let read_again = Inst::new(Op::GlobalGet(global), &[], &[pinned]);
    for data in body.blocks.values_mut() {
        for mut inst in std::mem::take(&mut data.insts) {
            match inst.op {
                Op::GlobalGet(read) if read == global => inst = Inst::copy(inst.results[0], pinned),
                Op::GlobalSet(written) if written == global => inst = Inst::copy(pinned, inst.args[0]),
                Op::Call(callee) if carriers.contains(callee) => {
                    inst.args.push(pinned.into());
                    inst.results.push(pinned);
                }
                Op::Call(callee) if imports.contains(callee) => {
                    data.insts.extend([write_back.clone(), inst]);
                    inst = read_again.clone();
                }
                _ => {}
            }
            data.insts.push(inst);
        }
        if let Terminator::Return(args) | Terminator::TailCall(_, args) = &mut data.terminator {
            args.push(pinned.into());
        }
    }
}
