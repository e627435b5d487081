//! The default model: a free list for each size of cell.

use rustc_hash::FxHashMap;
use saxc_lir::{Builder, Error, Global, Init, Library, Local, Operand, Type, Width};

use crate::model::only_result;
use crate::{Discipline, MemoryModel};

/// Reference counts over inline free lists.
#[derive(Clone, Debug, Default)]
pub struct Rc {
    /// The head of each list that the routines of `install` do not know.
    private_lists: FxHashMap<u32, Global>,
    shared_sizes: Vec<u32>,
}

impl Rc {
    fn list(&mut self, library: &mut Library, code: &mut Builder<'_>, bytes: u32) -> Result<Global, Error> {
        if self.shared_sizes.contains(&bytes) {
            return library.global(code.module(), &format!("free_{bytes}"));
        }
        let add = || code.module().add_global(format!("free_{bytes}"), Type::I32, Init::Zero);
        Ok(*self.private_lists.entry(bytes).or_insert_with(add))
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
        library.add_source("sizes.lir", &(lists + &free_cell))?;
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
        let empty = code.eqz(cell);
        let ready = code.begin_cold_if(empty);
        let fresh = only_result(library.call(code, "refill", &[bytes.into()])?)?;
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
