//! Keeps one copy of functions that are the same but for their names, as instances of one polymorphic function often are.
//!
//! The pass assumes a valid module, and keeps it so. It ignores places, so it would make those of a module untrue.

use std::collections::hash_map::Entry;

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::{Block, Body, Func, Local, Module, Op, Operand, Signature, Terminator, Type};

/// Callers become equal only once their callees are one. Longer chains than this are rare.
const ROUNDS: usize = 6;

/// A piece of a function's text.
#[derive(PartialEq, Eq, Hash)]
enum Word {
    Op(Op),
    CallItself,
    Read(Operand),
    Assign(Local),
    Declare(Type),
    Target(Block),
    End(std::mem::Discriminant<Terminator>),
}

/// Sends every call to the first of the functions that are equal to its callee, and then does as
/// [`Module::remove_unused`].
pub fn share_functions(module: &mut Module) {
    for _ in 0..ROUNDS {
        let mut first_with: FxHashMap<(Signature, Vec<Word>), Func> = FxHashMap::default();
        let mut replacement: SecondaryMap<Func, Option<Func>> = SecondaryMap::new();
        for (func, function) in &module.funcs {
            let Some(body) = function.body() else { continue };
            let text = text_of(func, body, module.signature_of(func).params.len());
            match first_with.entry((function.signature, text)) {
                Entry::Occupied(first) => replacement[func] = Some(*first.get()),
                Entry::Vacant(free) => _ = free.insert(func),
            }
        }
        for body in module.funcs.values_mut().filter_map(|function| function.body_mut()) {
            body.visit_names(|func| *func = replacement[*func].unwrap_or(*func), |_| {});
        }
        let before = module.funcs.len();
        module.remove_unused();
        if module.funcs.len() == before {
            break;
        }
    }
}

/// The body, with its locals numbered as they first appear.
fn text_of(func: Func, body: &Body, params: usize) -> Vec<Word> {
    let mut numbers: FxHashMap<Local, Local> = body.locals.keys().take(params).map(|it| (it, it)).collect();
    let call = |op| if op == Op::Call(func) { Word::CallItself } else { Word::Op(op) };
    let mut text = Vec::new();
    for data in body.blocks.values() {
        let mut data = data.clone();
        data.visit_locals(|local| {
            let next = Local::new(numbers.len());
            *local = *numbers.entry(*local).or_insert_with(|| {
                text.push(Word::Declare(body.locals[*local]));
                next
            });
        });
        for inst in &data.insts {
            text.push(call(inst.op));
            text.extend(inst.args().iter().copied().map(Word::Read));
            text.extend(inst.results().iter().copied().map(Word::Assign));
        }
        text.push(Word::End(std::mem::discriminant(&data.terminator)));
        match data.terminator {
            Terminator::TailCall(callee, _) => text.push(call(Op::Call(callee))),
            Terminator::TailCallRef(signature, _) => text.push(Word::Op(Op::CallRef(signature))),
            _ => {}
        }
        text.extend(data.terminator.args().iter().copied().map(Word::Read));
        text.extend(data.terminator.successors().iter().copied().map(Word::Target));
    }
    text
}
