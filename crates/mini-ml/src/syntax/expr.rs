//! Expressions.

use super::ast::{Arm, Expr, ExprKind, Path, Statement};
use super::lexer::Token;
use super::parser::Parser;
use crate::error::{Result, Span};

/// From loosest to tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Assign,
    Comma,
    Or,
    And,
    Compare,
    Append,
    Cons,
    Add,
    Multiply,
    Power,
    Negate,
}

/// The precedence of an infix operator, and the loosest that its right operand may have.
fn infix(token: &Token<'_>) -> Option<(Precedence, Precedence)> {
    use Precedence::*;
    let (Token::Operator(text) | Token::Word(text @ ("," | "<-"))) = *token else { return None };
    Some(match text {
        ":=" | "<-" => (Assign, Assign),
        "," => (Comma, Or),
        "||" | "or" => (Or, Or),
        "&&" | "&" => (And, And),
        "!=" => (Compare, Append),
        "::" => (Cons, Cons),
        "mod" | "land" | "lor" | "lxor" => (Multiply, Power),
        "lsl" | "lsr" | "asr" => (Power, Power),
        _ => match text.as_bytes() {
            [b'*', b'*', ..] => (Power, Power),
            [b'*' | b'/' | b'%', ..] => (Multiply, Power),
            [b'+' | b'-', ..] => (Add, Multiply),
            [b'@' | b'^', ..] => (Append, Append),
            [b'=' | b'<' | b'>' | b'|' | b'&' | b'$', ..] => (Compare, Append),
            _ => return None,
        },
    })
}

fn is_prefix(operator: &str) -> bool {
    operator != "!=" && operator.starts_with(['!', '~', '?'])
}

fn variable(name: &str, span: Span) -> Expr<'_> {
    Expr { kind: ExprKind::Var(Path { module: None, name, span }), span }
}

impl<'s> Parser<'s> {
    /// Whether an argument or a parameter starts `ahead` tokens from here.
    pub fn starts_atom(&self, ahead: usize) -> bool {
        match self.peek_at(ahead) {
            Token::Word(word) => matches!(*word, "(" | "[" | "[|" | "{" | "begin" | "_"),
            Token::Operator(operator) => is_prefix(operator),
            Token::End | Token::Invalid(_) => false,
            _ => true,
        }
    }

    pub fn starts_expr(&self) -> bool {
        let keywords = ["let", "if", "match", "fun", "function", "for", "while", "assert", "lazy"];
        self.starts_atom(0) || keywords.iter().chain(&["-", "-.", "+", "+."]).any(|word| self.at(word))
    }

