//! Lets a string that is kept in a cell or a buffer be appended to in place.
//!
//! In `c := !c ^ s` the cell is a second owner of the string, so every append would copy it. Here the cell is given
//! the empty string first. The appends move down to the store, past nothing that has an effect, so only a host that
//! carries on after one of them has failed could tell.

use cranelift_entity::EntitySet;
use saxc_mir::{Constant, Data, Function, Inst, Op, Rep, Routine, Static, Value};

const CONCAT: Op = Op::Routine(Routine::Concat);

/// How many instructions to look back from a store for the appends.
const LOOK_BACK: usize = 32;

pub(crate) fn empty_holders(function: &mut Function, data: &mut Data) -> bool {
    if !function.insts().any(|inst| inst.op == CONCAT) {
        return false;
    }
    let mut loaded = EntitySet::new();
    let loads = function.insts().filter(|inst| inst.op.is_load());
    loaded.extend(loads.flat_map(|inst| inst.results.iter().copied()));
    let mut changed = false;
    for block in function.blocks.keys() {
        let mut insts = Vec::new();
        for store in std::mem::take(&mut function.blocks[block].insts) {
            if let (Op::Set(_), &[_, string]) | (Op::BufferSet, &[_, _, string]) =
                (&store.op, &store.args[..])
                && let Rep::Ptr(class) = function.rep(string)
                && let Some(appends) = take_appends(&mut insts, string, &loaded)
            {
                let empty = Constant::Static(data.intern(Static::Bytes(class, Vec::new())));
                let mut emptying = store.clone();
                emptying.args[store.args.len() - 1] = function.constant(Rep::Ptr(class), empty);
                insts.push(emptying);
                insts.extend(appends);
                changed = true;
            }
            insts.push(store);
        }
        function.blocks[block].insts = insts;
    }
    changed
}

/// Removes the appends that make `string` from one that was loaded, if they can all move to the end of `insts`.
fn take_appends(insts: &mut Vec<Inst>, mut string: Value, loaded: &EntitySet<Value>) -> Option<Vec<Inst>> {
    let mut positions = Vec::new();
    for (position, inst) in insts.iter().enumerate().rev().take(LOOK_BACK) {
        if inst.op == CONCAT && inst.results[0] == string {
            let stays = |later: &usize| !positions.contains(later);
            if (position + 1..insts.len()).filter(stays).any(|later| insts[later].args.contains(&string)) {
                return None;
            }
            positions.push(position);
            string = inst.args[0];
            if loaded.contains(string) {
                let mut appends: Vec<Inst> =
                    positions.into_iter().map(|position| insts.remove(position)).collect();
                appends.reverse();
                return Some(appends);
            }
        } else if !(inst.op.is_removable() || makes_string(&inst.op)) {
            return None;
        }
    }
    None
}

fn makes_string(op: &Op) -> bool {
    matches!(op, Op::Routine(Routine::Concat | Routine::Slice | Routine::Show | Routine::StringOfByte))
}
