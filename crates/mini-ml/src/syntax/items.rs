//! Top-level phrases, `let` and sequences.

use super::Origin;
use super::ast::{Arm, Binding, Expr, ExprKind, Item, Literal, Path, Pattern, PatternKind, Statement};
use super::lexer::Token;
use super::parser::Parser;
use crate::error::{Error, Result};

impl<'s> Parser<'s> {
    pub fn items(&mut self) -> Result<Vec<Item<'s>>> {
        let mut items = Vec::new();
        let mut after_separator = true;
        loop {
            while self.eat(";;") {
                after_separator = true;
            }
            let item = match self.peek() {
                Token::End => return Ok(items),
                Token::Word("type") => Item::Types(self.nested(Self::type_decls)?),
                Token::Word("open") => Item::Statement(self.open()?),
                Token::Word("external") => self.external()?,
                Token::Word("let") => {
                    let start = self.span();
                    let statement = self.let_statement()?;
                    Item::Statement(if after_separator && self.eat("in") {
                        let kind = ExprKind::Block(vec![statement], Box::new(self.sequence()?));
                        Statement::Do(Expr { kind, span: self.since(start) })
                    } else {
                        statement
                    })
                }
                _ if after_separator => Item::Statement(Statement::Do(self.sequence()?)),
                _ => return Err(self.expected("a definition or `;;`")),
            };
            items.push(item);
            after_separator = false;
        }
    }

    fn external(&mut self) -> Result<Item<'s>> {
        if self.origin == Origin::User {
            return Err(Error::outside_subset(self.span(), "`external` declarations"));
        }
        self.skip(1);
        let name = self.value_name().ok_or_else(|| self.expected("a name"))?;
        self.expect(":")?;
        let ty = self.type_expr()?;
        self.expect("=")?;
        match self.literal()? {
            Some(Literal::String(primitive)) => Ok(Item::External { name, ty, primitive }),
            _ => Err(self.expected("the name of a primitive")),
        }
    }

    fn open(&mut self) -> Result<Statement<'s>> {
        self.expect("open")?;
        self.eat("!");
        let start = self.span();
        self.qualifier()?;
        let name = self.upper("the name of a module")?;
        Ok(Statement::Open(Path { module: None, name, span: self.since(start) }))
    }

    fn let_statement(&mut self) -> Result<Statement<'s>> {
        self.expect("let")?;
        if self.at("open") {
            return self.open();
        }
        let recursive = self.eat("rec");
        Ok(Statement::Let { recursive, bindings: self.separated("and", Self::binding)? })
    }

    fn binding(&mut self) -> Result<Binding<'s>> {
        let start = self.span();
        let function = self.peek_value_name().filter(|&(_, length)| self.starts_atom(length));
        if let Some((name, length)) = function {
            self.skip(length);
            let pattern = Pattern { kind: PatternKind::Var(name), span: self.since(start) };
            return Ok(Binding { pattern, value: self.function("=")? });
        }
        let mut pattern = self.pattern()?;
        if self.eat(":") {
            let ty = Box::new(self.type_scheme()?);
            pattern = Pattern { span: pattern.span, kind: PatternKind::Annotated(Box::new(pattern), ty) };
        }
        self.expect("=")?;
        Ok(Binding { pattern, value: self.sequence()? })
    }

    /// Reads `p q : t = body`, or the same with another `separator`.
    pub fn function(&mut self, separator: &str) -> Result<Expr<'s>> {
        let start = self.span();
        let pattern = self.atomic_pattern()?;
        let body = if self.starts_atom(0) {
            self.nested(|parser| parser.function(separator))?
        } else if self.eat(":") {
            let ty = if separator == "=" { self.type_expr()? } else { self.applied_type()? };
            self.expect(separator)?;
            let body = self.sequence()?;
            Expr { span: body.span, kind: ExprKind::Annotated(Box::new(body), Box::new(ty)) }
        } else {
            self.expect(separator)?;
            self.sequence()?
        };
        let kind = ExprKind::Function(vec![Arm { pattern, guard: None, body }]);
        Ok(Expr { kind, span: self.since(start) })
    }

    /// Reads the loosest kind of expression: any run of `let .. in` and `e;`.
    pub fn sequence(&mut self) -> Result<Expr<'s>> {
        let start = self.span();
        let mut statements = Vec::new();
        loop {
            if self.at("let") {
                statements.push(self.nested(Self::let_statement)?);
                self.expect("in")?;
                continue;
            }
            let last = self.expr()?;
            if self.eat(";") && self.starts_expr() {
                statements.push(Statement::Do(last));
            } else if statements.is_empty() {
                return Ok(last);
            } else {
                return Ok(Expr {
                    kind: ExprKind::Block(statements, Box::new(last)),
                    span: self.since(start),
                });
            }
        }
    }
}
