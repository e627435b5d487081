//! Structures, signatures, and the expressions and types of modules.

use std::rc::Rc;

use super::ast::{
    Constraint, ConstraintKind, Declaration, Expr, ExprKind, External, Item, ModuleExpr, ModuleKind,
    ModuleType, Parameter, Path, Spec,
};
use super::lexer::Token;
use super::parser::Parser;
use crate::error::Result;

impl<'s> Parser<'s> {
    fn at_end(&self) -> bool {
        *self.peek() == Token::End || self.at("end")
    }

    pub fn items(&mut self) -> Result<Vec<Item<'s>>> {
        let (mut items, mut may_evaluate) = (Vec::new(), true);
        while !self.at_end() {
            let start = self.span();
            if self.eat(";;") {
                may_evaluate = true;
                continue;
            }
            let item = if self.at("let") {
                let item = self.nested(Self::let_item)?;
                if may_evaluate && self.eat("in") {
                    let kind = ExprKind::Block(vec![item], Box::new(self.sequence()?));
                    Item::Do(Expr { kind, span: self.since(start) })
                } else {
                    item
                }
            } else if may_evaluate && self.starts_expr() {
                Item::Do(self.sequence()?)
            } else {
                self.nested(Self::item)?
            };
            items.push(item);
            may_evaluate = false;
        }
        Ok(items)
    }

    /// Any phrase of a structure but `let` and an expression.
    pub fn item(&mut self) -> Result<Item<'s>> {
        Ok(if let Some(declaration) = self.declaration()? {
            Item::Declare(declaration)
        } else if self.eat("external") {
            Item::External(self.external()?)
        } else if self.eat("open") {
            self.eat("!");
            Item::Open(self.module_expr()?)
        } else if self.eat("include") {
            Item::Include(self.module_expr()?)
        } else if self.eat("module") {
            Item::Module(self.module_name()?, self.module_definition()?)
        } else {
            return Err(self.expected("a definition or `;;`"));
        })
    }

    fn declaration(&mut self) -> Result<Option<Declaration<'s>>> {
        if self.eat("type") {
            return self.type_declaration().map(Some);
        }
        if self.eat("exception") {
            return self.exception_declaration().map(Some);
        }
        if !(self.at("module") && self.word_at(1) == "type") {
            return Ok(None);
        }
        self.skip(2);
        if !matches!(self.word_at(1), "=" | ":=") {
            return Err(self.outside("abstract module types"));
        }
        let name = self.tag()?;
        self.skip(1);
        Ok(Some(Declaration::ModuleType(name, Rc::new(self.module_type()?))))
    }

    fn external(&mut self) -> Result<External<'s>> {
        let name = self.value_name().ok_or_else(|| self.expected("a name"))?;
        self.expect(":")?;
        self.quantifier()?;
        let ty = self.type_expr()?;
        self.expect("=")?;
        let span = self.span();
        let Token::String(primitive) = self.peek().clone() else { return Err(self.expected("a string")) };
        while let Token::String(_) = self.peek() {
            self.skip(1);
        }
        Ok(External { name, ty, primitive, span })
    }

    fn module_name(&mut self) -> Result<&'s str> {
        if self.at("rec") {
            return Err(self.outside("recursive modules"));
        }
        if self.eat("_") { Ok("_") } else { self.upper("a module name") }
    }

    /// Reads `(X : S) : T = M`.
    fn module_definition(&mut self) -> Result<ModuleExpr<'s>> {
        let start = self.span();
        if self.at("(") {
            let kind = ModuleKind::Functor(
                self.functor_parameter()?,
                Rc::new(self.nested(Self::module_definition)?),
            );
            return Ok(ModuleExpr { kind, span: self.since(start) });
        }
        let ty = if self.eat(":") { Some(self.module_type()?) } else { None };
        self.expect("=")?;
        Ok(ascribed(self.module_expr()?, ty))
    }

    fn functor_parameter(&mut self) -> Result<Rc<Parameter<'s>>> {
        self.expect("(")?;
        let mut parameter = Parameter { name: "_", ty: None };
        if !self.at(")") {
            parameter.name = self.module_name()?;
            self.expect(":")?;
            parameter.ty = Some(self.module_type()?);
        }
        self.expect(")")?;
        Ok(Rc::new(parameter))
    }

    fn module_expr(&mut self) -> Result<ModuleExpr<'s>> {
        self.nested(|parser| {
            let start = parser.span();
            if parser.eat("functor") {
                return parser.functor();
            }
            let mut module = parser.atomic_module()?;
            while parser.at("(") {
                parser.wrap()?;
                let argument = if parser.word_at(1) == ")" {
                    parser.skip(2);
                    None
                } else {
                    Some(Box::new(parser.atomic_module()?))
                };
                module = ModuleExpr {
                    kind: ModuleKind::Apply(Box::new(module), argument),
                    span: parser.since(start),
                };
            }
            Ok(module)
        })
    }

    fn functor(&mut self) -> Result<ModuleExpr<'s>> {
        let (start, parameter) = (self.span(), self.functor_parameter()?);
        let body = if self.eat("->") { self.module_expr()? } else { self.nested(Self::functor)? };
        Ok(ModuleExpr { kind: ModuleKind::Functor(parameter, Rc::new(body)), span: self.since(start) })
    }

    fn atomic_module(&mut self) -> Result<ModuleExpr<'s>> {
        let start = self.span();
        let kind = if self.eat("struct") {
            let items = self.items()?;
            self.expect("end")?;
            ModuleKind::Structure(items)
        } else if self.eat("(") {
            if self.at("val") {
                return Err(self.outside("first-class modules"));
            }
            let inner = self.module_expr()?;
            let ty = if self.eat(":") { Some(self.module_type()?) } else { None };
            self.expect(")")?;
            return Ok(ascribed(inner, ty));
        } else {
            ModuleKind::Path(self.module_path(false)?)
        };
        Ok(ModuleExpr { kind, span: self.since(start) })
    }

    /// A path that may apply functors, as a module.
    fn extended_module(&mut self) -> Result<ModuleExpr<'s>> {
        let start = self.span();
        Ok(ModuleExpr { kind: ModuleKind::Path(self.module_path(true)?), span: self.since(start) })
    }

    pub fn specs(&mut self) -> Result<Vec<Spec<'s>>> {
        let mut specs = Vec::new();
        while !self.at_end() {
            if !self.eat(";;") {
                specs.push(self.nested(Self::spec)?);
            }
        }
        Ok(specs)
    }

    fn spec(&mut self) -> Result<Spec<'s>> {
        let is_local = self.at("type") && self.at_local_type();
        let span = self.span();
        Ok(if let Some(declaration) = self.declaration()? {
            match declaration {
                Declaration::Types { decls, .. } if is_local => Spec::LocalTypes(decls),
                declaration => Spec::Declare(declaration),
            }
        } else if self.eat("val") {
            let name = self.value_name().ok_or_else(|| self.expected("a name"))?;
            self.expect(":")?;
            self.quantifier()?;
            Spec::Value(name, self.type_expr()?, self.since(span))
        } else if self.eat("external") {
            let external = self.external()?;
            Spec::Value(external.name, external.ty, self.since(span))
        } else if self.eat("open") {
            self.eat("!");
            Spec::Open(self.extended_module()?)
        } else if self.eat("include") {
            Spec::Include(self.module_type()?, span)
        } else if self.eat("module") {
            let name = self.module_name()?;
            if self.eat(":=") {
                Spec::LocalModule(name, self.extended_module()?)
            } else if self.eat("=") {
                Spec::Module(name, ModuleType::Alias(Box::new(self.extended_module()?)))
            } else {
                Spec::Module(name, self.functor_type(":")?)
            }
        } else {
            return Err(self.expected("a specification"));
        })
    }

    /// Reads any parameters, then `separator` and a module type.
    fn functor_type(&mut self, separator: &str) -> Result<ModuleType<'s>> {
        if self.eat(separator) {
            return self.module_type();
        }
        let parameter = self.functor_parameter()?;
        Ok(ModuleType::Functor(parameter, Rc::new(self.nested(|parser| parser.functor_type(separator))?)))
    }

    fn module_type(&mut self) -> Result<ModuleType<'s>> {
        self.nested(|parser| {
            if parser.eat("functor") {
                return parser.functor_type("->");
            }
            let mut ty = parser.atomic_module_type()?;
            while parser.eat("with") {
                parser.wrap()?;
                ty = ModuleType::With(Box::new(ty), parser.separated("and", Self::constraint)?);
            }
            if parser.eat("->") {
                let parameter = Rc::new(Parameter { name: "_", ty: Some(ty) });
                ty = ModuleType::Functor(parameter, Rc::new(parser.module_type()?));
            }
            Ok(ty)
        })
    }

    fn atomic_module_type(&mut self) -> Result<ModuleType<'s>> {
        if self.eat("sig") {
            let specs = self.specs()?;
            self.expect("end").map(|()| ModuleType::Signature(specs))
        } else if self.eat("(") {
            let inner = self.module_type()?;
            self.expect(")").map(|()| inner)
        } else if self.eat("module") {
            self.expect("type")?;
            self.expect("of")?;
            Ok(ModuleType::Of(Box::new(self.module_expr()?)))
        } else {
            self.module_type_path().map(ModuleType::Named)
        }
    }

    fn module_type_path(&mut self) -> Result<Path<'s>> {
        let start = self.span();
        let mut modules =
            if let Token::Upper(_) = self.peek() { self.module_path(true)? } else { Vec::new() };
        let name =
            if modules.is_empty() || self.eat(".") { None } else { modules.pop().map(|last| last.name) };
        let name = name.map_or_else(|| self.lower("a module type"), Ok)?;
        Ok(Path { modules, name, span: self.since(start) })
    }

    fn constraint(&mut self) -> Result<Constraint<'s>> {
        let removes =
            |parser: &mut Self| if parser.eat(":=") { Ok(true) } else { parser.expect("=").map(|()| false) };
        if self.eat("type") {
            let (params, path, removes) = (self.type_params()?, self.lower_path("a type")?, removes(self)?);
            let kind = ConstraintKind::Type { params, private: self.eat("private"), ty: self.type_expr()? };
            return Ok(Constraint { path, removes, kind });
        }
        self.expect("module")?;
        let is_type = self.eat("type");
        let (path, removes) = (self.module_type_path()?, removes(self)?);
        let kind = if is_type {
            ConstraintKind::ModuleType(Rc::new(self.atomic_module_type()?))
        } else {
            ConstraintKind::Module(self.extended_module()?)
        };
        Ok(Constraint { path, removes, kind })
    }
}

fn ascribed<'s>(module: ModuleExpr<'s>, ty: Option<ModuleType<'s>>) -> ModuleExpr<'s> {
    let Some(ty) = ty else { return module };
    ModuleExpr { span: module.span, kind: ModuleKind::Ascribed(Box::new(module), Box::new(ty)) }
}
