//! Types and their declarations.

use super::ast::{ConstructorArgs, ConstructorDecl, FieldDecl, TypeBody, TypeDecl, TypeExpr};
use super::lexer::Token;
use super::parser::Parser;
use crate::error::{Error, Result};

impl<'s> Parser<'s> {
    pub fn type_expr(&mut self) -> Result<TypeExpr<'s>> {
        self.nested(|parser| {
            if let (Token::Lower(_), Token::Word(":")) = (parser.peek(), parser.peek_at(1)) {
                return Err(Error::outside_subset(parser.span(), "labelled and optional arguments"));
            }
            let mut factors = parser.separated("*", Self::applied_type)?;
            let left = if factors.len() == 1 { factors.remove(0) } else { TypeExpr::Tuple(factors) };
            if !parser.eat("->") {
                return Ok(left);
            }
            Ok(TypeExpr::Arrow(Box::new(left), Box::new(parser.type_expr()?)))
        })
    }

    /// The number of tokens in the `'a 'b.` that comes next, if one does.
    fn quantifier(&self) -> Option<usize> {
        let length = (0..).step_by(2).find(|&at| *self.peek_at(at) != Token::Word("'"))?;
        (length > 0 && *self.peek_at(length) == Token::Word(".")).then_some(length + 1)
    }

    /// The annotation of a `let`. Its quantifier adds nothing, as there is no polymorphic recursion.
    pub fn type_scheme(&mut self) -> Result<TypeExpr<'s>> {
        if self.at("type") {
            return Err(Error::outside_subset(self.span(), "locally abstract types"));
        }
        self.skip(self.quantifier().unwrap_or(0));
        self.type_expr()
    }

    pub fn applied_type(&mut self) -> Result<TypeExpr<'s>> {
        let start = self.span();
        let mut args = if self.eat("(") {
            let args = self.separated(",", Self::type_expr)?;
            self.expect(")")?;
            args
        } else if self.at("'") {
            vec![TypeExpr::Var(self.type_variable()?, self.since(start))]
        } else if self.eat("_") {
            vec![TypeExpr::Any(start)]
        } else if self.at("<") {
            return Err(Error::outside_subset(start, "objects and classes"));
        } else {
            Vec::new()
        };
        while args.len() != 1 || matches!(self.peek(), Token::Lower(_) | Token::Upper(_)) {
            if !args.is_empty() {
                self.wrap()?;
            }
            args = vec![TypeExpr::Named(self.lower_path("a type")?, args)];
        }
        Ok(args.remove(0))
    }

    fn type_variable(&mut self) -> Result<&'s str> {
        self.expect("'")?;
        self.upper("a type variable").or_else(|_| self.lower("a type variable"))
    }

    pub fn type_decls(&mut self) -> Result<Vec<TypeDecl<'s>>> {
        self.expect("type")?;
        self.separated("and", |parser| parser.nested(Self::type_decl))
    }

    fn type_param(&mut self) -> Result<&'s str> {
        _ = self.eat("+") || self.eat("-");
        if self.eat("_") { Ok("_") } else { self.type_variable() }
    }

    fn type_decl(&mut self) -> Result<TypeDecl<'s>> {
        let params = if self.eat("(") {
            let params = self.separated(",", Self::type_param)?;
            self.expect(")")?;
            params
        } else if let Token::Lower(_) = self.peek() {
            Vec::new()
        } else if ["'", "_", "+", "-"].iter().any(|start| self.at(start)) {
            vec![self.type_param()?]
        } else {
            return Err(self.expected("the name of a type"));
        };
        let span = self.span();
        let name = self.lower("the name of a type")?;
        let body = if !self.eat("=") {
            TypeBody::Abstract
        } else if self.at("..") {
            return Err(Error::outside_subset(self.span(), "extensible variants"));
        } else if self.at("{") {
            TypeBody::Record(self.field_decls()?)
        } else if self.eat("|")
            || matches!(self.peek(), Token::Upper(_)) && *self.peek_at(1) != Token::Word(".")
        {
            TypeBody::Variant(self.separated("|", Self::constructor_decl)?)
        } else {
            TypeBody::Alias(self.type_expr()?)
        };
        if self.at("=") {
            return Err(Error::outside_subset(self.span(), "re-exported type definitions"));
        }
        Ok(TypeDecl { name, span, params, body })
    }

    fn constructor_decl(&mut self) -> Result<ConstructorDecl<'s>> {
        let span = self.span();
        let name = self.upper("a constructor")?;
        let args = if self.at(":") {
            return Err(Error::outside_subset(self.span(), "GADTs"));
        } else if !self.eat("of") {
            ConstructorArgs::Positional(Vec::new())
        } else if self.at("{") {
            ConstructorArgs::Record(self.field_decls()?)
        } else {
            ConstructorArgs::Positional(self.nested(|parser| parser.separated("*", Self::applied_type))?)
        };
        Ok(ConstructorDecl { name, span, args })
    }

    fn field_decls(&mut self) -> Result<Vec<FieldDecl<'s>>> {
        self.expect("{")?;
        if self.at("}") {
            return Err(self.expected("a field"));
        }
        self.until("}", |parser| {
            let mutable = parser.eat("mutable");
            let span = parser.span();
            let name = parser.lower("a field")?;
            parser.expect(":")?;
            if parser.quantifier().is_some() {
                return Err(Error::outside_subset(parser.span(), "polymorphic fields"));
            }
            Ok(FieldDecl { name, span, mutable, ty: parser.type_expr()? })
        })
    }
}
