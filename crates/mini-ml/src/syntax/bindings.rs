//! `let` in all its forms, functions, and sequences.

use super::ast::{Arm, Binding, Expr, ExprKind, Item, Label, Path, Pattern, PatternKind, Scheme};
use super::atoms::Constraints;
use super::lexer::Token;
use super::parser::Parser;
use super::pattern::annotated;
use crate::error::Result;

struct Parameter<'s> {
    label: Label<'s>,
    default: Option<Box<Expr<'s>>>,
    pattern: Pattern<'s>,
}

/// No program can spell this name.
const LEFT_OPERAND: &str = "left operand";

impl<'s> Parser<'s> {
    pub fn at_let(&self) -> bool {
        self.at("let") || matches!(self.peek(), Token::Binder(name) if name.starts_with("let"))
    }

    /// Reads from `let` up to any `in`.
    pub fn let_item(&mut self) -> Result<Item<'s>> {
        let start = self.span();
        self.expect("let")?;
        if matches!(self.word_at(0), "open" | "module") || self.at("exception") {
            return self.item();
        }
        let recursive = self.eat("rec");
        Ok(Item::Let { recursive, start, bindings: self.separated("and", Self::binding)? })
    }

    fn binding(&mut self) -> Result<Binding<'s>> {
        let start = self.span();
        let is_function = self.peek_value_name(0).is_some_and(|(_, length)| self.starts_atom(length));
        let pattern = if is_function { self.atomic_pattern()? } else { self.pattern()? };
        if is_function {
            return Ok(Binding { pattern, scheme: None, value: self.function("=")? });
        }
        let PatternKind::Var(_) = pattern.kind else {
            let ty = if self.eat(":") { Some(self.type_expr()?) } else { None };
            self.expect("=")?;
            let pattern = Pattern { span: start.to(pattern.span), ..annotated(pattern, ty) };
            return Ok(Binding { pattern, scheme: None, value: self.sequence()? });
        };
        let scheme = self.scheme()?;
        let constraints = self.constraints()?;
        self.expect("=")?;
        Ok(Binding { pattern, scheme, value: constraints.on(self.sequence()?) })
    }

    /// Reads `: 'a. t` or `: type a. t`, if one comes next.
    fn scheme(&mut self) -> Result<Option<Scheme<'s>>> {
        let locally_abstract = self.word_at(1) == "type";
        if !self.at(":") || !(locally_abstract || self.has_quantifier(1)) {
            return Ok(None);
        }
        self.skip(1);
        let vars = if locally_abstract { self.new_types(".")? } else { self.quantifier()? };
        Ok(Some(Scheme { vars, locally_abstract, ty: self.type_expr()? }))
    }

    /// Reads `type a b`, and then `close`.
    fn new_types(&mut self, close: &str) -> Result<Vec<&'s str>> {
        self.expect("type")?;
        let mut names = vec![self.lower("a type name")?];
        while !self.eat(close) {
            self.wrap()?;
            names.push(self.lower("a type name")?);
        }
        Ok(names)
    }

    /// Reads `p q : t = body`, or the same with another `separator`.
    pub fn function(&mut self, separator: &str) -> Result<Expr<'s>> {
        let start = self.span();
        if self.at("(") && self.word_at(1) == "type" {
            self.skip(1);
            let names = self.new_types(")")?;
            let (body, span) = (self.function_body(separator)?, self.since(start));
            let wrap = |body, name| Expr { kind: ExprKind::NewType(name, Box::new(body)), span };
            return Ok(names.into_iter().rfold(body, wrap));
        }
        let Parameter { label, default, pattern } = self.parameter()?;
        let arms = vec![Arm { pattern, guard: None, body: self.function_body(separator)? }];
        Ok(Expr { kind: ExprKind::Function { label, default, arms }, span: self.since(start) })
    }

    fn function_body(&mut self, separator: &str) -> Result<Expr<'s>> {
        if self.starts_atom(0) || self.at("#") {
            return self.nested(|parser| parser.function(separator));
        }
        let constraints = if separator == "=" {
            self.constraints()?
        } else {
            Constraints::annotation(if self.eat(":") { Some(self.applied_type()?) } else { None })
        };
        self.expect(separator)?;
        Ok(constraints.on(self.sequence()?))
    }

    fn parameter(&mut self) -> Result<Parameter<'s>> {
        let (given, optional) = match *self.peek() {
            Token::Label(name) => (Some(name), false),
            Token::OptionalLabel(name) => (Some(name), true),
            Token::Word(sign @ ("~" | "?")) => (None, sign == "?"),
            _ => return Ok(Parameter { label: Label::None, default: None, pattern: self.atomic_pattern()? }),
        };
        self.skip(1);
        let bracketed = (optional || given.is_none()) && self.word_at(1) != ")" && self.eat("(");
        let span = self.span();
        let (name, mut pattern) = match given {
            Some(name) if bracketed => (name, self.pattern()?),
            Some(name) => (name, self.atomic_pattern()?),
            None => {
                self.lower("a label").map(|name| (name, Pattern { kind: PatternKind::Var(name), span }))?
            }
        };
        let mut default = None;
        if bracketed {
            pattern = annotated(pattern, if self.eat(":") { Some(self.type_expr()?) } else { None });
            if optional && self.eat("=") {
                default = Some(Box::new(self.sequence()?));
            }
            self.expect(")")?;
        }
        Ok(Parameter {
            label: if optional { Label::Optional(name) } else { Label::Named(name) },
            default,
            pattern,
        })
    }

    /// `let* p = a and+ q = b in e` is `( let* ) (let left = a in ( and+ ) left b) (fun (p, q) -> e)`.
    fn binding_operators(&mut self, operator: &'s str) -> Result<Expr<'s>> {
        let start = self.span();
        let (mut pattern, mut value) = self.operator_binding()?;
        while let Token::Binder(name) = *self.peek() {
            let span = self.span();
            let (next_pattern, next_value) = self.operator_binding()?;
            self.wrap()?;
            pattern = Pattern { span: pattern.span, kind: PatternKind::Tuple(vec![pattern, next_pattern]) };
            let left = Pattern { span, kind: PatternKind::Var(LEFT_OPERAND) };
            let bindings = vec![Binding { pattern: left, scheme: None, value }];
            let operands = [Expr::var(Path::bare(LEFT_OPERAND, span)), next_value];
            let both = Expr::var(Path::bare(name, span)).apply(operands, span);
            let first = Item::Let { recursive: false, bindings, start: span };
            value = Expr { kind: ExprKind::Block(vec![first], Box::new(both)), span };
        }
        self.expect("in")?;
        let body = Expr::lambda(pattern, self.sequence()?);
        Ok(Expr::var(Path::bare(operator, start)).apply([value, body], self.since(start)))
    }

    fn operator_binding(&mut self) -> Result<(Pattern<'s>, Expr<'s>)> {
        self.skip(1);
        if let Token::Lower(name) = *self.peek()
            && (self.word_at(1) == "in" || matches!(self.peek_at(1), Token::Binder(_)))
        {
            let value = Expr::var(Path::bare(name, self.span()));
            return Ok((self.atomic_pattern()?, value));
        }
        self.binding().map(|binding| (binding.pattern, binding.value))
    }

    /// Reads the loosest kind of expression: any run of `let .. in` and `e;`.
    pub fn sequence(&mut self) -> Result<Expr<'s>> {
        let start = self.span();
        let mut items = Vec::new();
        loop {
            let last = match *self.peek() {
                Token::Word("let") => {
                    items.push(self.nested(Self::let_item)?);
                    self.expect("in")?;
                    continue;
                }
                Token::Binder(operator) if self.at_let() => {
                    self.nested(|parser| parser.binding_operators(operator))?
                }
                _ => self.expr()?,
            };
            if self.eat(";") && self.starts_expr() {
                items.push(Item::Do(last));
            } else if items.is_empty() {
                return Ok(last);
            } else {
                return Ok(Expr { kind: ExprKind::Block(items, Box::new(last)), span: self.since(start) });
            }
        }
    }
}
