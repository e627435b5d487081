//! A `ref` or a mutable record that is only read and written, in the function that makes it, needs no cell.
//!
//! Its variable is bound again at each assignment. A join point takes it as a parameter, and a branch or a loop that more
//! code follows gives it back next to its result. One that is assigned under a `try` keeps its cell, since the handler
//! would need the contents at the moment of the raise.

use rustc_hash::{FxHashMap, FxHashSet};
use saxc::Builtin;

use crate::ir::{Expr, Kind, Label, Op, Program, Statement, Var};
use crate::shapes::{Shapes, Ty};

pub fn unbox(program: &mut Program<'_>, shapes: &mut Shapes<'_, '_>) {
    for index in 0..program.functions.len() {
        let mut body = program.functions[index].body.take();
        let mut finder = Finder::default();
        finder.visit(&body, Depth::default());
        finder.cells.retain(|var, _| !finder.escaped.contains(var));
        if !finder.cells.is_empty() {
            for (var, cell) in &finder.cells {
                program.vars[var.0].1 = cell.contents;
            }
            Rewriter { program, shapes, cells: finder.cells, passed: FxHashMap::default() }
                .tail(&mut body, &[]);
        }
        program.functions[index].body = body;
    }
}

/// How many functions, and how many functions and `try`s, an expression is in.
#[derive(Clone, Copy, Default, PartialEq)]
struct Depth {
    functions: usize,
    guards: usize,
}

struct Cell {
    depth: Depth,
    contents: Ty,
}

#[derive(Default)]
struct Finder {
    cells: FxHashMap<Var, Cell>,
    escaped: FxHashSet<Var>,
}

/// The variable that `expr` reads or assigns as a cell.
fn accessed(expr: &Expr) -> Option<(Builtin, Var)> {
    match &expr.kind {
        Kind::Op(Op::Builtin(access @ (Builtin::CellGet | Builtin::CellSet)), operands) => {
            match operands[0].kind {
                Kind::Var(var) => Some((*access, var)),
                _ => None,
            }
        }
        _ => None,
    }
}

/// The allocation that `expr` ends in.
fn allocation(mut expr: &Expr) -> Option<&Expr> {
    while let Kind::Block(_, last) = &expr.kind {
        expr = last;
    }
    if let Kind::Op(Op::Builtin(Builtin::CellNew), contents) = &expr.kind { contents.first() } else { None }
}

impl Finder {
    fn visit(&mut self, expr: &Expr, depth: Depth) {
        let inside = Depth { functions: depth.functions + 1, guards: depth.guards + 1 };
        match (&expr.kind, accessed(expr)) {
            (Kind::Op(_, operands), Some((access, var))) => {
                let is_near = |cell: &Cell| {
                    cell.depth.functions == depth.functions
                        && (access == Builtin::CellGet || cell.depth == depth)
                };
                self.escaped.extend((!self.cells.get(&var).is_some_and(is_near)).then_some(var));
                for operand in &operands[1..] {
                    self.visit(operand, depth);
                }
            }
            (Kind::Var(var), _) => self.escaped.extend(self.cells.contains_key(var).then_some(*var)),
            (Kind::Lambda(_, body), _) => self.visit(body, inside),
            (Kind::Try(parts), _) => {
                self.visit(&parts.value, Depth { guards: inside.guards, ..depth });
                self.visit(&parts.body, depth);
                self.visit(&parts.handler, depth);
            }
            (Kind::Block(statements, last), _) => {
                for statement in statements {
                    match statement {
                        Statement::Let(var, value) => {
                            self.visit(value, depth);
                            match allocation(value) {
                                Some(contents) => {
                                    _ = self.cells.insert(*var, Cell { depth, contents: contents.ty })
                                }
                                None => self.escaped.extend(self.cells.contains_key(var).then_some(*var)),
                            }
                        }
                        Statement::Split(_, value) | Statement::Do(value) => self.visit(value, depth),
                        Statement::Functions(functions) => {
                            for function in functions {
                                self.visit(&function.body, inside);
                            }
                        }
                    }
                }
                self.visit(last, depth);
            }
            _ => {
                for child in expr.children() {
                    self.visit(child, depth);
                }
            }
        }
    }
}

struct Rewriter<'r, 'p, 't, 's> {
    program: &'r mut Program<'p>,
    shapes: &'r mut Shapes<'t, 's>,
    cells: FxHashMap<Var, Cell>,
    /// The references that each join point takes.
    passed: FxHashMap<Label, Vec<Var>>,
}

