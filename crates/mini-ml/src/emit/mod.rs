//! From the [IR](crate::ir) to Sax, through saxc's builder.

mod control;
mod operations;
mod steps;
mod types;

use saxc::builder::{self as sax, Builder};

use crate::error::{Error, Result, Span};
use crate::ir::{Expr, Program, Var};
use crate::passes::arity::Arities;
use crate::project::Project;
use crate::shapes::Shapes;
use types::Types;

pub fn emit<'s>(
    program: &Program<'s>,
    shapes: &mut Shapes<'_, 's>,
    extensions: &[std::rc::Rc<str>],
    project: &Project,
) -> Result<saxc::Program> {
    let (b, arities) = (Builder::new(), Arities::new(program, shapes));
    let mut emitter = Emitter {
        b: &b,
        program,
        project,
        types: Types::new(&b, shapes, arities, extensions, project.int),
        procs: program.functions.iter().map(|function| b.declare_proc(&function.name)).collect(),
        locals: vec![None; program.labels.len()],
        current: vec![None; program.vars.len()],
        replaced: Vec::new(),
    };
    b.set_entry_point(emitter.procs[0]);
    for (index, function) in program.functions.iter().enumerate() {
        emitter.place(&function.body);
        let generics: Vec<_> = function
            .generics
            .iter()
            .map(|&param| sax::GenericParam::Type(emitter.types.param(param)))
            .collect();
        let (params, body) = emitter.body(&function.params, &function.body);
        b.define_proc(emitter.procs[index], &generics, &params, emitter.types.get(function.body.ty), body);
        if function.once {
            b.mark_once(emitter.procs[index]);
        }
    }
    emitter.types.finish();
    b.finish().map_err(|faults| Error::new(Span::NOWHERE, format!("internal error: {}", faults[0])))
}

struct Emitter<'e, 't, 's> {
    b: &'e Builder,
    program: &'e Program<'s>,
    project: &'e Project,
    types: Types<'e, 't, 's>,
    procs: Vec<sax::Proc>,
    locals: Vec<Option<sax::Local>>,
    /// The Sax variable that each variable stands for here.
    current: Vec<Option<sax::Var>>,
    replaced: Vec<(Var, Option<sax::Var>)>,
}

impl Emitter<'_, '_, '_> {
    fn get(&self, var: Var) -> sax::Var {
        self.current[var.0].expect("a variable is bound before it is used")
    }

    fn set(&mut self, var: Var, value: sax::Var) {
        self.replaced.push((var, self.current[var.0].replace(value)));
    }

    /// Runs `emit`, and then undoes its bindings.
    fn scoped<T>(&mut self, emit: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.replaced.len();
        let result = emit(self);
        for (var, old) in self.replaced.drain(mark..).rev() {
            self.current[var.0] = old;
        }
        result
    }

    fn new_vars(&mut self, vars: &[Var]) -> Vec<sax::Var> {
        vars.iter()
            .map(|var| self.program.vars[var.0])
            .map(|(name, ty)| self.b.var(name, self.types.get(ty)))
            .collect()
    }

    /// The code for `body`, where `vars` stand for `values`.
    fn body_with(&mut self, vars: &[Var], values: &[sax::Var], body: &Expr) -> sax::Expr {
        self.scoped(|emitter| {
            for (&var, &value) in vars.iter().zip(values) {
                emitter.set(var, value);
            }
            emitter.tail(body)
        })
    }

    fn body(&mut self, params: &[Var], body: &Expr) -> (Vec<sax::Var>, sax::Expr) {
        let values = self.new_vars(params);
        let body = self.body_with(params, &values, body);
        (values, body)
    }

    /// Gives the place of `expr` to what is made next.
    fn place(&self, expr: &Expr) {
        if let Some(span) = self.project.sax_span(expr.span) {
            self.b.set_span(span);
        }
    }
}
