//! Formats become code, which is then checked like any other.
//!
//! A format value is a record of `Stdlib` with two functions: one takes the arguments of a `printf` and hands over the
//! pieces, and one feeds the tokens of a `scanf` to its receiver. A literal that is given straight to a function of
//! `Printf` needs neither, and becomes the calls that write it.

use super::Infer;
use super::apply::Argument;
use super::format::{self, Amount, Conversion, Piece};
use super::scope::{Definition, Meaning};
use crate::error::{Result, Span};
use crate::syntax::ast::{Arm, Expr, ExprKind, Item, Label, Literal, Path, Pattern, PatternKind};
use crate::tree::{self, Kind};
use crate::types::Type;

#[derive(Clone, Copy, PartialEq)]
pub enum Printer {
    Output,
    Errors,
    Channel,
    Buffer,
    String,
}

impl<'s> Infer<'s> {
    pub(super) fn note_printers(&mut self, find: impl Fn(&'s str) -> Option<Meaning<'s>>) {
        use Printer::*;
        for (name, printer) in [
            ("printf", Output),
            ("eprintf", Errors),
            ("fprintf", Channel),
            ("bprintf", Buffer),
            ("sprintf", String),
        ] {
            if let Some(Meaning::Value(value)) = find(name)
                && let Definition::Var(var) = value.definition
            {
                self.printers.insert(var, printer);
            }
        }
    }

    pub(super) fn is_format(&mut self, ty: Type) -> bool {
        self.types.head_decl(ty).is_some_and(|id| {
            self.types.fields(id).first().is_some_and(|field| field.name == "_source")
                && *self.types.decl(id).name == *"format6"
        })
    }

    pub(super) fn format(&mut self, text: &[u8], expected: Type, span: Span) -> Result<tree::Expr<'s>> {
        let (pieces, mut writer) = (format::parse(text, span)?, Writer::new(span));
        let scan = ExprKind::Scanner(Box::new(writer.scanner(&pieces)));
        let fields = [
            ("_source", writer.string(text)),
            ("_print", writer.printer(&pieces)),
            ("_scan", writer.expr(scan)),
        ];
        let record = writer.expr(ExprKind::Record(
            None,
            fields.map(|(name, value)| (Path::library("Stdlib", name, span), value)).into(),
        ));
        let format = self.infer(&record)?;
        self.expect("format", span, format.ty, expected).map(|()| format)
    }

    pub(super) fn expand_printf(
        &mut self,
        function: &tree::Expr<'s>,
        args: &[Argument<'_, 's>],
        span: Span,
    ) -> Result<Option<tree::Expr<'s>>> {
        let Kind::Var(var, _) = function.kind else { return Ok(None) };
        let Some(&printer) = self.printers.get(&var) else { return Ok(None) };
        let at = usize::from(matches!(printer, Printer::Channel | Printer::Buffer));
        let Some((Label::None, Expr { kind: ExprKind::Literal(Literal::String(text)), span: place })) =
            args.get(at)
        else {
            return Ok(None);
        };
        let pieces = format::parse(text, *place)?;
        if pieces.iter().any(|piece| {
            matches!(
                piece,
                Piece::Custom { letter: b'r', .. } | Piece::Conversion(Conversion { is_skipped: true, .. })
            )
        }) {
            return Ok(None);
        }
        let expanded = self.infer(&Writer::new(*place).direct(printer, &pieces))?;
        self.apply(expanded, [&args[..at], &args[at + 1..]].concat(), span).map(Some)
    }
}

/// Writes the code for one format.
struct Writer {
    span: Span,
    temporaries: usize,
    /// The temporaries that are the arguments of the format, in order.
    params: Vec<usize>,
}

impl Writer {
    fn new(span: Span) -> Self {
        Writer { span, temporaries: 0, params: Vec::new() }
    }