impl Rewriter<'_, '_, '_, '_> {
    /// The references from outside `expr` that it assigns.
    fn assigned(&self, expr: &Expr) -> Vec<Var> {
        let (mut assigned, mut own) = (Vec::new(), FxHashSet::default());
        for inner in expr.descendants() {
            match (&inner.kind, accessed(inner)) {
                (_, Some((Builtin::CellSet, var))) if self.cells.contains_key(&var) => assigned.push(var),
                (Kind::Block(statements, _), _) => {
                    own.extend(statements.iter().filter_map(|statement| {
                        if let Statement::Let(var, _) = statement { Some(*var) } else { None }
                    }));
                }
                _ => {}
            }
        }
        assigned.retain(|var| !own.contains(var));
        assigned.sort_unstable();
        assigned.dedup();
        assigned
    }

    fn result_type(&mut self, ty: Ty, outs: &[Var]) -> Ty {
        self.shapes.tuple(
            &[ty].into_iter().chain(outs.iter().map(|&out| self.program.type_of(out))).collect::<Vec<_>>(),
        )
    }

    fn temporary(&mut self, ty: Ty) -> Var {
        self.program.vars.push(("t", ty));
        Var(self.program.vars.len() - 1)
    }

    /// Makes `expr`, which nothing follows, give the last contents of `outs` after its value.
    fn tail(&mut self, expr: &mut Expr, outs: &[Var]) {
        let (own, passed) =
            (expr.ty, if let Kind::Catch(..) = expr.kind { self.assigned(expr) } else { Vec::new() });
        let ty = self.result_type(own, outs);
        match &mut expr.kind {
            Kind::Block(statements, last) => {
                self.statements(statements);
                self.tail(last, outs);
            }
            Kind::Case(subject, arms) => {
                self.operand(subject);
                for arm in arms {
                    self.tail(&mut arm.body, outs);
                }
            }
            Kind::Catch(body, joins) => {
                self.passed.extend(joins.iter().map(|join| (join.label, passed.clone())));
                self.tail(body, outs);
                for join in joins {
                    join.params.splice(..0, passed.iter().copied());
                    self.tail(&mut join.body, outs);
                }
            }
            Kind::Try(parts) => {
                self.tail(&mut parts.value, &[]);
                self.tail(&mut parts.body, outs);
                self.tail(&mut parts.handler, outs);
            }
            // They come first, so that they are read after the other arguments have been evaluated.
            Kind::Op(Op::Exit(label), args) => {
                for arg in args.iter_mut() {
                    self.operand(arg);
                }
                args.splice(..0, self.passed[label].iter().map(|&var| self.program.get(var)));
            }
            _ => {
                self.operand(expr);
                if !outs.is_empty() && !expr.stops() {
                    let value = self.temporary(own);
                    let all: Vec<_> = [value].iter().chain(outs).map(|&var| self.program.get(var)).collect();
                    *expr = Expr::block([Statement::Let(value, expr.take())], Expr::op(Op::Tuple, all, ty));
                }
            }
        }
        expr.ty = ty;
    }

    /// Rewrites `expr`, which more code follows.
    fn operand(&mut self, expr: &mut Expr) {
        let access = accessed(expr).filter(|(_, var)| self.cells.contains_key(var));
        match (&mut expr.kind, access) {
            (_, Some((Builtin::CellGet, var))) => expr.kind = Kind::Var(var),
            (Kind::Op(_, operands), Some((_, var))) => {
                self.operand(&mut operands[1]);
                *expr = Expr::block([Statement::Let(var, operands[1].take())], Expr::unit());
            }
            (Kind::Block(statements, last), _) => {
                self.statements(statements);
                self.operand(last);
            }
            (Kind::Lambda(_, body), _) => self.tail(body, &[]),
            (Kind::Case(..) | Kind::Catch(..) | Kind::Try(_), _) => {
                let (ty, outs) = (expr.ty, self.assigned(expr));
                self.tail(expr, &outs);
                if !outs.is_empty() {
                    let value = self.temporary(ty);
                    *expr = Expr::block(
                        [Statement::Split([&[value], &outs[..]].concat(), expr.take())],
                        self.program.get(value),
                    );
                }
            }
            _ => {
                for child in expr.children_mut() {
                    self.operand(child);
                }
            }
        }
    }

    fn statements(&mut self, statements: &mut [Statement]) {
        for statement in statements {
            match statement {
                Statement::Let(var, value) if self.cells.contains_key(var) => {
                    drop_allocation(value);
                    self.operand(value);
                }
                Statement::Let(_, value) | Statement::Split(_, value) | Statement::Do(value) => {
                    self.operand(value)
                }
                Statement::Functions(functions) => {
                    for function in functions {
                        self.tail(&mut function.body, &[]);
                    }
                }
            }
        }
    }
}

fn drop_allocation(expr: &mut Expr) {
    match &mut expr.kind {
        Kind::Block(_, last) => {
            drop_allocation(last);
            expr.ty = last.ty;
        }
        Kind::Op(_, contents) => *expr = contents[0].take(),
        _ => {}
    }
}
