//! `let`, `let rec` and generalisation.

use std::rc::Rc;

use super::Infer;
use super::pattern::Binders;
use super::scope::{Definition, Value};
use super::tree::{Expr, ExprKind, Let, Statement};
use super::types::Type;
use crate::error::{Error, Result};
use crate::syntax::ast;

impl<'s> Infer<'s> {
    /// Checks a statement, and leaves what it binds in scope.
    pub(super) fn statement(&mut self, statement: &ast::Statement<'s>) -> Result<Vec<Statement>> {
        match statement {
            ast::Statement::Do(expr) => {
                // At the top level, this keeps an inner `let` from generalising the phrase's `'a`.
                self.types.level += 1;
                let expr = self.infer(expr)?;
                self.types.level -= 1;
                Ok(vec![Statement::Do(expr)])
            }
            ast::Statement::Open(module) => self.open(module).map(|()| Vec::new()),
            ast::Statement::Let { recursive: false, bindings } => self.parallel_bindings(bindings),
            ast::Statement::Let { recursive: true, bindings } => Ok(vec![self.recursive_bindings(bindings)?]),
        }
    }

    /// The variables of `ty` that nothing outside the `let` just left can see.
    pub(super) fn generalise(&mut self, ty: Type) -> Rc<[Type]> {
        let (outer, mut quantified) = (self.types.level, Vec::new());
        self.types.for_each_var(ty, |var, level| quantified.extend((*level > outer).then_some(var)));
        quantified.into()
    }

    /// The relaxed value restriction: a computed value is polymorphic only in what it never consumes.
    fn restrict(&mut self, value: &Expr) {
        if !value.is_value(&self.types) {
            let (outer, consumed) = (self.types.level, self.types.consumed_parts(value.ty));
            self.types.for_each_var(consumed, |_, level| *level = outer.min(*level));
        }
    }

    fn parallel_bindings(&mut self, bindings: &[ast::Binding<'s>]) -> Result<Vec<Statement>> {
        self.types.level += 1;
        let mut checked = Vec::new();
        for binding in bindings {
            let (ty, mut binders) = (self.types.fresh(), Binders::default());
            let pattern = self.pattern(&binding.pattern, ty, &mut binders)?;
            checked.push((
                pattern,
                binders.into_vars(),
                self.check(&binding.value, ty)?,
                binding.pattern.span,
            ));
        }
        self.types.level -= 1;
        checked.iter().for_each(|(_, _, value, _)| self.restrict(value));
        let mut statements = Vec::new();
        for (pattern, vars, value, span) in checked {
            let quantified = self.generalise(value.ty);
            self.check_limits(span)?;
            for &(var, ty) in &vars {
                let definition = match value.kind {
                    // `let ( +! ) = Int64.add` is then as cheap as `Int64.add`.
                    ExprKind::Primitive(primitive, arity) => Definition::Primitive(primitive, arity),
                    _ => Definition::Var(var),
                };
                let meaning = Value { definition, quantified: Some(quantified.clone()), ty };
                self.scope.values.bind(self.var_names[var.0 as usize], meaning);
            }
            statements.push(Statement::Let(Let { quantified, pattern, vars, value, span }));
        }
        Ok(statements)
    }

    fn recursive_bindings(&mut self, bindings: &[ast::Binding<'s>]) -> Result<Statement> {
        self.types.level += 1;
        let mut binders = Binders::default();
        for binding in bindings {
            let ty = self.types.fresh();
            if self.pattern(&binding.pattern, ty, &mut binders)?.as_variable().is_none() {
                return Err(Error::new(binding.pattern.span, "`let rec` can only define variables"));
            }
        }
        let vars = binders.into_vars();
        let mark = self.scope.mark();
        for (&(var, ty), binding) in vars.iter().zip(bindings) {
            self.bind_monomorphic(self.var_names[var.0 as usize], var, ty);
            self.assume_annotations(&binding.value, ty)?;
        }
        let mut typed = Vec::new();
        for (&(var, ty), binding) in vars.iter().zip(bindings) {
            typed.push((var, self.check(&binding.value, ty)?));
        }
        self.scope.leave(mark);
        self.types.level -= 1;
        typed.iter().for_each(|(_, value)| self.restrict(value));
        let all = self.types.tuple(&vars.iter().map(|&(_, ty)| ty).collect::<Vec<_>>());
        let quantified = self.generalise(all);
        self.check_limits(bindings[0].pattern.span)?;
        for (var, ty) in vars {
            let value = Value { definition: Definition::Var(var), quantified: Some(quantified.clone()), ty };
            self.scope.values.bind(self.var_names[var.0 as usize], value);
        }
        Ok(Statement::LetRec { quantified, bindings: typed })
    }

    /// Gives a recursive function its declared result type before any use of it is seen.
    fn assume_annotations(&mut self, mut value: &ast::Expr<'s>, mut ty: Type) -> Result<()> {
        while let ast::ExprKind::Function(arms) = &value.kind {
            ty = self.expect_function(ty, value.span)?.1;
            value = &arms[0].body;
        }
        if let ast::ExprKind::Annotated(_, annotation) = &value.kind {
            let declared = self.annotation(annotation)?;
            self.unify(declared, ty, "expression", value.span)?;
        }
        Ok(())
    }
}
