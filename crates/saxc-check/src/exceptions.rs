//! The `@exception` type.

use saxc_ast::{Diagnostic, Ident, Span, TypeDef};
use saxc_core::TypeId;

use crate::checker::{Checked, Checker, Rejected, reject};

/// The definition that is marked `@exception`.
#[derive(Clone, Copy)]
pub(crate) struct Exceptions {
    mark: Span,
    /// `None` if the definition is ill-formed.
    ty: Option<TypeId>,
}

impl Checker<'_> {
    /// Checks the mark of a definition, once all types are known.
    pub(crate) fn declare_exceptions(&mut self, name: Ident, def: &TypeDef, mark: Span) -> Checked<()> {
        self.extension(mark, "exceptions")?;
        if let Some(first) = self.exceptions {
            let error = Diagnostic::new(format!(
                "a program has at most one `@exception` type, and `{}` is a second",
                self.text(name)
            ));
            return Err(error
                .with_label(mark, "marked again here")
                .with_label(first.mark, "first marked here")
                .into());
        }
        self.exceptions = Some(Exceptions { mark, ty: None });
        if let Some(param) = def.params.first() {
            return reject(param.name.span, "the `@exception` type cannot have parameters");
        }
        let ty = self.check_defined(name)?;
        if let Some(unshared) = self.unshared(ty) {
            let message =
                format!("the `@exception` type must be shared, but `{}` is {unshared}", self.text(name));
            let error = Diagnostic::at(self.ast[def.body].span, message);
            return Err(error.with_note("write `@shared` before its right side").into());
        }
        self.exceptions = Some(Exceptions { mark, ty: Some(ty) });
        self.program.exception = Some(ty);
        Ok(())
    }

    /// The type that the `what` at `span` raises or catches.
    pub(crate) fn exception_type(&self, span: Span, what: &str) -> Checked<TypeId> {
        self.extension(span, "exceptions")?;
        match self.exceptions {
            Some(exceptions) => exceptions.ty.ok_or(Rejected::Elsewhere),
            // The declaration may be among those with a syntax error.
            None if !self.ast.unparsed.is_empty() => Err(Rejected::Elsewhere),
            None => {
                let error =
                    Diagnostic::at(span, format!("{what} needs an `@exception` type, and there is none"));
                Err(error
                    .with_note("declare one, as in `@exception type exn = @shared +{'failure : string}`")
                    .into())
            }
        }
    }

    /// What `ty` is instead, unless it is shared or a number.
    pub(crate) fn unshared(&mut self, ty: TypeId) -> Option<&'static str> {
        let types = &mut self.program.types;
        if types.is_linear(ty) { Some("linear") } else { types.is_second_class(ty).then_some("second class") }
    }
}
