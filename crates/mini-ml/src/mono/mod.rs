//! From the typed tree to the monomorphic [IR](crate::ir).
//!
//! A `let` is translated once for each list of type arguments that it is used at, and a function that is
//! never used is not translated at all. For that, a block is translated from its end to its start.

mod blocks;
mod coerce;
mod compare;
mod constants;
mod decision;
mod derive;
mod expr;
mod functions;
mod hash;
mod matching;
mod primitives;
mod types;

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result, Span};
use crate::infer::tree;
use crate::ir::{Expr, Fun, Function, Kind, Label, Op, Program, Shape, Statement, Storage, Ty, Var};
use crate::limits::MAX_SPECIALISED;
use blocks::{Binding, Group};
use derive::Derived;
use types::TypeTable;

pub fn specialise<'s>(source: &tree::Program<'s>, text: &str) -> Result<Program<'s>> {
    let mut mono = Mono {
        source,
        text,
        line_ends: OnceCell::new(),
        types: TypeTable::new(&source.types),
        vars: Vec::new(),
        functions: Vec::new(),
        label_count: 0,
        bindings: vec![Binding::Unreached; source.var_names.len()],
        groups: Vec::new(),
        function_depth: 0,
        translated: 0,
        derived: FxHashMap::default(),
        underived: Vec::new(),
    };
    let main = mono.declare("main");
    mono.functions[main.0].body = mono.block(&source.statements, |_| Ok(Expr::unit()))?;
    mono.define_derived();
    Ok(Program {
        shapes: mono.types.shapes,
        vars: mono.vars,
        functions: mono.functions,
        label_count: mono.label_count,
    })
}

struct Mono<'t, 's> {
    source: &'t tree::Program<'s>,
    text: &'t str,
    line_ends: OnceCell<Vec<usize>>,
    types: TypeTable<'t, 's>,
    vars: Vec<(&'s str, Ty)>,
    functions: Vec<Function<'s>>,
    label_count: usize,
    /// What each variable of the source stands for in the instances being translated.
    bindings: Vec<Binding>,
    /// The `let`s of the blocks being translated.
    groups: Vec<Group<'t>>,
    function_depth: usize,
    /// How many expressions have been translated.
    translated: usize,
    derived: FxHashMap<(Derived, Ty), Fun>,
    /// The derived functions that have no body yet.
    underived: Vec<(Derived, Ty, Fun)>,
}

impl<'s> Mono<'_, 's> {
    fn declare(&mut self, name: &'s str) -> Fun {
        self.functions.push(Function { name, params: Vec::new(), body: Expr::unit() });
        Fun(self.functions.len() - 1)
    }

    fn count_expression(&mut self, span: Span) -> Result<()> {
        self.translated += 1;
        if self.translated <= MAX_SPECIALISED + 4 * self.text.len() {
            return Ok(());
        }
        let message = format!(
            "specialising polymorphic functions adds over {MAX_SPECIALISED} expressions, which is mini-ml's limit"
        );
        Err(Error::new(span, message))
    }

    fn new_var(&mut self, name: &'s str, ty: Ty) -> Var {
        self.vars.push((name, ty));
        Var(self.vars.len() - 1)
    }

    fn new_label(&mut self) -> Label {
        self.label_count += 1;
        Label(self.label_count - 1)
    }

    fn type_of(&self, var: Var) -> Ty {
        self.vars[var.0].1
    }

    fn get(&self, var: Var) -> Expr {
        Expr { kind: Kind::Var(var), ty: self.type_of(var) }
    }

    /// A variable for the value of `expr`, which is evaluated by `statements`.
    fn name(&mut self, expr: Expr, statements: &mut Vec<Statement>) -> Var {
        if let Kind::Var(var) = expr.kind {
            return var;
        }
        let var = self.new_var("t", expr.ty);
        statements.push(Statement::Let(var, expr));
        var
    }

    /// Has `statements` evaluate `operands` from right to left. What this gives may be copied and moved.
    fn evaluate(&mut self, mut operands: Vec<Expr>, statements: &mut Vec<Statement>) -> Vec<Expr> {
        for operand in operands.iter_mut().rev().filter(|operand| !matches!(operand.kind, Kind::Const(_))) {
            let var = self.name(std::mem::replace(operand, Expr::unit()), statements);
            *operand = self.get(var);
        }
        operands
    }

    /// Variables for the components of a tuple or the fields of a record.
    fn split(&mut self, mut product: Expr, statements: &mut Vec<Statement>) -> Vec<Var> {
        if let Shape::Record(_, _, fields) = self.types[product.ty] {
            product = Expr::op(Op::Unpack, [product], fields);
        }
        let vars: Vec<_> =
            self.types.components(product.ty).iter().map(|&ty| self.new_var("x", ty)).collect();
        statements.push(Statement::Split(vars.clone(), product));
        vars
    }

    /// The tuple or record of type `ty`.
    fn product(&self, items: Vec<Expr>, ty: Ty) -> Expr {
        match self.types[ty] {
            Shape::Record(_, _, fields) => Expr::op(Op::Pack, [Expr::op(Op::Tuple, items, fields)], ty),
            _ => Expr::op(Op::Tuple, items, ty),
        }
    }

    fn is_mutable(&self, ty: Ty) -> bool {
        matches!(self.types[ty], Shape::Array(_) | Shape::Record(_, Storage::Cell, _))
    }

    /// Stops the program, saying what failed and where.
    fn failure(&self, what: &str, span: Span, ty: Ty) -> Expr {
        if span == Span::LIBRARY {
            return Expr::abort(what, ty);
        }
        let bytes = self.text.as_bytes();
        let ends_line =
            |&at: &usize| bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
        let line_ends = self.line_ends.get_or_init(|| (0..bytes.len()).filter(ends_line).collect());
        let line = line_ends.partition_point(|&end| end < span.start as usize) + 1;
        Expr::abort(&format!("{what} on line {line}"), ty)
    }
}
