//! Format strings become ordinary functions, which call the helpers in the library's `Printf`.
//!
//! `printf "%d!"` is `fun n -> output (string_of_int n); output "!"`. A format that is passed around
//! instead is a value `Format (fun k n -> k (string_of_int n ^ "!"))`.

use super::Infer;
use super::format::{self, Conversion, Piece, Size};
use super::scope::Definition;
use super::tree::{Arm, Expr, ExprKind, Let, Literal, Pattern, Statement, VarId};
use super::types::{DeclId, Type};
use crate::error::{Error, Result, Span};
use crate::limits::{MAX_NESTING, too_deep};
use crate::syntax::ast::{self, Path};

/// A variable that the expansion introduces.
type Local = (VarId, Type);

struct Expansion<'a, 's> {
    infer: &'a mut Infer<'s>,
    params: Vec<Local>,
    span: Span,
}

impl<'s> Infer<'s> {
    pub(super) fn is_format(&self, ty: Type) -> bool {
        let format = self.modules.get("Stdlib").and_then(|stdlib| stdlib.types.get("format"));
        self.types.decl_of(ty).is_some_and(|id| Some(&id) == format)
    }

    pub(super) fn format_value(&mut self, text: &[u8], span: Span) -> Result<Expr> {
        let mut expansion = Expansion { infer: self, params: Vec::new(), span };
        let continuation = expansion.param();
        let string = expansion.concatenation(text)?;
        let body = expansion.apply(continuation, vec![string])?;
        let function = expansion.function(body);
        Expansion { infer: self, params: Vec::new(), span }.call("_format", vec![function])
    }

    /// If `function` is one of the `printf` family and its format is a literal in `args`, gives the
    /// function that they stand for, and the number of arguments that went into it.
    pub(super) fn expand_printf(
        &mut self,
        function: &Expr,
        args: &[&ast::Expr<'s>],
    ) -> Result<Option<(Expr, usize)>> {
        let ExprKind::Var(var, _) = function.kind else { return Ok(None) };
        let name = self.var_names[var.0 as usize];
        let used = match name {
            "printf" | "eprintf" | "sprintf" => 1,
            "fprintf" | "bprintf" => 2,
            _ => return Ok(None),
        };
        let is_library = ["Printf", "Printf.Extras"]
            .iter()
            .filter_map(|module| self.modules.get(module)?.values.get(name))
            .any(|value| value.definition == Definition::Var(var));
        let Some(&&ast::Expr { kind: ast::ExprKind::Literal(Literal::String(ref text)), span }) =
            args.get(used - 1).filter(|_| is_library)
        else {
            return Ok(None);
        };
        let mut expansion = Expansion { infer: self, params: Vec::new(), span };
        let expanded = match name {
            "sprintf" => expansion.concatenation(text).map(|body| expansion.function(body))?,
            "printf" | "eprintf" => {
                let channel = expansion.library(if name == "printf" { "_stdout" } else { "_stderr" })?;
                expansion.outputs(text, channel, if name == "printf" { "_print" } else { "_output" })?
            }
            _ => {
                let target = expansion.infer.parameters(function, 1)?.0[0];
                let target = expansion.infer.check(args[0], target)?;
                expansion.outputs(text, target, if name == "fprintf" { "_output" } else { "_add" })?
            }
        };
        Ok(Some((expanded, used)))
    }
}

impl<'s> Expansion<'_, 's> {
    fn pieces(&self, text: &[u8]) -> Result<Vec<Piece>> {
        let pieces = format::parse(text).map_err(|conversion| {
            Error::new(self.span, format!("`{conversion}` is not a conversion that mini-ml knows"))
        })?;
        if pieces.len() > MAX_NESTING {
            Err(too_deep(self.span, "format is a function that"))
        } else {
            Ok(pieces)
        }
    }

    fn param(&mut self) -> Expr {
        let param = (self.infer.new_var("arg"), self.infer.types.fresh());
        self.params.push(param);
        self.local(param)
    }

    fn local(&self, (var, ty): Local) -> Expr {
        Expr { kind: ExprKind::Var(var, Vec::new()), ty, span: self.span }
    }

    fn literal(&mut self, literal: Literal) -> Expr {
        let ty = self.infer.types.named(Infer::literal_type(&literal), &[]);
        Expr { kind: ExprKind::Literal(literal), ty, span: self.span }
    }

    fn string(&mut self, text: &[u8]) -> Expr {
        self.literal(Literal::String(text.into()))
    }

    fn library(&mut self, name: &'s str) -> Result<Expr> {
        self.infer.variable(&Path { module: Some("Printf"), name, span: self.span })
    }

    fn apply(&mut self, function: Expr, args: Vec<Expr>) -> Result<Expr> {
        let (params, ty) = self.infer.parameters(&function, args.len())?;
        for (arg, param) in args.iter().zip(params) {
            self.infer.unify(arg.ty, param, "expression", self.span)?;
        }
        Ok(Expr { kind: ExprKind::Apply(Box::new(function), args), ty, span: self.span })
    }

    fn call(&mut self, name: &'s str, args: Vec<Expr>) -> Result<Expr> {
        self.library(name).and_then(|function| self.apply(function, args))
    }

    fn block(&self, statements: Vec<Statement>, last: Expr) -> Expr {
        Expr { ty: last.ty, kind: ExprKind::Block(statements, Box::new(last)), span: self.span }
    }

    /// Makes `body` a function of all the parameters that the conversions have asked for.
    fn function(&mut self, body: Expr) -> Expr {
        self.params.drain(..).rev().fold(body, |body, (var, param)| {
            let ty = self.infer.types.arrow(param, body.ty);
            let arm = Arm { pattern: Pattern::variable(var), vars: vec![(var, param)], guard: None, body };
            Expr { kind: ExprKind::Function(vec![arm]), ty, span: self.span }
        })
    }