    /// Reads an expression that stops at `;`.
    pub fn expr(&mut self) -> Result<Expr<'s>> {
        self.operators(Precedence::Assign)
    }

    fn operators(&mut self, loosest: Precedence) -> Result<Expr<'s>> {
        self.nested(|parser| {
            let mut left = parser.operand()?;
            while let Some((_, right)) = infix(parser.peek()).filter(|&(own, _)| own >= loosest) {
                parser.wrap()?;
                left = parser.infix_tail(left, right)?;
            }
            Ok(left)
        })
    }

    fn infix_tail(&mut self, left: Expr<'s>, precedence: Precedence) -> Result<Expr<'s>> {
        let (start, span) = (left.span, self.span());
        let kind = match *self.peek() {
            Token::Word(",") => {
                let mut items = vec![left];
                while self.eat(",") {
                    items.push(self.operators(precedence)?);
                }
                ExprKind::Tuple(items)
            }
            Token::Operator(name) => {
                self.skip(1);
                let operands = vec![left, self.operators(precedence)?];
                if name == "::" {
                    let pair = Expr { kind: ExprKind::Tuple(operands), span: self.since(start) };
                    ExprKind::Construct(Path { module: None, name, span }, Some(Box::new(pair)))
                } else {
                    ExprKind::Apply(Box::new(variable(name, span)), operands)
                }
            }
            _ => return Err(self.expected("`:=` (`<-` needs a field or an element on its left)")),
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    fn operand(&mut self) -> Result<Expr<'s>> {
        let start = self.span();
        let kind = match *self.peek() {
            Token::Word("let") => return self.sequence(),
            Token::Word(
                word @ ("if" | "match" | "fun" | "function" | "for" | "while" | "assert" | "lazy"),
            ) => {
                self.skip(1);
                self.after_keyword(word)?
            }
            Token::Operator("-") if matches!(self.peek_at(1), Token::Number(_)) => return self.atom(),
            Token::Operator(sign @ ("-" | "-.")) => {
                self.skip(1);
                let negate = variable(if sign == "-" { "~-" } else { "~-." }, start);
                ExprKind::Apply(Box::new(negate), vec![self.operators(Precedence::Negate)?])
            }
            Token::Operator("+" | "+.") => {
                self.skip(1);
                return self.operators(Precedence::Negate);
            }
            _ => return self.application(),
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    fn after_keyword(&mut self, keyword: &str) -> Result<ExprKind<'s>> {
        Ok(match keyword {
            "if" => {
                let condition = self.sequence_before("then")?;
                let yes = Box::new(self.expr()?);
                let no = if self.eat("else") { Some(Box::new(self.expr()?)) } else { None };
                ExprKind::If(Box::new(condition), yes, no)
            }
            "match" => ExprKind::Match(Box::new(self.sequence_before("with")?), self.arms()?),
            "fun" => self.function("->")?.kind,
            "function" => ExprKind::Function(self.arms()?),
            "while" => ExprKind::While(
                Box::new(self.sequence_before("do")?),
                Box::new(self.sequence_before("done")?),
            ),
            "for" => {
                let index = if self.eat("_") { "_" } else { self.lower("a name")? };
                self.expect("=")?;
                let first = self.sequence()?;
                let upward = !self.eat("downto");
                if upward {
                    self.expect("to")?;
                }
                let bounds = Box::new([first, self.sequence_before("do")?]);
                ExprKind::For { index, bounds, upward, body: Box::new(self.sequence_before("done")?) }
            }
            "assert" => ExprKind::Assert(Box::new(self.argument()?)),
            _ => ExprKind::Lazy(Box::new(self.argument()?)),
        })
    }

    fn sequence_before(&mut self, close: &str) -> Result<Expr<'s>> {
        let expr = self.sequence()?;
        self.expect(close)?;
        Ok(expr)
    }

    fn arms(&mut self) -> Result<Vec<Arm<'s>>> {
        self.eat("|");
        self.separated("|", |parser| {
            let pattern = parser.pattern()?;
            let guard = if parser.eat("when") { Some(parser.sequence()?) } else { None };
            parser.expect("->")?;
            Ok(Arm { pattern, guard, body: parser.sequence()? })
        })
    }

    fn application(&mut self) -> Result<Expr<'s>> {
        let start = self.span();
        let head = self.selections(true)?;
        let mut args = Vec::new();
        while self.starts_atom(0) {
            args.push(self.argument()?);
        }
        let kind = match head.kind {
            _ if args.is_empty() => return Ok(head),
            ExprKind::Construct(name, None) if args.len() == 1 => {
                ExprKind::Construct(name, args.pop().map(Box::new))
            }
            _ => ExprKind::Apply(Box::new(head), args),
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    fn argument(&mut self) -> Result<Expr<'s>> {
        self.selections(false)
    }

    /// Reads an atom with its `.field`, `.(i)` and `.[i]`, and if `assignable`, any `<- value`.
    fn selections(&mut self, assignable: bool) -> Result<Expr<'s>> {
        let start = self.span();
        let mut expr = self.atom()?;
        while self.eat(".") {
            self.wrap()?;
            let kind = if self.at("(") || self.at("[") {
                let is_array = self.at("(");
                self.skip(1);
                let mut args = vec![expr, self.sequence_before(if is_array { ")" } else { "]" })?];
                args.extend(self.assigned(assignable)?);
                let (module, name) = match (is_array, args.len()) {
                    (true, 2) => ("Array", "get"),
                    (true, _) => ("Array", "set"),
                    (false, 2) => ("String", "get"),
                    (false, _) => ("Bytes", "set"),
                };
                ExprKind::Apply(Box::new(Expr::library(module, name, start)), args)
            } else {
                let field = self.lower_path("a field")?;
                match self.assigned(assignable)? {
                    Some(value) => ExprKind::SetField(Box::new(expr), field, Box::new(value)),
                    None => ExprKind::Field(Box::new(expr), field),
                }
            };
            expr = Expr { kind, span: self.since(start) };
        }
        Ok(expr)
    }

    fn assigned(&mut self, assignable: bool) -> Result<Option<Expr<'s>>> {
        if assignable && self.eat("<-") { self.expr().map(Some) } else { Ok(None) }
    }

    fn atom(&mut self) -> Result<Expr<'s>> {
        let start = self.span();
        let module = self.qualifier()?;
        let kind = if let Some(name) = self.value_name() {
            ExprKind::Var(Path { module, name, span: self.since(start) })
        } else if let Token::Upper(name) = *self.peek() {
            self.skip(1);
            ExprKind::Construct(Path { module, name, span: self.since(start) }, None)
        } else if let Some(name) = module {
            let open = Statement::Open(Path { module: None, name, span: start });
            ExprKind::Block(vec![open], Box::new(self.nested(Self::atom)?))
        } else if let Some(literal) = self.literal()? {
            ExprKind::Literal(literal)
        } else {
            self.bracketed()?
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    fn bracketed(&mut self) -> Result<ExprKind<'s>> {
        let start = self.span();
        let (Token::Word(open) | Token::Operator(open)) = *self.peek() else {
            return Err(self.expected("an expression"));
        };
        if open == "_" || !self.starts_atom(0) {
            return Err(self.expected("an expression"));
        }
        self.skip(1);
        Ok(match open {
            "(" if self.eat(")") => ExprKind::Tuple(Vec::new()),
            "begin" if self.eat("end") => ExprKind::Tuple(Vec::new()),
            "(" => {
                let inner = self.sequence()?;
                let ty = if self.eat(":") { Some(self.type_expr()?) } else { None };
                self.expect(")")?;
                match ty {
                    Some(ty) => ExprKind::Annotated(Box::new(inner), Box::new(ty)),
                    None => inner.kind,
                }
            }
            "begin" => self.sequence_before("end")?.kind,
            "[" => ExprKind::List(self.until("]", Self::expr)?),
            "[|" => ExprKind::Array(self.until("|]", Self::expr)?),
            "{" => self.nested(Self::record)?,
            prefix => ExprKind::Apply(Box::new(variable(prefix, start)), vec![self.nested(Self::atom)?]),
        })
    }

    fn record(&mut self) -> Result<ExprKind<'s>> {
        let name = if matches!(self.peek(), Token::Upper(_)) { 2 } else { 0 };
        let starts_with_field = matches!(self.peek_at(name), Token::Lower(_))
            && matches!(self.peek_at(name + 1), Token::Operator("=") | Token::Word(";" | "}"));
        let mut base = None;
        if !starts_with_field {
            base = Some(Box::new(self.application()?));
            self.expect("with")?;
        }
        if self.at("}") {
            return Err(self.expected("a field"));
        }
        let fields = self.until("}", |parser| {
            let field = parser.lower_path("a field")?;
            Ok((field, if parser.eat("=") { parser.expr()? } else { variable(field.name, field.span) }))
        })?;
        Ok(ExprKind::Record(base, fields))
    }
}