    fn expr<'s>(&self, kind: ExprKind<'s>) -> Expr<'s> {
        Expr { kind, span: self.span }
    }

    fn pattern<'s>(&self, kind: PatternKind<'s>) -> Pattern<'s> {
        Pattern { kind, span: self.span }
    }

    fn string<'s>(&self, text: &[u8]) -> Expr<'s> {
        self.expr(ExprKind::Literal(Literal::String(text.into())))
    }

    fn unit<'s>(&self) -> Expr<'s> {
        self.expr(ExprKind::Tuple(Vec::new()))
    }

    fn get<'s>(&self, temporary: usize) -> Expr<'s> {
        self.expr(ExprKind::Temporary(temporary))
    }

    fn library<'s>(&self, module: &'s str, name: &'s str) -> Expr<'s> {
        Expr::var(Path::library(module, name, self.span))
    }

    fn call<'s>(&self, module: &'s str, name: &'s str, args: impl IntoIterator<Item = Expr<'s>>) -> Expr<'s> {
        self.library(module, name).apply(args, self.span)
    }

    fn construct<'s>(&self, name: &'s str, argument: Option<Expr<'s>>) -> Expr<'s> {
        self.expr(ExprKind::Construct(Path::library("Stdlib", name, self.span), argument.map(Box::new)))
    }

    fn temporary(&mut self) -> usize {
        self.temporaries += 1;
        self.temporaries - 1
    }

    fn param<'s>(&mut self) -> Expr<'s> {
        let temporary = self.temporary();
        self.params.push(temporary);
        self.get(temporary)
    }

    fn function<'s>(&self, params: &[usize], body: Expr<'s>) -> Expr<'s> {
        params
            .iter()
            .rfold(body, |body, &param| Expr::lambda(self.pattern(PatternKind::Temporary(param)), body))
    }

    fn bind<'s>(&self, temporary: usize, value: Expr<'s>) -> Item<'s> {
        let pattern = self.pattern(PatternKind::Temporary(temporary));
        Item::Let {
            recursive: false,
            start: self.span,
            bindings: vec![crate::syntax::ast::Binding { pattern, scheme: None, value }],
        }
    }

    /// `(value : name)`, for a predefined type.
    fn typed<'s>(&self, value: Expr<'s>, name: &'s str) -> Expr<'s> {
        let ty =
            crate::syntax::ast::TypeExpr::Named(Path::library("Predefined", name, self.span), Vec::new());
        self.expr(ExprKind::Annotated(Box::new(value), Box::new(ty)))
    }

    fn amount<'s>(&mut self, amount: Option<Amount>, absent: i64) -> Expr<'s> {
        match amount.unwrap_or(Amount::Fixed(absent)) {
            Amount::Fixed(n) => self.expr(ExprKind::Literal(Literal::Int(n))),
            Amount::Given => self.param(),
        }
    }

    /// The string that a conversion gives.
    fn converted<'s>(&mut self, conversion: &Conversion) -> Expr<'s> {
        let Conversion { flags, width, precision, letter, operand, is_skipped } = conversion;
        if *is_skipped {
            return self.call("Stdlib", "invalid_arg", [self.string(b"Printf: bad conversion %_")]);
        }
        if flags.is_empty() && width.is_none() && precision.is_none() {
            let plain = match (operand.name, letter) {
                ("int", b'd' | b'i') => Some("plain_int"),
                ("char", b'c') => Some("plain_char"),
                ("string", b's') => {
                    let value = self.param();
                    return self.typed(value, "string");
                }
                _ => None,
            };
            if let Some(name) = plain {
                let value = self.param();
                return self.call("Formats", name, [value]);
            }
        }
        let (width, mut digits) = (self.amount(*width, 0), self.amount(*precision, -1));
        if let Some(Amount::Given) = precision {
            digits = self.call("Stdlib", "abs", [digits]);
        }
        let args = [
            self.string(flags),
            width,
            digits,
            self.expr(ExprKind::Literal(Literal::Char(*letter))),
            self.param(),
        ];
        self.call("Formats", operand.name, args)
    }

    /// The call of the function that `%a` or `%t` is given.
    fn custom<'s>(&mut self, letter: u8, channel: Expr<'s>) -> Expr<'s> {
        let function = self.param();
        let value = (letter == b'a').then(|| self.param());
        function.apply([channel].into_iter().chain(value), self.span)
    }

    /// `fun k a b -> k [piece; piece]`.
    fn printer<'s>(&mut self, pieces: &[Piece]) -> Expr<'s> {
        let (finish, mut items) = (self.param(), Vec::new());
        for piece in pieces {
            let (name, argument) = match piece {
                Piece::Literal(text) => ("Literal_", Some(self.string(text))),
                Piece::Escaped(byte) => ("Data_", Some(self.string(&[*byte]))),
                Piece::Conversion(conversion) => ("Data_", Some(self.converted(conversion))),
                Piece::Flush => ("Flush_", None),
                Piece::Custom { letter: b'r', is_skipped } => {
                    if !is_skipped {
                        self.param();
                    }
                    (
                        "Data_",
                        Some(self.call("Stdlib", "invalid_arg", [self.string(b"Printf: bad conversion %r")])),
                    )
                }
                Piece::Custom { letter, .. } => {
                    let channel = self.temporary();
                    let call = self.custom(*letter, self.get(channel));
                    ("Call_", Some(self.function(&[channel], call)))
                }
            };
            items.push(self.construct(name, argument));
        }
        let params = std::mem::take(&mut self.params);
        self.function(&params, finish.apply([self.expr(ExprKind::List(items))], self.span))
    }

    /// `fun k reader -> k [run reader] (fun next receiver -> receiver (next ()) (next ()))`, with the tokens taken in order.
    fn scanner<'s>(&mut self, pieces: &[Piece]) -> Expr<'s> {
        let (finish, next, receiver) = (self.param(), self.temporary(), self.temporary());
        let (mut slots, mut readers, mut values) = (Vec::new(), Vec::new(), Vec::new());
        let unreachable = |writer: &Self| writer.expr(ExprKind::Unreachable);
        for piece in pieces {
            match piece {
                Piece::Conversion(conversion) => {
                    let stars = [conversion.width, conversion.precision]
                        .into_iter()
                        .filter(|amount| matches!(amount, Some(Amount::Given)));
                    values.extend(stars.map(|_| unreachable(self)));
                    if !conversion.is_skipped {
                        values.push(self.unwrapped(
                            self.get(next).apply([self.unit()], self.span),
                            "Stdlib",
                            conversion.operand.token,
                        ));
                    }
                }
                Piece::Custom { letter: b'r', is_skipped } => {
                    let (slot, channel) = (self.temporary(), self.temporary());
                    let some = |writer: &Self, name, value| {
                        writer
                            .expr(ExprKind::Construct(Path::library("Predefined", name, writer.span), value))
                    };
                    slots.push(self.bind(slot, self.call("Stdlib", "ref", [some(self, "None", None)])));
                    let read = self.param().apply([self.get(channel)], self.span);
                    let store =
                        self.call("Stdlib", ":=", [self.get(slot), some(self, "Some", Some(Box::new(read)))]);
                    readers.push(self.function(&[channel], store));
                    if !is_skipped {
                        values.push(self.unwrapped(
                            self.call("Stdlib", "!", [self.get(slot)]),
                            "Predefined",
                            "Some",
                        ));
                    }
                }
                Piece::Custom { letter, .. } => {
                    values.extend((0..1 + u8::from(*letter == b'a')).map(|_| unreachable(self)))
                }
                _ => {}
            }
        }
        let (items, args) = self.in_order(values);
        let call =
            if args.is_empty() { self.get(receiver) } else { self.get(receiver).apply(args, self.span) };
        let feed = self.function(&[next, receiver], self.expr(ExprKind::Block(items, Box::new(call))));
        let body = finish.apply([self.expr(ExprKind::List(readers)), feed], self.span);
        let params = std::mem::take(&mut self.params);
        self.function(&params, self.expr(ExprKind::Block(slots, Box::new(body))))
    }

    /// `match subject with Name x -> x`.
    fn unwrapped<'s>(&mut self, subject: Expr<'s>, module: &'s str, name: &'s str) -> Expr<'s> {
        let contents = self.temporary();
        let argument = Some(Box::new(self.pattern(PatternKind::Temporary(contents))));
        let pattern = self.pattern(PatternKind::Construct(Path::library(module, name, self.span), argument));
        self.expr(ExprKind::Match(
            Box::new(subject),
            vec![Arm { pattern, guard: None, body: self.get(contents) }],
        ))
    }

    /// Bindings that evaluate `values` from left to right, and their variables.
    fn in_order<'s>(&mut self, values: Vec<Expr<'s>>) -> (Vec<Item<'s>>, Vec<Expr<'s>>) {
        let name = |value| {
            let temporary = self.temporary();
            (self.bind(temporary, value), self.get(temporary))
        };
        values.into_iter().map(name).unzip()
    }

    fn direct<'s>(&mut self, printer: Printer, pieces: &[Piece]) -> Expr<'s> {
        if let Printer::Channel | Printer::Buffer = printer {
            self.param();
        }
        let channel = |writer: &Self| match printer {
            Printer::Output => writer.library("Stdlib", "stdout"),
            Printer::Errors => writer.library("Stdlib", "stderr"),
            Printer::Channel | Printer::Buffer => writer.get(0),
            Printer::String => writer.unit(),
        };
        let write = |writer: &Self, text| match printer {
            Printer::Output => writer.call("Stdlib", "print_string", [text]),
            Printer::Errors => writer.call("Stdlib", "prerr_string", [text]),
            Printer::Channel => writer.call("Stdlib", "output_string", [writer.get(0), text]),
            Printer::Buffer => writer.call("Buffer", "add_string", [writer.get(0), text]),
            Printer::String => text,
        };
        let mut steps = Vec::new();
        for piece in pieces {
            let text = match piece {
                Piece::Literal(text) => self.string(text),
                Piece::Escaped(byte) => self.string(&[*byte]),
                Piece::Conversion(conversion) => self.converted(conversion),
                Piece::Flush if matches!(printer, Printer::Buffer | Printer::String) => continue,
                Piece::Flush => {
                    steps.push(self.call("Stdlib", "flush", [channel(self)]));
                    continue;
                }
                Piece::Custom { letter, .. } => {
                    let call = self.custom(*letter, channel(self));
                    steps.push(self.typed(call, if printer == Printer::String { "string" } else { "unit" }));
                    continue;
                }
            };
            steps.push(write(self, text));
        }
        if !pieces.iter().any(|piece| matches!(piece, Piece::Literal(_) | Piece::Conversion(_))) {
            // Writing nothing still gives the channel its type.
            steps.insert(0, write(self, self.string(b"")));
        }
        let (items, last) = if printer == Printer::String {
            let (items, mut texts) = self.in_order(steps);
            let last = match texts.len() {
                1 => texts.remove(0),
                2 => self.call("Stdlib", "^", texts),
                _ => self.call("Formats", "concat", [self.expr(ExprKind::List(texts))]),
            };
            (items, last)
        } else {
            (steps.into_iter().map(Item::Do).collect(), self.unit())
        };
        self.function(&self.params, self.expr(ExprKind::Block(items, Box::new(last))))
    }
}
