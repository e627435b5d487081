//! The default model: a free list for each size of cell.

use rustc_hash::FxHashMap;
use saxc_lir::{Builder, Error, Global, Init, Inst, Library, Local, Op, Operand, Type, Width};

use crate::model::only_result;
use crate::{Discipline, MemoryModel};

/// The size and alignment of a page of cells. `runtime/free_lists.lir` describes one.
const PAGE_BYTES: u32 = 8192;

/// Reference counts over inline free lists.
#[derive(Clone, Debug, Default)]
pub struct Rc {
    /// The head of each list that compiled code has used so far.
    lists: FxHashMap<u32, Global>,
    /// The sizes whose lists the routines of `install` know.
    shared_sizes: Vec<u32>,
}

impl Rc {
    fn list(&mut self, library: &mut Library, code: &mut Builder<'_>, bytes: u32) -> Result<Global, Error> {
        if let Some(&list) = self.lists.get(&bytes) {
            return Ok(list);
        }
        let (module, name) = (code.module(), format!("free_{bytes}"));
        let list = if self.shared_sizes.contains(&bytes) {
            library.global(module, &name)?
        } else {
            module.add_global(name, Type::I32, Init::Zero)
        };
        self.lists.insert(bytes, list);

        // Which lists there are comes out only as the program is lowered, so this routine is written bit by bit.
        let (sweep, sweep_all) = (library.func(module, "sweep")?, library.func(module, "sweep_cell_lists")?);
        if let Some(body) = module.funcs[sweep_all].body_mut() {
            let (entry, head) = (body.entry(), body.locals.push(Type::I32));
            body.blocks[entry].insts.extend([
                Inst::new(Op::GlobalGet(list), &[], &[head]),
                Inst::new(Op::Call(sweep), &[bytes.into(), head.into()], &[head]),
                Inst::new(Op::GlobalSet(list), &[head.into()], &[]),
            ]);
        }
        Ok(list)
    }
}

/// The statements that push `cell` on the list for `bytes`, which is one of `sizes`.
fn push_by_size(sizes: &[u32]) -> String {
    match sizes {
        [] => String::new(),
        [bytes] => format!("store32(cell, free_{bytes}); free_{bytes} = cell;"),
        _ => {
            let (small, large) = sizes.split_at(sizes.len() / 2);
            format!(
                "if bytes < {} {{ {} }} else {{ {} }}",
                large[0],
                push_by_size(small),
                push_by_size(large)
            )
        }
    }
}

impl MemoryModel for Rc {
    fn discipline(&self) -> Discipline {
        Discipline::Counted
    }

    fn install(&mut self, library: &mut Library, cell_sizes: &[u32]) -> Result<(), Error> {
        *self = Self { shared_sizes: cell_sizes.into(), ..Self::default() };
        let lists: String = cell_sizes.iter().map(|bytes| format!("global free_{bytes}: i32;\n")).collect();
        let free_cell =
            format!("inline fn free_cell(cell: i32, bytes: i32) {{ {} }}", push_by_size(cell_sizes));
        library.define_const("PAGE_BYTES", PAGE_BYTES);
        library.add_source("sizes.lir", &(lists + &free_cell + "fn sweep_cell_lists() {}"))?;
        library.add_source("free_lists.lir", include_str!("../../runtime/free_lists.lir"))
    }

    fn allocate(
        &mut self,
        library: &mut Library,
        code: &mut Builder<'_>,
        bytes: u32,
    ) -> Result<Local, Error> {
        let list = self.list(library, code, bytes)?;
        let cell = code.global_get(list);
        let in_page = code.and(cell, PAGE_BYTES - 1);
        let is_empty_or_marker = code.eqz(in_page);
        let ready = code.begin_cold_if(is_empty_or_marker);
        code.global_set(list, 0);
        let fresh = only_result(library.call(code, "refill", &[bytes.into(), cell.into()])?)?;
        code.assign(cell, fresh);
        code.join(ready);
        let next = code.load(Width::I32, cell, 0);
        code.global_set(list, next);
        Ok(cell)
    }

    fn free(
        &mut self,
        library: &mut Library,
        code: &mut Builder<'_>,
        cell: Operand,
        bytes: u32,
    ) -> Result<(), Error> {
        let list = self.list(library, code, bytes)?;
        let next = code.global_get(list);
        code.store(Width::I32, cell, 0, next);
        code.global_set(list, cell);
        Ok(())
    }
}
