//! What a cell of each mode may hold, and what a type variable may stand for.

use saxc_ast::{Diagnostic, Span};
use saxc_core::{Mode, TypeDefId, TypeId, TypeKind, TypeVar};

use crate::checker::{Checked, Checker};

/// A type that holds, or is applied to, a type that it may not.
#[derive(Clone, Copy)]
pub(super) struct Fault {
    pub(super) holder: TypeId,
    mode: Mode,
    held: TypeId,
    /// The definition whose unfolding contains `holder`.
    inside: Option<TypeDefId>,
}

impl Checker<'_> {
    /// Checks the outermost constructor of `holder` alone.
    pub(super) fn own_fault(&mut self, holder: TypeId, inside: Option<TypeDefId>) -> Option<Fault> {
        let (mode, held) = match self.program.types.kind(holder).clone() {
            TypeKind::Sum(mode, fields) => {
                (mode, fields.iter().find_map(|field| self.misfit(field.ty, mode)))
            }
            TypeKind::Array(mode, element)
            | TypeKind::Cell(mode, element)
            | TypeKind::Buffer(mode, element) => (mode, self.misfit(element, mode)),
            TypeKind::Lazy(result) => (Mode::Shared, self.misfit(result, Mode::Shared)),
            TypeKind::Named { def, args, .. } => {
                let held = args.iter().enumerate().find_map(|(index, &arg)| {
                    let types = &self.program.types;
                    let is_shared = types.type_vars[types.defs[def].params[index]].shared;
                    if is_shared { self.misfit(arg, Mode::Shared) } else { None }
                });
                (Mode::Shared, held)
            }
            _ => return None,
        };
        Some(Fault { holder, mode, held: held?, inside })
    }

    /// A component of `ty`, or `ty` itself, that a cell of mode `holder` may not hold.
    pub(crate) fn misfit(&mut self, ty: TypeId, holder: Mode) -> Option<TypeId> {
        let types = &mut self.program.types;
        let ceiling = if holder == Mode::Linear { Mode::Shared } else { holder };
        let mut assumed = Vec::new();
        let (mut next, mut pending) = (Some(ty), Vec::new());
        while let Some(part) = next.take().or_else(|| pending.pop()) {
            let too_linear = holder != Mode::Linear && types.is_linear(part);
            if !too_linear && (holder == Mode::Stack || !types.is_second_class(part)) {
                continue;
            }
            match types.head(part) {
                TypeKind::Pair(first, second) => {
                    if self.formation.fitting.insert((part, holder)) {
                        assumed.push(part);
                        pending.extend([second, first]);
                    }
                }
                kind if !too_linear
                    && kind.mode().is_some_and(|mode| self.order.le(types, mode, ceiling)) => {}
                _ => {
                    for pair in assumed {
                        self.formation.fitting.remove(&(pair, holder));
                    }
                    return Some(part);
                }
            }
        }
        None
    }

    /// Checks the argument of a proc's or a function's type parameter.
    pub(crate) fn check_instance(&mut self, param: TypeVar, arg: TypeId, span: Span) -> Checked<()> {
        let data = self.program.types.type_vars[param].clone();
        let Some(part) = self.misfit(arg, if data.shared { Mode::Shared } else { Mode::Linear }) else {
            return Ok(());
        };
        let (marker, rule) =
            if data.shared { ("@shared ", "shared types and numbers") } else { ("", "first-class types") };
        let class = self.class_of(part, if data.shared { Mode::Shared } else { Mode::Linear });
        let message =
            format!("the {class} type `{}` cannot be given for `{marker}{}`", self.show(arg), data.name);
        Err(Diagnostic::at(span, message)
            .with_note(format!("`{marker}{}` stands only for {rule}", data.name))
            .into())
    }

    /// Why a cell of mode `holder` cannot hold the misfit `part`.
    fn class_of(&mut self, part: TypeId, holder: Mode) -> &'static str {
        if holder != Mode::Linear && self.program.types.is_linear(part) { "linear" } else { "second-class" }
    }

    /// The place of `ty` in the annotation at `span`, which was the last to be resolved.
    pub(super) fn written_within(&self, ty: TypeId, span: Span) -> Option<Span> {
        self.resolver.written[ty]
            .filter(|at| at.file == span.file && span.start <= at.start && at.end <= span.end)
    }

    /// The error for an annotation at `span` that unfolds to `fault`.
    pub(super) fn describe_fault(&mut self, fault: Fault, span: Span) -> Diagnostic {
        let Fault { holder, mode, held, inside } = fault;
        let class = self.class_of(held, mode);
        let types = &self.program.types;
        let (shown_holder, shown_held, word) = (self.show(holder), self.show(held), types.display_mode(mode));
        let message = match types.kind(holder) {
            TypeKind::Named { .. } => {
                format!("`{shown_holder}` gives the {class} type `{shown_held}` for a `@shared` parameter")
            }
            _ => format!("a `{word}` cell cannot hold the {class} type `{shown_held}`"),
        };
        let mut error = Diagnostic::new(message);
        if let Some(at) = self.written_within(holder, span) {
            error = error.with_label(at, "this holds it");
        } else {
            error = error.with_label(span, "in this type");
            if let Some(at) = inside.map(|def| self.type_defs.span(def)).or(self.resolver.written[holder]) {
                error = error.with_label(at, format!("`{shown_holder}` comes from here"));
            }
        }
        match (self.written_within(held, span), types.kind(held)) {
            (Some(at), _) => error.with_label(at, format!("this is {class}")),
            (None, TypeKind::Named { def, .. }) => {
                error.with_label(self.type_defs.span(*def), format!("`{shown_held}` is {class}"))
            }
            (None, _) => error,
        }
    }
}
