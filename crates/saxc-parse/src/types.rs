//! Types, by operator precedence over an explicit stack.

use saxc_ast::{Field, Ident, Mode, ModeWord, Span, Type, TypeId, TypeKind, TypeParam};

use crate::lexer::Kind;
use crate::parser::{Parsed, Parser};

/// A type that is waiting for the next operand.
enum Frame {
    Moded(ModeWord),
    Pair(TypeId),
    Binders(Vec<TypeParam>),
    Function(Vec<TypeParam>, TypeId),
    Parens,
    Args(Ident, Vec<TypeId>),
    Fields { make: fn(Vec<Field>) -> TypeKind, done: Vec<Field>, label: Ident },
}

#[derive(Default)]
struct Stack {
    /// Each frame, and where its type starts.
    frames: Vec<(Frame, Span)>,
    open_brackets: usize,
}

impl Stack {
    fn push(&mut self, frame: Frame, start: Span) {
        self.open_brackets += usize::from(frame.is_bracket());
        self.frames.push((frame, start));
    }

    fn pop(&mut self) -> Option<(Frame, Span)> {
        self.frames.pop().inspect(|(frame, _)| self.open_brackets -= usize::from(frame.is_bracket()))
    }

    fn top(&self) -> Option<&Frame> {
        self.frames.last().map(|(frame, _)| frame)
    }
}

impl Frame {
    fn is_bracket(&self) -> bool {
        matches!(self, Self::Parens | Self::Args(..) | Self::Fields { .. })
    }
}

impl Parser<'_> {
    pub(crate) fn ty(&mut self) -> Parsed<TypeId> {
        let mut stack = Stack::default();
        loop {
            self.check_nesting(stack.open_brackets)?;
            let mut operand = self.start_type(&mut stack)?;
            while let Some(ty) = operand {
                if self.shift_operator(ty, &mut stack) {
                    break;
                }
                let Some((frame, start)) = stack.pop() else { return Ok(ty) };
                operand = self.resume_type(frame, start, ty, &mut stack)?;
            }
        }
    }

    /// Parses a type with no parts, or pushes a frame for one that has some.
    fn start_type(&mut self, stack: &mut Stack) -> Parsed<Option<TypeId>> {
        let start = self.span();
        let frame = match self.kind() {
            Kind::Number if self.text() == "1" => {
                self.advance();
                return Ok(Some(self.add_type(TypeKind::Unit, start)));
            }
            Kind::Name => {
                let name = self.name("a type")?;
                if !self.eat(Kind::OpenBracket) {
                    return Ok(Some(self.add_type(TypeKind::Name(name, Vec::new()), start)));
                }
                Frame::Args(name, Vec::new())
            }
            Kind::Plus | Kind::Ampersand => {
                let make = if self.kind() == Kind::Plus { TypeKind::Sum } else { TypeKind::Record };
                self.advance();
                self.expect(Kind::OpenBrace, "`{`")?;
                if self.eat(Kind::CloseBrace) {
                    return Ok(Some(self.add_type(make(Vec::new()), start)));
                }
                Frame::Fields { make, done: Vec::new(), label: self.field_label()? }
            }
            Kind::At => Frame::Moded(self.mode_word()?),
            Kind::OpenBracket => Frame::Binders(self.bracketed(Self::type_param)?),
            _ => self.expect(Kind::OpenParen, "a type").map(|()| Frame::Parens)?,
        };
        stack.push(frame, start);
        Ok(None)
    }

    /// Makes `left` the left operand of the next token, if that binds tighter than the top frame.
    fn shift_operator(&mut self, left: TypeId, stack: &mut Stack) -> bool {
        let start = self.program[left].span;
        match (stack.top(), self.kind()) {
            (Some(Frame::Moded(_)), _) | (Some(Frame::Pair(_)), Kind::Arrow) => return false,
            (_, Kind::Star) => stack.push(Frame::Pair(left), start),
            (_, Kind::Arrow) => match stack.frames.pop_if(|(frame, _)| matches!(frame, Frame::Binders(_))) {
                Some((Frame::Binders(binders), start)) => stack.push(Frame::Function(binders, left), start),
                _ => stack.push(Frame::Function(Vec::new(), left), start),
            },
            _ => return false,
        }
        self.advance();
        true
    }

    /// Gives `ty` to `frame`, which is then either complete or pushed again.
    fn resume_type(
        &mut self,
        frame: Frame,
        start: Span,
        ty: TypeId,
        stack: &mut Stack,
    ) -> Parsed<Option<TypeId>> {
        let kind = match frame {
            Frame::Moded(word) => TypeKind::Moded(word, ty),
            Frame::Pair(first) => TypeKind::Pair(first, ty),
            Frame::Function(binders, arg) => TypeKind::Function { binders, arg, result: ty },
            Frame::Binders(_) => {
                return Err(self.unexpected("`=>`, since only a function can be polymorphic"));
            }
            Frame::Parens => return self.expect(Kind::CloseParen, "`)`").map(|()| Some(ty)),
            Frame::Args(name, mut args) => {
                args.push(ty);
                if self.eat(Kind::Comma) {
                    stack.push(Frame::Args(name, args), start);
                    return Ok(None);
                }
                self.expect(Kind::CloseBracket, "`,` or `]`")?;
                TypeKind::Name(name, args)
            }
            Frame::Fields { make, mut done, label } => {
                done.push(Field { label, ty });
                if self.eat(Kind::Comma) {
                    stack.push(Frame::Fields { make, done, label: self.field_label()? }, start);
                    return Ok(None);
                }
                self.expect(Kind::CloseBrace, "`,` or `}`")?;
                make(done)
            }
        };
        Ok(Some(self.add_type(kind, start)))
    }

    fn field_label(&mut self) -> Parsed<Ident> {
        let label = self.label()?;
        self.expect(Kind::Colon, "`:`")?;
        Ok(label)
    }

    pub(crate) fn mode_word(&mut self) -> Parsed<ModeWord> {
        let start = self.span();
        self.expect(Kind::At, "a mode such as `@shared`")?;
        let text = self.text();
        let name = self.name("the name of a mode")?;
        let mode = match text {
            "lin" => Mode::Linear,
            "shared" => Mode::Shared,
            "stack" => Mode::Stack,
            _ => Mode::Named(name.symbol),
        };
        Ok(ModeWord { mode, span: self.span_from(start) })
    }

    pub(crate) fn type_param(&mut self) -> Parsed<TypeParam> {
        let shared = self.eat(Kind::At);
        if shared {
            if self.text() != "shared" {
                return Err(self.unexpected("`shared`, the only mode that a type variable can have"));
            }
            self.advance();
        }
        Ok(TypeParam { name: self.name("a type variable")?, shared })
    }

    fn add_type(&mut self, kind: TypeKind, start: Span) -> TypeId {
        self.program.add_type(Type { kind, span: self.span_from(start) })
    }
}
