//! What every part of lowering writes code with.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use saxc_bitmap::{Recipe, RecipeTable, Word};
use saxc_lir::{BinaryOp, Block, Builder, Error, Func, Inst, Library, Local, Op, Operand, Type};
use saxc_mir::{Data, Failure, FuncId, ImportId, Module};

use crate::Options;
use crate::runtime::Runtime;

/// The state of lowering that outlasts one function.
pub(crate) struct Linker<'a> {
    pub mir: &'a Module,
    pub library: Library,
    /// The functions that the roots reach.
    pub funcs: SecondaryMap<FuncId, Option<Func>>,
    pub imports: FxHashMap<ImportId, Func>,
    pub options: Options,
    /// Present if the module has places.
    pub tracer: Option<crate::places::Tracer>,
    messages: FxHashMap<Failure, u32>,
}

impl<'a> Linker<'a> {
    pub(crate) fn new(
        mir: &'a Module,
        library: Library,
        funcs: SecondaryMap<FuncId, Option<Func>>,
        options: Options,
    ) -> Self {
        Self {
            mir,
            library,
            funcs,
            imports: FxHashMap::default(),
            options,
            tracer: None,
            messages: FxHashMap::default(),
        }
    }

    pub(crate) fn func(&self, id: FuncId) -> Func {
        self.funcs[id].expect("what a reachable function calls is reachable")
    }
}

/// The words of bitmap that depend on a function's tags. Each is computed once, on entry.
#[derive(Default)]
pub(crate) struct Bitmaps {
    table: RecipeTable<Operand>,
    locals: Vec<Local>,
    /// An empty block that runs once, as soon as the tags are known.
    pub block: Option<Block>,
}

impl Bitmaps {
    pub(crate) fn word(&mut self, recipe: Recipe<Operand>, new_local: impl FnOnce() -> Local) -> Operand {
        match self.table.intern(recipe) {
            Word::Constant(bits) => (bits as u32).into(),
            Word::Computed(index) => {
                if index == self.locals.len() {
                    self.locals.push(new_local());
                }
                self.locals[index].into()
            }
        }
    }

    pub(crate) fn define(self, lir: &mut saxc_lir::Module, func: Func) {
        let (Some(block), Some(body)) = (self.block, lir.funcs[func].body_mut()) else { return };
        for (recipe, &word) in self.table.recipes().zip(&self.locals) {
            let mut insts = vec![Inst::copy(word, recipe.constant() as u32)];
            for term in recipe.terms() {
                let bits = body.locals.push(Type::I32);
                insts.push(Inst::new(
                    Op::Binary(BinaryOp::Mul),
                    &[term.tag, (term.mask as u32).into()],
                    &[bits],
                ));
                insts.push(Inst::new(Op::Binary(BinaryOp::Or), &[word.into(), bits.into()], &[word]));
            }
            body.blocks[block].insts.extend(insts);
        }
    }
}

/// Writes one function. It keeps the first error of linking for [`Emitter::finish`], and carries on.
pub(crate) struct Emitter<'a, 'm> {
    pub code: Builder<'a>,
    pub linker: &'a mut Linker<'m>,
    pub data: &'m Data,
    /// The bit tag of each type variable.
    pub tags: Vec<(u32, Operand)>,
    pub bitmaps: Bitmaps,
    /// Whether to call routines where there could be an inline fast path.
    pub compact: bool,
    /// Whether its allocations are the program's, and not the printer's.
    pub is_program: bool,
    /// Where the code that is being written came from.
    pub place: Option<saxc_lir::Place>,
    error: Option<Error>,
}

impl<'a, 'm> Emitter<'a, 'm> {
    pub(crate) fn new(linker: &'a mut Linker<'m>, lir: &'a mut saxc_lir::Module, func: Func) -> Self {
        Self {
            code: Builder::new(lir, func),
            data: &linker.mir.data,
            linker,
            tags: Vec::new(),
            bitmaps: Bitmaps::default(),
            compact: false,
            is_program: true,
            place: None,
            error: None,
        }
    }

    pub(crate) fn finish(self) -> Result<Bitmaps, Error> {
        self.code.finish();
        self.error.map_or(Ok(self.bitmaps), Err)
    }

    /// The outcome of something that links, or nothing if it fails.
    pub(crate) fn attempt<T>(
        &mut self,
        action: impl FnOnce(&mut Library, &mut Builder<'a>) -> Result<T, Error>,
    ) -> Option<T> {
        action(&mut self.linker.library, &mut self.code).map_err(|error| self.error.get_or_insert(error)).ok()
    }

    /// Calls a routine, or expands it if it is inline.
    pub(crate) fn call(&mut self, routine: Runtime, args: &[Operand]) -> Vec<Local> {
        self.attempt(|library, code| library.call(code, routine.name(), args)).unwrap_or_default()
    }

    /// Calls a routine that has one result.
    pub(crate) fn value_of(&mut self, routine: Runtime, args: &[Operand]) -> Local {
        self.call(routine, args).first().copied().unwrap_or_else(|| self.code.local(Type::I32))
    }

    /// Bumps a counter, in a build that has them.
    pub(crate) fn count(&mut self, routine: Runtime) {
        if self.linker.options.stats {
            self.call(routine, &[]);
        }
    }

    pub(crate) fn count_allocation(&mut self) {
        self.count(if self.is_program { Runtime::CountAllocation } else { Runtime::CountBirth });
    }

    pub(crate) fn count_reuse(&mut self) {
        if self.is_program {
            self.count(Runtime::CountReuse);
        }
    }

    /// The tag of a type variable.
    pub(crate) fn tag(&mut self, var: u32) -> Operand {
        self.tags.iter().find(|tag| tag.0 == var).map(|tag| tag.1).unwrap_or_else(|| {
            self.error
                .get_or_insert(Error::Invalid(format!("the tag of any{var} is needed before it is known")));
            0.into()
        })
    }

    pub(crate) fn bitmap_word(&mut self, recipe: Recipe<Operand>) -> Operand {
        self.bitmaps.word(recipe, || self.code.local(Type::I32))
    }

    /// Ends the block by stopping the program.
    pub(crate) fn fail(&mut self, failure: Failure) {
        self.note_place(Runtime::NoteFailure);
        let message = failure.message();
        let add = || self.code.module().memory.add_data(message.as_bytes(), 1);
        let address = *self.linker.messages.entry(failure).or_insert_with(add);
        self.call(Runtime::Fail, &[address.into(), (message.len() as u32).into()]);
        self.code.unreachable();
    }
}
