//! The types of builtins, which follow from their operands and their destination.

use saxc_ast::{GenericArg, Ident};
use saxc_core::{Builtin, CmdKind, Label, Literal, Mode, TypeId, TypeKind};

use super::BodyChecker;
use crate::checker::{Checked, reject};

const INT: TypeId = TypeId::INT;
const F64: TypeId = TypeId::F64;
const STRING: TypeId = TypeId::STRING;
const BYTES: TypeId = TypeId::BYTES;
const UNIT: TypeId = TypeId::UNIT;

/// The types at which an overloaded builtin works, and what a message calls them.
type Class = (&'static [TypeId], &'static str);

const INTEGERS: Class = (&[INT, TypeId::I64], "`int` or `i64`");
const NUMBERS: Class = (&[INT, TypeId::I64, F64], "a number");
const ORDERED: Class = (&[INT, TypeId::I64, F64, STRING], "a number or string");
const TEXTS: Class = (&[BYTES, STRING], "`bytes` or `string`");

#[derive(Clone, Copy)]
enum Container {
    Array,
    Buffer,
    Cell,
}

impl Container {
    fn element(self, kind: &TypeKind) -> Option<TypeId> {
        match (self, kind) {
            (Self::Array, TypeKind::Array(_, element))
            | (Self::Buffer, TypeKind::Buffer(_, element))
            | (Self::Cell, TypeKind::Cell(_, element)) => Some(*element),
            _ => None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Array => "an array",
            Self::Buffer => "a buffer",
            Self::Cell => "a cell",
        }
    }
}

impl BodyChecker<'_, '_> {
    pub(super) fn builtin(
        &mut self,
        name: Ident,
        generics: &[GenericArg],
        args: &[Ident],
    ) -> Checked<CmdKind> {
        let text = self.cx.text(name);
        let is_number =
            |digits: &&str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        let (op, digits) = (Builtin::from_name(text), text.strip_prefix("_const_").filter(is_number));
        if op.is_none() && digits.is_none() {
            return self.cx.undefined("proc", name);
        }
        self.cx.builtin_is_visible("proc", name)?;
        self.count(name, "type argument", 0, generics.len())?;
        self.count(name, "argument", op.map_or(0, Builtin::arity), args.len())?;
        if let Some(op) = op {
            self.check_operation(op, args)?;
            let args = args.iter().map(|&arg| Ok(self.variable(arg)?.0)).collect::<Checked<_>>()?;
            return Ok(CmdKind::Builtin { op, args });
        }
        let Some(value) = digits.and_then(|digits| digits.parse::<u32>().ok()) else {
            return reject(name.span, format!("this constant is larger than {}", u32::MAX));
        };
        self.produces(INT).map(|()| CmdKind::Literal(Literal::Int(value.cast_signed())))
    }