    /// The call of the user's own printer, for `%a` and `%t`.
    fn custom(&mut self, letter: u8, target: Expr) -> Result<Expr> {
        let (printer, mut args) = (self.param(), vec![target]);
        args.extend((letter == b'a').then(|| self.param()));
        self.apply(printer, args)
    }

    fn outputs(&mut self, text: &[u8], value: Expr, output: &'s str) -> Result<Expr> {
        let target = (self.infer.new_var("target"), value.ty);
        let mut statements = Vec::new();
        for piece in self.pieces(text)? {
            let string = match piece {
                Piece::Text(text) => self.string(&text),
                Piece::Conversion(Conversion { letter: letter @ (b'a' | b't'), .. }) => {
                    statements.push(Statement::Do(self.custom(letter, self.local(target))?));
                    continue;
                }
                Piece::Conversion(conversion) => self.convert(&conversion)?,
            };
            let args = if output == "_print" { vec![string] } else { vec![self.local(target), string] };
            statements.push(Statement::Do(self.call(output, args)?));
        }
        let unit = self.infer.unit(self.span);
        let function = self.function(self.block(statements, unit));
        let (pattern, vars) = (Pattern::variable(target.0), vec![target]);
        let binding = Let { quantified: [].into(), pattern, vars, value, span: self.span };
        Ok(self.block(vec![Statement::Let(binding)], function))
    }

    fn concatenation(&mut self, text: &[u8]) -> Result<Expr> {
        let mut whole = None;
        for piece in self.pieces(text)? {
            let string = match piece {
                Piece::Text(text) => self.string(&text),
                Piece::Conversion(Conversion { letter: letter @ (b'a' | b't'), .. }) => {
                    let unit = self.infer.unit(self.span);
                    let string = self.custom(letter, unit)?;
                    self.call("_string", vec![string])?
                }
                Piece::Conversion(conversion) => self.convert(&conversion)?,
            };
            whole = Some(match whole {
                Some(before) => self.call("_concat", vec![before, string])?,
                None => string,
            });
        }
        Ok(whole.unwrap_or_else(|| self.string(b"")))
    }

    fn size(&mut self, size: Size) -> Expr {
        match size {
            Size::Fixed(n) => self.literal(Literal::Int(n)),
            Size::FromArgument => self.param(),
        }
    }

    /// The string for one conversion. Only the steps that its flags ask for are put in the program.
    fn convert(&mut self, conversion: &Conversion) -> Result<Expr> {
        let letter = conversion.letter;
        let width = conversion.width.map(|size| self.size(size));
        let precision = conversion.precision.map(|size| self.size(size));
        let value = self.param();
        let is_integer = b"diuxXo".contains(&letter);
        let is_float = b"fFeEgG".contains(&letter);
        let mut string = match letter {
            b's' => self.call("_string", vec![value])?,
            b'S' => self.call("_quoted_string", vec![value])?,
            b'c' => self.call("_char", vec![value])?,
            b'C' => self.call("_quoted_char", vec![value])?,
            b'b' | b'B' => self.call("_bool", vec![value])?,
            _ if is_integer => self.integer(conversion, precision, value)?,
            _ => {
                let (helper, default) = match letter {
                    b'f' => ("_fixed", 6),
                    b'e' | b'E' => ("_exponent", 6),
                    b'F' => ("_lexeme", 12),
                    _ => ("_general", 6),
                };
                let precision = precision.unwrap_or_else(|| self.literal(Literal::Int(default)));
                self.call(helper, vec![precision, value])?
            }
        };
        if b"XEG".contains(&letter) {
            string = self.call("_uppercase", vec![string])?;
        }
        if let Some(&sign) = b"+ ".iter().find(|&&flag| conversion.has(flag))
            && (is_float || b"di".contains(&letter))
        {
            let sign = self.string(&[sign]);
            string = self.call("_signed", vec![sign, string])?;
        }
        let Some(width) = width else { return Ok(string) };
        let takes_zeros = is_float || is_integer && conversion.precision.is_none();
        let pad = match (conversion.has(b'-'), conversion.has(b'0') && takes_zeros) {
            (true, _) => "_align_left",
            (false, true) => "_pad_with_zeros",
            (false, false) => "_align_right",
        };
        self.call(pad, vec![width, string])
    }

    fn integer(&mut self, conversion: &Conversion, precision: Option<Expr>, value: Expr) -> Result<Expr> {
        let (signed, unsigned) = match conversion.integer {
            DeclId::INT32 => ("_int32", "_unsigned_int32"),
            DeclId::INT64 => ("_int64", "_unsigned_int64"),
            _ => ("_int", "_unsigned_int"),
        };
        let (base, helper, prefix) = match conversion.letter {
            b'd' | b'i' => (None, "_group_digits", None),
            b'u' => (Some(10), "_group_digits", None),
            b'o' => (Some(8), "_prefixed", Some("0")),
            _ => (Some(16), "_prefixed", Some("0x")),
        };
        let mut string = match base.map(|base| self.literal(Literal::Int64(base))) {
            Some(base) => self.call(unsigned, vec![base, value])?,
            None => self.call(signed, vec![value])?,
        };
        if let Some(precision) = precision {
            string = self.call("_min_digits", vec![precision, string])?;
        }
        if conversion.has(b'#') {
            let prefix = prefix.map(|prefix| self.string(prefix.as_bytes()));
            string = self.call(helper, prefix.into_iter().chain([string]).collect())?;
        }
        Ok(string)
    }
}
