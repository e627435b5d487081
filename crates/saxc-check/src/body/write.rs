//! `write`: making values.

use saxc_ast::{self as ast, Branch, Pattern, PatternKind, Span, TypeParam};
use saxc_core::{CmdKind, Literal, Method, TypeId, TypeKind, TypeVar};

use super::read::Labelled;
use super::{BodyChecker, Dest};
use crate::checker::{Checked, counted, reject};
use crate::types::open;

impl BodyChecker<'_, '_> {
    pub(super) fn write(&mut self, pattern: &Pattern) -> Checked<CmdKind> {
        match (pattern.kind, self.cx.program.types.head(self.dest.ty)) {
            (PatternKind::Unit, TypeKind::Unit) => Ok(CmdKind::Unit),
            (PatternKind::Pair(first, second), TypeKind::Pair(first_ty, second_ty)) => {
                Ok(CmdKind::Pair(self.operand(first, first_ty)?, self.operand(second, second_ty)?))
            }
            (PatternKind::Label(name, payload), TypeKind::Sum(..)) => {
                let label = self.cx.label(name);
                match self.cx.program.types.field(self.dest.ty, label) {
                    Some(ty) => Ok(CmdKind::Inject(label, self.operand(payload, ty)?)),
                    None => self.no_such_label(self.dest.ty, name),
                }
            }
            (PatternKind::Unit, _) => self.unsuitable("`()`, of type `1`"),
            (PatternKind::Pair(..), _) => self.unsuitable("a pair"),
            (PatternKind::Integer(_) | PatternKind::Default, _) => {
                reject(pattern.span, "this pattern can only be a branch of a `read`")
            }
            (PatternKind::Label(name, _), _) => {
                self.unsuitable(format_args!("the label `'{}`", self.cx.text(name)))
            }
        }
    }

    pub(super) fn literal(&mut self, literal: &ast::Literal) -> Checked<CmdKind> {
        self.cx.extension(self.span, "literals")?;
        Ok(CmdKind::Literal(match (literal, self.cx.program.types.unfold(self.dest.ty)) {
            (&ast::Literal::Integer(value), TypeId::INT) => Literal::Int(narrow(value, self.span)?),
            (&ast::Literal::Integer(value), TypeId::I64) => Literal::I64(value),
            (&ast::Literal::Integer(value), TypeId::F64) => Literal::F64(value as f64),
            (&ast::Literal::Float(value), TypeId::F64) => Literal::F64(value),
            (ast::Literal::String(bytes), TypeId::STRING) => Literal::String(bytes.clone()),
            (ast::Literal::Integer(_), _) => return self.unsuitable("a number"),
            (ast::Literal::Float(_), _) => return self.unsuitable("a number that only `f64` can hold"),
            (ast::Literal::String(_), _) => return self.unsuitable("a `string`"),
        }))
    }

    pub(super) fn closure(&mut self, params: &[TypeParam], branches: &[Branch]) -> Checked<CmdKind> {
        self.cx.extension(self.span, "closures")?;
        let methods = match self.cx.program.types.head(self.dest.ty) {
            TypeKind::Function { binders, arg, result, .. } => {
                return self.function(params, self.only(branches, "a function")?, &binders, [arg, result]);
            }
            _ if !params.is_empty() => return self.unsuitable("a polymorphic function"),
            TypeKind::Record(_, fields) => {
                let matched = self.match_labels(self.dest.ty, &fields, branches)?;
                self.require_all(self.dest.ty, &fields, &matched)?;
                let method = |Labelled { field, name, body }| {
                    let body = self.schedule(body, Dest { name, ty: field.ty }, [None, None]);
                    Method { label: Some(field.label), param: None, body }
                };
                matched.into_iter().map(method).collect()
            }
            TypeKind::Lazy(ty) => {
                let Branch { pattern, body } = self.only(branches, "a thunk")?;
                let name = match pattern.kind {
                    PatternKind::Label(label, name) if self.cx.text(label) == "force" => name,
                    _ => return reject(pattern.span, "the branch of a thunk is `'force(destination)`"),
                };
                vec![Method {
                    label: None,
                    param: None,
                    body: self.schedule(body, Dest { name, ty }, [None, None]),
                }]
            }
            _ => return self.unsuitable("a function, lazy record or thunk"),
        };
        Ok(CmdKind::Closure { type_params: Vec::new(), methods })
    }

    fn function(
        &mut self,
        params: &[TypeParam],
        branch: Branch,
        binders: &[TypeVar],
        sides: [TypeId; 2],
    ) -> Checked<CmdKind> {
        let PatternKind::Pair(param_name, dest_name) = branch.pattern.kind else {
            return reject(branch.pattern.span, "the branch of a function is `(argument, destination)`");
        };
        self.distinct_pair(param_name, dest_name)?;
        if params.len() != binders.len() {
            return self
                .unsuitable(format_args!("a function with {}", counted(params.len(), "type parameter")));
        }
        for (param, &binder) in params.iter().zip(binders) {
            if param.shared != self.cx.program.types.type_vars[binder].shared {
                let (name, ty) = (self.cx.text(param.name), self.cx.show(self.dest.ty));
                let must = if param.shared { "must not" } else { "must" };
                return reject(param.name.span, format!("`{name}` {must} be `@shared`, to match `{ty}`"));
            }
        }
        let type_params = self.cx.bind_type_params(params)?;
        let types = &mut self.cx.program.types;
        let args: Vec<_> = type_params.iter().map(|&var| types.intern(TypeKind::Var(var))).collect();
        let [arg, result] = open(types, binders, &args, sides);
        let param = self.pattern_binder(param_name, arg)?;
        let dest = Dest { name: dest_name, ty: result };
        let body = self.schedule(branch.body, dest, [Some((param_name.symbol, param)), None]);
        Ok(CmdKind::Closure { type_params, methods: vec![Method { label: None, param: Some(param), body }] })
    }
}

/// The literal `value` as an `int`.
pub(super) fn narrow(value: i64, span: Span) -> Checked<i32> {
    value.try_into().or_else(|_| reject(span, format!("{value} does not fit in an `int`, which has 32 bits")))
}
