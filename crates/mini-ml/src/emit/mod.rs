//! From the monomorphic [IR](crate::ir) to Sax, through saxc's builder.
//!
//! Sax has neither globals, nor assignable variables, nor jumps. So a function takes the variables that it
//! [captures](captures) as extra parameters; a `ref` that stays in its function becomes a new Sax variable
//! at each assignment, which branches and loops give back next to their result; and a [join point](joins)
//! is copied to its exits, or else becomes a proc.

mod captures;
mod closures;
mod control;
mod frees;
mod joins;
mod operations;
mod scope;
mod types;

use saxc::builder::{self as sax, Builder};

use crate::error::{Error, Result, Span};
use crate::ir::{Fun, Label, Program, Var};
use crate::limits::too_deep;
use captures::Captures;
use control::Join;
use frees::HandlerFrees;
use scope::Scope;
use types::Types;

pub fn emit(program: &Program<'_>) -> Result<saxc::Program> {
    let (builder, captures) = (Builder::new(), Captures::new(program));
    let mut emitter = Emitter {
        b: &builder,
        program,
        types: Types::new(&builder, program),
        frees: HandlerFrees::new(program, &captures),
        captures,
        is_copied: joins::choose_copied(program),
        joins: (0..program.label_count).map(|_| None).collect(),
        procs: vec![None; program.functions.len()],
        undefined: Vec::new(),
        scope: Scope::new(program.vars.len()),
        function_name: "",
        has_unboxed: false,
        depth: 0,
        too_deep: false,
    };
    emitter.proc(Fun(0));
    while let Some((function, proc)) = emitter.undefined.pop() {
        emitter.define(function, proc);
    }
    if emitter.too_deep {
        return Err(too_deep(Span::LIBRARY, "program, with its patterns as tests,"));
    }
    builder.finish().map_err(|faults| Error::new(Span::LIBRARY, format!("internal error: {}", faults[0])))
}

struct Emitter<'p> {
    b: &'p Builder,
    program: &'p Program<'p>,
    types: Types<'p>,
    captures: Captures,
    frees: HandlerFrees,
    /// For each label, whether its handler is written out at each exit.
    is_copied: Vec<bool>,
    joins: Vec<Option<Join<'p>>>,
    procs: Vec<Option<sax::Proc>>,
    undefined: Vec<(Fun, sax::Proc)>,
    scope: Scope,
    function_name: &'p str,
    /// Whether this function has met a reference that needs no cell.
    has_unboxed: bool,
    depth: usize,
    too_deep: bool,
}

impl<'p> Emitter<'p> {
    fn proc(&mut self, function: Fun) -> sax::Proc {
        *self.procs[function.0].get_or_insert_with(|| {
            let proc = self.b.declare_proc(self.program.functions[function.0].name);
            self.undefined.push((function, proc));
            proc
        })
    }

    fn define(&mut self, id: Fun, proc: sax::Proc) {
        let function = &self.program.functions[id.0];
        self.function_name = function.name;
        self.has_unboxed = false;
        let params = [&function.params[..], self.captures.of(id)].concat();
        self.define_proc(proc, &params, &function.body, &[]);
    }

    fn join(&mut self, label: Label) -> &mut Join<'p> {
        self.joins[label.0].as_mut().expect("an exit is inside its catch")
    }

    /// A Sax variable for `var`, which stands for it from here on.
    fn fresh(&mut self, var: Var) -> sax::Var {
        let fresh = self.b.var(self.program.vars[var.0].0, self.held_type(var));
        self.scope.set(var, fresh);
        fresh
    }

    /// The type of the Sax variable for `var`: its own, or that of its contents if it needs no cell.
    fn held_type(&self, var: Var) -> sax::Ty {
        let ty = self.program.vars[var.0].1;
        if self.captures.is_unboxed(var) { self.types.contents(ty) } else { self.types[ty] }
    }
}
