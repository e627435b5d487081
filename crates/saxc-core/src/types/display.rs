//! Types as text, cut short where they are deep or wide.

use std::fmt::{self, Display, Formatter};

use super::{Field, Mode, TypeId, TypeKind, Types};

/// How many constructors are shown. This also bounds the recursion below.
const BUDGET: usize = 48;

/// How tightly the surrounding text binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Context {
    Loose,
    Product,
    Operand,
}

impl Types {
    /// Shows `ty` in the syntax of the source, with `...` for what does not fit in a message.
    pub fn display(&self, ty: TypeId) -> impl Display + '_ {
        fmt::from_fn(move |f| Printer { types: self, f, budget: BUDGET }.ty(ty, None, Context::Loose))
    }

    /// Shows `mode` as its word, such as `@shared`.
    pub fn display_mode(&self, mode: Mode) -> impl Display + '_ {
        let name = match mode {
            Mode::Linear => "lin",
            Mode::Shared => "shared",
            Mode::Stack => "stack",
            Mode::Level(level) => &self.levels[level].name,
            Mode::Var(var) => &self.mode_vars[var].name,
        };
        fmt::from_fn(move |f| write!(f, "@{name}"))
    }
}

struct Printer<'a, 'f> {
    types: &'a Types,
    f: &'a mut Formatter<'f>,
    budget: usize,
}

impl Printer<'_, '_> {
    fn ty(&mut self, ty: TypeId, mut word: Option<Mode>, mut context: Context) -> fmt::Result {
        let Some(budget) = self.budget.checked_sub(1) else { return self.f.write_str("...") };
        self.budget = budget;
        let kind = self.types.kind(ty);
        if let Some(mode) = kind.mode().filter(|_| kind.clone().under(word).mode() != kind.mode()) {
            write!(self.f, "{} ", self.types.display_mode(mode))?;
            (word, context) = (Some(mode), Context::Operand);
        }
        let parenthesise = match kind {
            TypeKind::Pair(..) => context > Context::Product,
            TypeKind::Function { .. } => context > Context::Loose,
            _ => false,
        };
        self.f.write_str(if parenthesise { "(" } else { "" })?;
        self.constructor(kind, word)?;
        self.f.write_str(if parenthesise { ")" } else { "" })
    }

    fn constructor(&mut self, kind: &TypeKind, word: Option<Mode>) -> fmt::Result {
        let types = self.types;
        match kind {
            TypeKind::Unit => self.f.write_str("1"),
            TypeKind::Int => self.f.write_str("int"),
            TypeKind::I64 => self.f.write_str("i64"),
            TypeKind::F64 => self.f.write_str("f64"),
            TypeKind::String => self.f.write_str("string"),
            TypeKind::Bytes => self.f.write_str("bytes"),
            TypeKind::Var(var) => self.f.write_str(&types.type_vars[*var].name),
            TypeKind::Pair(first, second) => {
                self.ty(*first, word, Context::Operand)?;
                self.f.write_str(" * ")?;
                self.ty(*second, word, Context::Product)
            }
            TypeKind::Sum(_, fields) => self.fields("+{", fields, word),
            TypeKind::Record(_, fields) => self.fields("&{", fields, None),
            TypeKind::Function { binders, arg, result, .. } => {
                if !binders.is_empty() {
                    self.list("[", binders, "] ", |printer, &binder| {
                        let var = &types.type_vars[binder];
                        write!(printer.f, "{}{}", if var.shared { "@shared " } else { "" }, var.name)
                    })?;
                }
                self.ty(*arg, None, Context::Product)?;
                self.f.write_str(" => ")?;
                self.ty(*result, None, Context::Loose)
            }
            TypeKind::Lazy(result) => self.applied("lazy", &[*result], None),
            TypeKind::Array(_, element) => self.applied("array", &[*element], word),
            TypeKind::Cell(_, element) => self.applied("cell", &[*element], word),
            TypeKind::Buffer(_, element) => self.applied("buffer", &[*element], word),
            TypeKind::Named { def, args, .. } => self.applied(&types.defs[*def].name, args, None),
        }
    }

    fn applied(&mut self, name: &str, args: &[TypeId], word: Option<Mode>) -> fmt::Result {
        self.f.write_str(name)?;
        if args.is_empty() {
            return Ok(());
        }
        self.list("[", args, "]", |printer, &arg| printer.ty(arg, word, Context::Loose))
    }

    fn fields(&mut self, open: &str, fields: &[Field], word: Option<Mode>) -> fmt::Result {
        self.list(open, fields, "}", |printer, field| {
            write!(printer.f, "'{} : ", printer.types.label_name(field.label))?;
            printer.ty(field.ty, word, Context::Loose)
        })
    }

    fn list<T>(
        &mut self,
        open: &str,
        items: &[T],
        close: &str,
        show: impl Fn(&mut Self, &T) -> fmt::Result,
    ) -> fmt::Result {
        self.f.write_str(open)?;
        for (index, item) in items.iter().enumerate() {
            self.f.write_str(if index == 0 { "" } else { ", " })?;
            if self.budget == 0 {
                self.f.write_str("...")?;
                break;
            }
            show(self, item)?;
        }
        self.f.write_str(close)
    }
}