    fn check_operation(&mut self, op: Builtin, args: &[Ident]) -> Checked<()> {
        use Builtin::*;
        use Container::{Array, Buffer, Cell};
        match op {
            Add | Sub | Mul | Div | Neg => self.alike(args, NUMBERS).and_then(|ty| self.produces(ty)),
            Rem | And | Or | Xor | Shl | Shr | Shru | Divu | Remu | Clz | Ctz | Popcnt => {
                self.alike(args, INTEGERS).and_then(|ty| self.produces(ty))
            }
            Eqz | Ltu | Leu | AddOverflows | SubOverflows | MulOverflows => {
                self.alike(args, INTEGERS).and_then(|_| self.produces_boolean())
            }
            Eq | Lt | Le => self.alike(args, ORDERED).and_then(|_| self.produces_boolean()),
            Sqrt | Abs | Floor | Ceil => self.typed(args, &[F64], F64),
            Convert => {
                self.alike(args, NUMBERS)?;
                let is_number = NUMBERS.0.contains(&self.cx.program.types.unfold(self.dest.ty));
                if is_number { Ok(()) } else { self.unsuitable(NUMBERS.1) }
            }
            ToBits => self.typed(args, &[F64], TypeId::I64),
            FromBits => self.typed(args, &[TypeId::I64], F64),
            Show => self.alike(args, NUMBERS).and_then(|_| self.produces(STRING)),
            ShowFixed | ShowExponent => self.typed(args, &[F64, INT], STRING),
            StringLen => self.typed(args, &[STRING], INT),
            StringGet => self.typed(args, &[STRING, INT], INT),
            StringConcat => self.typed(args, &[STRING, STRING], STRING),
            StringSlice => self.typed(args, &[STRING, INT, INT], STRING),
            StringCompare => self.typed(args, &[STRING, STRING], INT),
            StringOfByte => self.typed(args, &[INT], STRING),
            StringOfBuffer => {
                let element = self.element_of(args[0], Buffer)?;
                if self.cx.program.types.unfold(element) != INT {
                    return Err(self.about_var(args[0], self.variable(args[0])?.0, "`buffer[int]`").into());
                }
                self.produces(STRING)
            }
            Print | PrintError => self.typed(args, &[STRING], UNIT),
            Abort => self.operands(args, &[STRING]),
            Exit => self.operands(args, &[INT]),

            ArrayNew | ArrayEmpty => self.dest_element(Array).and_then(|ty| self.operands(args, &[INT, ty])),
            ArrayGet => self.element_of(args[0], Array).and_then(|ty| self.typed(&args[1..], &[INT], ty)),
            ArrayLen => self.element_of(args[0], Array).and_then(|_| self.produces(INT)),
            ArraySet => self.dest_element(Array).and_then(|ty| self.operands(args, &[self.dest.ty, INT, ty])),
            BufferNew | BufferEmpty => {
                self.dest_element(Buffer).and_then(|ty| self.operands(args, &[INT, ty]))
            }
            BufferGet => self.element_of(args[0], Buffer).and_then(|ty| self.typed(&args[1..], &[INT], ty)),
            BufferLen => self.element_of(args[0], Buffer).and_then(|_| self.produces(INT)),
            BufferSet => {
                self.element_of(args[0], Buffer).and_then(|ty| self.typed(&args[1..], &[INT, ty], UNIT))
            }
            CellNew => self.dest_element(Cell).and_then(|ty| self.operands(args, &[ty])),
            CellGet => self.element_of(args[0], Cell).and_then(|ty| self.produces(ty)),
            CellSet => self.element_of(args[0], Cell).and_then(|ty| self.typed(&args[1..], &[ty], UNIT)),
            Same => {
                let (var, ty) = self.variable(args[0])?;
                let container = match self.cx.program.types.head(ty) {
                    TypeKind::Cell(..) => Cell,
                    TypeKind::Buffer(..) => Buffer,
                    _ => return Err(self.about_var(args[0], var, "a cell or buffer").into()),
                };
                self.element_of(args[1], container).and_then(|_| self.produces_boolean())
            }
            Identical => self.identical(args[0], args[1]),
            Opaque => {
                self.kept_by(args[0], Mode::Linear, "a first-class value")?;
                self.operands(args, &[self.dest.ty])
            }

            BytesNew => self.typed(args, &[INT, INT], BYTES),
            BytesLen => self.typed(args, &[BYTES], INT),
            BytesGet => self.typed(args, &[BYTES, INT], INT),
            BytesSet => self.typed(args, &[BYTES, INT, INT], UNIT),
            BytesCopy => {
                let source = self.alike(&args[2..3], TEXTS)?;
                self.typed(args, &[BYTES, INT, source, INT, INT], UNIT)
            }
            BytesFill => self.typed(args, &[BYTES, INT, INT, INT], UNIT),
            BufferCopy => self.buffer_copy(args),
            BufferFill => {
                self.element_of(args[0], Buffer).and_then(|ty| self.typed(&args[1..], &[INT, INT, ty], UNIT))
            }
            StringOfBytes => self.typed(args, &[BYTES, INT, INT], STRING),

            Read => self.typed(args, &[BYTES, INT, INT], INT),
            Flush | KeepTrace => self.produces(UNIT),
            ArgCount | EnvCount => self.produces(INT),
            Arg | Env => self.typed(args, &[INT], STRING),
            Clock => self.produces(TypeId::I64),
            FileOpen => self.typed(args, &[STRING, INT], INT),
            FileRead | FileWrite => self.typed(args, &[INT, BYTES, INT, INT], INT),
            FileClose => self.typed(args, &[INT], INT),
            FileRemove => self.typed(args, &[STRING], INT),
            _ => unreachable!("`{}` has no typing rule", op.name()),
        }
    }

