//! Names and types: Hindley-Milner inference with levels and the relaxed value restriction.
//!
//! Every phrase is checked against an expected type, so that an error points at the smallest phrase at
//! fault and a known type can choose between fields or constructors of the same name.

mod bindings;
mod declare;
mod expr;
mod format;
mod library;
mod pattern;
mod printf;
mod records;
mod scope;
mod show;
pub mod tree;
pub mod types;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result, Span};
use crate::limits::{MAX_TYPE_NODES, too_deep};
use crate::syntax::ast;
use scope::{Scope, Value};
use tree::{Program, Statement, VarId};
use types::{Type, Types};

pub fn infer<'s>(items: &[ast::Item<'s>]) -> Result<Program<'s>> {
    let mut infer = Infer {
        types: Types::new(),
        scope: Scope::default(),
        modules: FxHashMap::default(),
        library: Vec::new(),
        var_names: Vec::new(),
        named_type_vars: FxHashMap::default(),
    };
    infer.module("Stdlib", Span::LIBRARY)?;
    let own = infer.items(items)?;
    let mut statements = infer.library;
    statements.extend(own);
    Ok(Program { types: infer.types, var_names: infer.var_names, statements })
}

struct Infer<'s> {
    types: Types<'s>,
    scope: Scope<'s>,
    /// The library modules that have been mentioned so far.
    modules: FxHashMap<&'s str, Scope<'s>>,
    /// Their definitions, each after those that it uses.
    library: Vec<Statement>,
    var_names: Vec<&'s str>,
    /// What each `'a` stands for in the current top-level phrase.
    named_type_vars: FxHashMap<&'s str, Type>,
}

impl<'s> Infer<'s> {
    fn items(&mut self, items: &[ast::Item<'s>]) -> Result<Vec<Statement>> {
        let mut statements = Vec::new();
        for item in items {
            self.named_type_vars.clear();
            match item {
                ast::Item::Statement(statement) => statements.extend(self.statement(statement)?),
                ast::Item::Types(decls) => self.declare_types(decls)?,
                ast::Item::External { name, ty, primitive } => self.declare_external(name, ty, primitive)?,
            }
        }
        Ok(statements)
    }

    fn new_var(&mut self, name: &'s str) -> VarId {
        self.var_names.push(name);
        VarId(self.var_names.len() as u32 - 1)
    }

    fn bind_monomorphic(&mut self, name: &'s str, var: VarId, ty: Type) {
        self.scope.values.bind(name, Value::monomorphic(var, ty));
    }

    fn check_limits(&self, span: Span) -> Result<()> {
        if self.types.too_deep {
            return Err(too_deep(span, "phrase has a type that"));
        }
        if self.types.len() > MAX_TYPE_NODES {
            let message =
                format!("the types so far have over {MAX_TYPE_NODES} parts, which is mini-ml's limit");
            return Err(Error::new(span, message));
        }
        Ok(())
    }

    /// Requires that the `phrase` at `span`, whose type is `found`, has the `expected` type.
    fn unify(&mut self, found: Type, expected: Type, phrase: &str, span: Span) -> Result<()> {
        let outcome = self.types.unify(found, expected);
        self.check_limits(span)?;
        outcome.map_err(|clash| {
            let [found, expected] = self.types.show([found, expected]);
            let why = match clash {
                types::Clash::Different => "",
                types::Clash::Cyclic => " (a type cannot contain itself)",
                types::Clash::Namesakes => " (two different types have the same name)",
            };
            Error::new(span, format!("this {phrase} has type `{found}`, but `{expected}` was expected{why}"))
        })
    }
}
