//! Declarations of types, exceptions and extensions.

use super::ast::{
    ConstructorArgs, ConstructorDecl, Declaration, FieldDecl, Path, TypeBody, TypeDecl, TypeParam,
};
use super::lexer::Token;
use super::parser::Parser;
use crate::error::{Error, Result};

impl<'s> Parser<'s> {
    /// Reads what follows `type`.
    pub fn type_declaration(&mut self) -> Result<Declaration<'s>> {
        let recursive = !self.eat("nonrec");
        let (params, path) = (self.type_params()?, self.lower_path("a type name")?);
        if self.eat("+=") {
            self.eat("private");
            self.eat("|");
            let constructors = self.separated("|", Self::extension_decl)?;
            return Ok(Declaration::Extend { ty: Some(path), params, constructors });
        }
        let mut decls = vec![self.type_decl(params, &path)?];
        while self.eat("and") {
            let (params, path) = (self.type_params()?, self.lower_path("a type name")?);
            decls.push(self.type_decl(params, &path)?);
        }
        Ok(Declaration::Types { recursive, decls })
    }

    /// Whether the `type` that comes next is `type t := ..`.
    pub fn at_local_type(&self) -> bool {
        let is_name = |at| matches!(self.peek_at(at), Token::Lower(_)) && self.word_at(at - 1) != "'";
        let name =
            (1..).find(|&at| is_name(at) || matches!(self.peek_at(at), Token::End | Token::Invalid(_)));
        name.is_some_and(|at| self.word_at(at + 1) == ":=")
    }

    /// Reads what follows `exception`.
    pub fn exception_declaration(&mut self) -> Result<Declaration<'s>> {
        Ok(Declaration::Extend { ty: None, params: Vec::new(), constructors: vec![self.extension_decl()?] })
    }

    pub fn type_params(&mut self) -> Result<Vec<TypeParam<'s>>> {
        if let Token::Lower(_) | Token::Upper(_) = self.peek() {
            return Ok(Vec::new());
        }
        if !self.eat("(") {
            return Ok(vec![self.type_param()?]);
        }
        let params = self.separated(",", Self::type_param)?;
        self.expect(")")?;
        Ok(params)
    }

    fn type_param(&mut self) -> Result<TypeParam<'s>> {
        let mut sign = "";
        while let marks @ ("+" | "-" | "!" | "+!" | "-!" | "!+" | "!-") = self.word_at(0) {
            sign = sign.max(marks.trim_matches('!'));
            self.skip(1);
        }
        Ok(TypeParam { name: if self.eat("_") { "_" } else { self.type_variable()? }, sign })
    }

    fn type_decl(&mut self, params: Vec<TypeParam<'s>>, path: &Path<'s>) -> Result<TypeDecl<'s>> {
        if !path.modules.is_empty() {
            return Err(self.expected("`+=`"));
        }
        let (mut manifest, mut private, mut body) = (None, false, TypeBody::Abstract);
        let mut more = self.eat("=") || self.eat(":=");
        while more {
            private |= self.eat("private");
            more = false;
            if self.eat("..") {
                body = TypeBody::Extensible;
            } else if manifest.is_some() && self.at("(") && self.word_at(1) == ")" {
                // `type t = unit = ()` adds nothing to the abbreviation.
                self.skip(2);
            } else if self.at("{") {
                body = TypeBody::Record(self.field_decls()?);
            } else if self.at_constructors() || manifest.is_some() {
                let is_empty = self.eat("|") && !self.at_constructors();
                body = TypeBody::Variant(if is_empty {
                    Vec::new()
                } else {
                    self.separated("|", Self::constructor_decl)?
                });
            } else {
                manifest = Some(self.type_expr()?);
                more = self.eat("=");
            }
        }
        if self.at("constraint") {
            return Err(self.outside("type constraints"));
        }
        Ok(TypeDecl { name: path.name, span: path.span, params, manifest, private, body })
    }

    fn at_constructors(&self) -> bool {
        match (self.peek(), self.word_at(1)) {
            (Token::Upper(_), next) => !matches!(next, "." | "("),
            (Token::Word("|"), _) | (Token::Word("["), "]") | (Token::Word("("), "::" | ")") => true,
            _ => false,
        }
    }

    fn extension_decl(&mut self) -> Result<ConstructorDecl<'s>> {
        let mut decl = self.constructor_decl()?;
        if matches!(&decl.args, ConstructorArgs::Positional(args) if args.is_empty()) && self.eat("=") {
            decl.args = ConstructorArgs::Rebind(self.upper_path("a constructor")?);
        }
        Ok(decl)
    }

    fn constructor_decl(&mut self) -> Result<ConstructorDecl<'s>> {
        let span = self.span();
        if self.at("(") && self.word_at(1) == ")" {
            return Err(Error::outside_subset(span, "constructors named `()`"));
        }
        let name = self.constructor_name().ok_or_else(|| self.expected("a constructor"))?;
        if self.at(":") {
            return Err(self.outside("GADTs"));
        }
        let args = match self.eat("of") {
            false => ConstructorArgs::Positional(Vec::new()),
            true if self.at("{") => ConstructorArgs::Record(self.field_decls()?),
            true => {
                ConstructorArgs::Positional(self.nested(|parser| parser.separated("*", Self::applied_type))?)
            }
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
            let (span, name) = (parser.span(), parser.lower("a field")?);
            parser.expect(":")?;
            Ok(FieldDecl { name, span, mutable, vars: parser.quantifier()?, ty: parser.type_expr()? })
        })
    }
}
