//! Removal of what no export reaches.

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap};

use crate::analysis::reverse_postorder;
use crate::{Block, Body, Exported, Func, Global, Module, Op, Terminator};

impl Body {
    /// Drops the blocks that the entry does not reach, and renumbers the rest in reverse postorder.
    pub fn remove_unreachable_blocks(&mut self) {
        if self.blocks.len() > 1 {
            self.renumber_blocks(&reverse_postorder(self));
        }
    }

    /// Keeps only the blocks of `order`, which has all that they go to.
    pub(crate) fn renumber_blocks(&mut self, order: &[Block]) {
        if order.iter().copied().eq(self.blocks.keys()) {
            return;
        }
        let mut renumbered = vec![self.entry(); self.blocks.len()];
        order.iter().enumerate().for_each(|(new, old)| renumbered[old.index()] = Block::new(new));
        self.blocks = order.iter().map(|&block| std::mem::take(&mut self.blocks[block])).collect();
        for target in self.blocks.values_mut().flat_map(|data| data.terminator.successors_mut()) {
            *target = renumbered[target.index()];
        }
    }

    pub(crate) fn visit_names(
        &mut self,
        mut on_func: impl FnMut(&mut Func),
        mut on_global: impl FnMut(&mut Global),
    ) {
        for data in self.blocks.values_mut() {
            for inst in &mut data.insts {
                match &mut inst.op {
                    Op::Call(func) | Op::RefFunc(func) => on_func(func),
                    Op::GlobalGet(global) | Op::GlobalSet(global) => on_global(global),
                    _ => {}
                }
            }
            if let Terminator::TailCall(func, _) = &mut data.terminator {
                on_func(func);
            }
        }
    }
}

impl Module {
    /// Drops the blocks, functions, imports and globals that no export reaches, and renumbers the rest.
    ///
    /// Every [`Func`] and [`Global`] from before, also in a [`Library`](crate::Library), is then stale. Functions
    /// that are dropped may lack a body; in all else the module must be valid.
    pub fn remove_unused(&mut self) {
        let (mut funcs, mut globals) = (EntitySet::new(), EntitySet::new());
        let mut pending = Vec::new();
        for export in &self.exports {
            match export.item {
                Exported::Func(func) => pending.push(func),
                Exported::Global(global) => _ = globals.insert(global),
            }
        }
        while let Some(func) = pending.pop() {
            if funcs.insert(func)
                && let Some(body) = self.funcs[func].body_mut()
            {
                body.remove_unreachable_blocks();
                body.visit_names(|callee| pending.push(*callee), |global| _ = globals.insert(*global));
            }
        }

        if self.funcs.keys().all(|func| funcs.contains(func))
            && self.globals.keys().all(|global| globals.contains(global))
        {
            return;
        }
        let (funcs, globals) = (retain(&mut self.funcs, &funcs), retain(&mut self.globals, &globals));
        let renumber_func = |func: &mut Func| *func = Func::new(funcs[*func]);
        let renumber_global = |global: &mut Global| *global = Global::new(globals[*global]);
        for body in self.funcs.values_mut().filter_map(|function| function.body_mut()) {
            body.visit_names(renumber_func, renumber_global);
        }
        for export in &mut self.exports {
            match &mut export.item {
                Exported::Func(func) => renumber_func(func),
                Exported::Global(global) => renumber_global(global),
            }
        }
    }
}

/// Keeps the entries in `kept`, and returns their new indices.
fn retain<K: EntityRef, V>(table: &mut PrimaryMap<K, V>, kept: &EntitySet<K>) -> SecondaryMap<K, usize> {
    let mut indices = SecondaryMap::new();
    for (key, value) in std::mem::take(table).into_iter().filter(|&(key, _)| kept.contains(key)) {
        indices[key] = table.push(value).index();
    }
    indices
}