    /// The type of a variable, which a cell of mode `holder` must be able to keep.
    fn kept_by(&mut self, name: Ident, holder: Mode, expected: &str) -> Checked<TypeId> {
        let (var, ty) = self.variable(name)?;
        match self.cx.misfit(ty, holder) {
            Some(_) => Err(self.about_var(name, var, expected).into()),
            None => Ok(ty),
        }
    }

    /// Either operand may have the wider type.
    fn identical(&mut self, left: Ident, right: Ident) -> Checked<()> {
        let left_type = self.kept_by(left, Mode::Shared, "a shared value")?;
        let right_type = self.kept_by(right, Mode::Shared, "a shared value")?;
        if self.cx.subtype(left_type, right_type).is_err() {
            self.operand(right, left_type)?;
        }
        self.produces_boolean()
    }

    /// Second-class elements may only move within their buffer, since another may outlive them.
    fn buffer_copy(&mut self, args: &[Ident]) -> Checked<()> {
        let stored = self.element_of(args[0], Container::Buffer)?;
        let copied = self.element_of(args[2], Container::Buffer)?;
        let (target, (source, source_type)) = (self.variable(args[0])?.0, self.variable(args[2])?);
        if self.cx.subtype(copied, stored).is_err() {
            let expected = format!("a buffer of `{}`", self.cx.show(stored));
            return Err(self.about_var(args[2], source, expected).into());
        }
        if target != source && self.cx.program.types.is_second_class(copied) {
            let error = self.about_var(args[2], source, "a buffer of first-class elements");
            return Err(error.with_note("second-class elements may be copied only within one buffer").into());
        }
        self.typed(&args[1..], &[INT, source_type, INT, INT], UNIT)
    }

    fn operands(&mut self, args: &[Ident], types: &[TypeId]) -> Checked<()> {
        args.iter().zip(types).try_for_each(|(&arg, &ty)| self.operand(arg, ty).map(drop))
    }

    fn typed(&mut self, args: &[Ident], types: &[TypeId], result: TypeId) -> Checked<()> {
        self.operands(args, types)?;
        self.produces(result)
    }

    /// The one type in `class` that all of `args` have.
    fn alike(&mut self, args: &[Ident], (members, description): Class) -> Checked<TypeId> {
        let (var, ty) = self.variable(args[0])?;
        let ty = self.cx.program.types.unfold(ty);
        if !members.contains(&ty) {
            return Err(self.about_var(args[0], var, description).into());
        }
        self.operands(&args[1..], &[ty]).map(|()| ty)
    }

    fn produces_boolean(&mut self) -> Checked<()> {
        let (types, ty) = (&mut self.cx.program.types, self.dest.ty);
        let is_sum = matches!(types.head(ty), TypeKind::Sum(..));
        let has_unit = |label| types.field(ty, label).is_some_and(|payload| types.unfold(payload) == UNIT);
        if is_sum && [Label::FALSE, Label::TRUE].into_iter().all(has_unit) {
            return Ok(());
        }
        self.unsuitable("a sum with `'false : 1` and `'true : 1`")
    }

    fn element_of(&mut self, name: Ident, container: Container) -> Checked<TypeId> {
        let (var, ty) = self.variable(name)?;
        let element = container.element(&self.cx.program.types.head(ty));
        element.ok_or_else(|| self.about_var(name, var, container.name()).into())
    }

    fn dest_element(&mut self, container: Container) -> Checked<TypeId> {
        let element = container.element(&self.cx.program.types.head(self.dest.ty));
        element.map_or_else(|| self.unsuitable(container.name()), Ok)
    }
}
