//! `call` and `read =>`: running procs and closures.

use saxc_ast::{self as ast, Diagnostic, GenericArg, Ident, Pattern, PatternKind, Span};
use saxc_core::{CmdKind, Mode, ModeVar, ProcId, Substitution, TypeId, TypeKind, TypeVar};

use super::BodyChecker;
use crate::checker::{Checked, Rejected, counted, reject};
use crate::signature::{Generic, Instance, Signature};
use crate::types::open;

impl BodyChecker<'_, '_> {
    pub(super) fn call(&mut self, name: Ident, generics: &[GenericArg], args: &[Ident]) -> Checked<CmdKind> {
        let proc = match self.cx.procs.get(name.symbol) {
            Some(proc) => proc,
            None if self.cx.text(name) == ast::RAISE => return self.raise(name, generics, args),
            None => return self.builtin(name, generics, args),
        };
        let signature = self.cx.signatures[proc].clone().ok_or(Rejected::Elsewhere)?;
        let has_modes = signature.generics.iter().any(|generic| matches!(generic, Generic::Mode(_)));
        let noun = if has_modes { "type or mode argument" } else { "type argument" };
        let declared = |error: Diagnostic| error.with_label(signature.span, "declared here");
        self.count(name, noun, signature.generics.len(), generics.len()).map_err(declared)?;
        self.count(name, "argument", signature.params.len(), args.len()).map_err(declared)?;

        let instance = self.instance(proc, &signature, generics)?;
        let (params, result) = self.cx.instantiate(&signature, &instance);
        let args = args.iter().zip(&*params).map(|(&arg, &param)| self.operand(arg, param));
        let args = args.collect::<Checked<_>>()?;
        self.produces(result)?;
        Ok(CmdKind::Call { proc, type_args: instance.types, mode_args: instance.modes, args })
    }

    fn raise(&mut self, name: Ident, generics: &[GenericArg], args: &[Ident]) -> Checked<CmdKind> {
        self.cx.builtin_is_visible("proc", name)?;
        self.count(name, "type argument", 0, generics.len())?;
        self.count(name, "argument", 1, args.len())?;
        let ty = self.cx.exception_type(name.span, "`_raise_`")?;
        self.operand(args[0], ty).map(CmdKind::Raise)
    }

    pub(super) fn invoke(
        &mut self,
        name: Ident,
        type_args: &[ast::TypeId],
        pattern: &Pattern,
    ) -> Checked<CmdKind> {
        self.cx.extension(self.span, "closures")?;
        let (PatternKind::Pair(_, dest) | PatternKind::Label(_, dest)) = pattern.kind else {
            return reject(
                pattern.span,
                "`read =>` takes `(argument, destination)` or `'label(destination)`",
            );
        };
        self.own_dest(dest)?;
        let (closure, ty) = self.variable(name)?;
        let (kind, result) = match (self.cx.program.types.head(ty), pattern.kind) {
            (TypeKind::Function { binders, arg, result, .. }, PatternKind::Pair(operand, _)) => {
                self.count(name, "type argument", binders.len(), type_args.len())?;
                let type_args =
                    binders.iter().zip(type_args).map(|(&binder, &arg)| self.type_arg(binder, arg));
                let type_args = type_args.collect::<Checked<Vec<_>>>()?;
                let [arg, result] = open(&mut self.cx.program.types, &binders, &type_args, [arg, result]);
                (CmdKind::Apply { closure, type_args, arg: self.operand(operand, arg)? }, result)
            }
            (TypeKind::Record(..), PatternKind::Label(method, _)) => {
                self.count(name, "type argument", 0, type_args.len())?;
                let label = self.cx.label(method);
                let Some(result) = self.cx.program.types.field(ty, label) else {
                    return self.no_such_label(ty, method);
                };
                (CmdKind::Select { record: closure, label }, result)
            }
            (TypeKind::Lazy(result), PatternKind::Label(method, _)) => {
                self.count(name, "type argument", 0, type_args.len())?;
                if self.cx.text(method) != "force" {
                    return reject(method.span, "the only label of a thunk is `'force`");
                }
                (CmdKind::Force(closure), result)
            }
            (_, PatternKind::Pair(..)) => return Err(self.about_var(name, closure, "a function").into()),
            _ => return Err(self.about_var(name, closure, "a lazy record or thunk").into()),
        };
        self.produces(result).map(|()| kind)
    }

    pub(super) fn count(
        &self,
        callee: Ident,
        noun: &str,
        takes: usize,
        given: usize,
    ) -> Result<(), Diagnostic> {
        if takes == given {
            return Ok(());
        }
        let message =
            format!("`{}` takes {}, but is given {given}", self.cx.text(callee), counted(takes, noun));
        Err(Diagnostic::at(callee.span, message))
    }

    fn instance(&mut self, proc: ProcId, signature: &Signature, args: &[GenericArg]) -> Checked<Instance> {
        let mut instance = Instance { proc, types: Vec::new(), modes: Vec::new() };
        let mut mode_params = Vec::new();
        for (&param, &arg) in signature.generics.iter().zip(args) {
            match (param, arg) {
                (Generic::Type(var), GenericArg::Type(ty)) => instance.types.push(self.type_arg(var, ty)?),
                (Generic::Mode(var), GenericArg::Mode(word)) => {
                    instance.modes.push(self.cx.resolve_ordered_mode(word)?);
                    mode_params.push((var, word.span));
                }
                (Generic::Type(_), GenericArg::Mode(word)) => {
                    return reject(word.span, "expected a type, found a mode");
                }
                (Generic::Mode(_), GenericArg::Type(ty)) => {
                    return reject(self.cx.ast[ty].span, "expected a mode, found a type");
                }
            }
        }
        if !mode_params.is_empty() {
            let substitution = signature.substitution(&instance);
            mode_params
                .into_iter()
                .try_for_each(|(var, span)| self.check_bounds(var, &substitution, span))?;
        }
        Ok(instance)
    }

    fn check_bounds(&mut self, var: ModeVar, substitution: &Substitution, span: Span) -> Checked<()> {
        let types = &self.cx.program.types;
        let (data, var) = (&types.mode_vars[var], Mode::Var(var));
        let lower_bounds = data.at_least.iter().map(|&bound| (bound, var));
        for (lower, upper) in lower_bounds.chain(data.at_most.iter().map(|&bound| (var, bound))) {
            let given = [lower, upper].map(|mode| substitution.mode(mode));
            if !self.cx.order.le(types, given[0], given[1]) {
                let [lower, upper, low, high] =
                    [lower, upper, given[0], given[1]].map(|mode| types.display_mode(mode));
                return reject(
                    span,
                    format!(
                        "the bound `{lower} <= {upper}` does not hold: `{low}` is not at or below `{high}`"
                    ),
                );
            }
        }
        Ok(())
    }

    fn type_arg(&mut self, param: TypeVar, syntax: ast::TypeId) -> Checked<TypeId> {
        let ty = self.cx.check_type(syntax)?;
        self.cx.check_instance(param, ty, self.cx.ast[syntax].span).map(|()| ty)
    }
}
