//! Expressions: operators, keywords and applications.

use super::ast::{Arm, Expr, ExprKind, Label, Literal, Path};
use super::lexer::Token;
use super::parser::Parser;
use crate::error::Result;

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

pub fn is_prefix(operator: &str) -> bool {
    operator != "!=" && operator.starts_with(['!', '~', '?'])
}

fn is_keyword(word: &str) -> bool {
    matches!(word, "if" | "match" | "try" | "fun" | "function" | "for" | "while" | "assert" | "lazy")
}

impl<'s> Parser<'s> {
    /// Whether an argument or a parameter starts `ahead` tokens from here.
    pub fn starts_atom(&self, ahead: usize) -> bool {
        match self.peek_at(ahead) {
            Token::Word(word) => matches!(*word, "(" | "[" | "[|" | "{" | "begin" | "_" | "`" | "~" | "?"),
            Token::Operator(operator) => is_prefix(operator),
            Token::End | Token::Invalid(_) | Token::Binder(_) | Token::Indexer(_) => false,
            _ => true,
        }
    }

    pub fn starts_expr(&self) -> bool {
        let word = self.word_at(0);
        self.starts_atom(0) || is_keyword(word) || self.at_let() || matches!(word, "-" | "-." | "+" | "+.")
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
                    ExprKind::Construct(Path::bare(name, span), Some(Box::new(pair)))
                } else {
                    Expr::var(Path::bare(name, span)).apply(operands, span).kind
                }
            }
            _ => return Err(self.expected("`:=` (`<-` needs a field or an element on its left)")),
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    fn operand(&mut self) -> Result<Expr<'s>> {
        let start = self.span();
        let kind = match *self.peek() {
            _ if self.at_let() => return self.sequence(),
            Token::Word(word) if is_keyword(word) => {
                self.skip(1);
                self.after_keyword(word)?
            }
            Token::Operator("-" | "+") if matches!(self.peek_at(1), Token::Number(_)) => return self.atom(),
            Token::Operator(sign @ ("-" | "-." | "+" | "+.")) => {
                self.skip(1);
                let operand = self.operators(Precedence::Negate)?;
                let name = match (sign, &operand.kind) {
                    ("-", ExprKind::Literal(Literal::Float(_))) | ("-.", _) => "~-.",
                    ("-", _) => "~-",
                    ("+", _) => "~+",
                    _ => "~+.",
                };
                Expr::var(Path::bare(name, start)).apply([operand], start).kind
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
            "try" => ExprKind::Try(Box::new(self.sequence_before("with")?), self.arms()?),
            "function" => ExprKind::Function { label: Label::None, default: None, arms: self.arms()? },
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

    pub fn sequence_before(&mut self, close: &str) -> Result<Expr<'s>> {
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
            let span = parser.span();
            let body = if parser.eat(".") {
                Expr { kind: ExprKind::Unreachable, span }
            } else {
                parser.sequence()?
            };
            Ok(Arm { pattern, guard, body })
        })
    }

    pub fn application(&mut self) -> Result<Expr<'s>> {
        let start = self.span();
        let takes_argument = !self.at("(") || self.word_at(1) == "::";
        let mut head = self.selections(true)?;
        let mut args = Vec::new();
        while self.starts_atom(0) {
            args.push(self.labelled_argument()?);
        }
        let kind = match (&mut head.kind, &args[..]) {
            (_, []) => return Ok(head),
            (ExprKind::Construct(_, slot @ None) | ExprKind::Variant(_, slot @ None), [(Label::None, _)])
                if takes_argument =>
            {
                *slot = args.pop().map(|(_, arg)| Box::new(arg));
                head.kind
            }
            _ => ExprKind::Apply(Box::new(head), args),
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    fn labelled_argument(&mut self) -> Result<(Label<'s>, Expr<'s>)> {
        let label = match *self.peek() {
            Token::Label(name) => Label::Named(name),
            Token::OptionalLabel(name) => Label::Optional(name),
            Token::Word(sign @ ("~" | "?")) => {
                self.skip(1);
                let bracketed = self.eat("(");
                let (span, name) = (self.span(), self.lower("a label")?);
                let mut value = Expr::var(Path::bare(name, span));
                if bracketed {
                    value = self.constraints()?.on(value);
                    self.expect(")")?;
                }
                return Ok((if sign == "~" { Label::Named(name) } else { Label::Optional(name) }, value));
            }
            _ => return Ok((Label::None, self.argument()?)),
        };
        self.skip(1);
        Ok((label, self.argument()?))
    }

    fn argument(&mut self) -> Result<Expr<'s>> {
        self.selections(false)
    }
}
