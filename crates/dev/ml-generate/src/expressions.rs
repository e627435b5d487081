//! Expressions that make data or take it apart. Every expression is atomic or in parentheses.

use crate::Generator;
use crate::types::{Constructor, Container, Field, Shape, Type};

impl Generator {
    pub(crate) fn expression(&mut self, ty: &Type, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(ty) };
        // Most branches are short, so that a few can be long.
        let depth = if self.one_in(3) { depth / 2 } else { depth };
        let special = match self.below(20) {
            0..=6 => Some(self.scoped(|g| g.control(ty, depth))),
            7..=11 => self.call(ty, depth),
            12 | 13 => self.projection(ty, depth),
            14..=16 => self.operation(ty, depth),
            _ => None,
        };
        special.unwrap_or_else(|| self.construction(ty, Some(depth)))
    }

    /// One that cannot raise.
    pub(crate) fn leaf(&mut self, ty: &Type) -> String {
        match self.find_value(|other| other == ty) {
            Some(value) if !self.one_in(5) => value.name,
            _ => self.construction(ty, None),
        }
    }

    /// The parts are leaves if there is no depth.
    fn construction(&mut self, ty: &Type, depth: Option<usize>) -> String {
        let part = |g: &mut Self, ty: &Type| g.expression(ty, depth.unwrap_or(0));
        let parts = |g: &mut Self, types: &[Type]| types.iter().map(|ty| part(g, ty)).collect::<Vec<_>>();
        match ty {
            Type::Variable => "any".into(),
            Type::Exn => {
                let exception = self.exception();
                exception.applied(&parts(self, &exception.arguments))
            }
            Type::Of(Container::List, item) => {
                format!("[{}]", self.several(0, 3, |g| part(g, item)).join("; "))
            }
            Type::Of(Container::Array, item) => {
                format!("[|{}|]", self.several(0, 3, |g| part(g, item)).join("; "))
            }
            Type::Of(Container::Option, _) if self.one_in(4) => "None".into(),
            Type::Of(Container::Option, item) => format!("(Some {})", part(self, item)),
            Type::Of(Container::Ref, item) => format!("(ref {})", part(self, item)),
            Type::Of(Container::Lazy, item) => format!("(lazy {})", part(self, item)),
            Type::Tuple(types) => format!("({})", parts(self, types).join(", ")),
            Type::Function(parameter, result) => self.scoped(|g| match depth {
                Some(depth) if g.one_in(3) => format!("(function {})", g.arms(parameter, result, depth)),
                _ => format!("(fun {} -> {})", g.variable(parameter), part(g, result)),
            }),
            Type::Named(id, argument) => match self.shape(*id, argument) {
                Shape::Abstract => {
                    let seed = part(self, &Type::Int);
                    format!("({}make_{} {seed})", self.declarations[*id].path, self.declarations[*id].name)
                }
                Shape::Variant(mut constructors) => {
                    constructors.retain(|c| depth.is_some() || !c.arguments.contains(ty));
                    let constructor = self.pick(&constructors).expect("one is not recursive");
                    constructor.applied(&parts(self, &constructor.arguments))
                }
                Shape::Record(mut fields) => {
                    self.random.shuffle(&mut fields);
                    let mut base = String::new();
                    if depth.is_some() && fields.len() > 1 && self.one_in(3) {
                        fields.pop();
                        base = part(self, ty) + " with ";
                    }
                    let fields: Vec<_> =
                        fields.iter().map(|f| format!("{} = {}", f.name, part(self, &f.ty))).collect();
                    format!("{{ {base}{} }}", fields.join("; "))
                }
            },
            simple => self.constant(simple).into(),
        }
    }

    /// Of a type with no parts. There are few, so that patterns often match.
    pub(crate) fn constant(&mut self, ty: &Type) -> &'static str {
        self.word(match ty {
            Type::Int => {
                &["0", "0", "1", "1", "2", "2", "3", "5", "(-1)", "(-7)", "1000003", "4611686018427387903"]
            }
            Type::Int64 => &["0L", "1L", "(-3L)", "0x7FFF_FFFF_FFFF_FFFFL"],
            Type::Bool => &["true", "false"],
            Type::Char => &["'a'", "'b'", "'z'", "'\\n'", "'\\200'"],
            Type::Float => &["0.", "1.", "(-2.5)", "0.1", "1e300"],
            Type::String => &["\"\"", "\"a\"", "\"ab\"", "\"hello\""],
            _ => &["()"],
        })
    }

    pub(crate) fn exception(&mut self) -> Constructor {
        if let Some(own) = self.pick(&self.scope.exceptions.clone()).filter(|_| !self.one_in(4)) {
            return own;
        }
        let name = self.word(&["Not_found", "Exit", "Division_by_zero", "Failure", "Invalid_argument"]);
        let has_message = matches!(name, "Failure" | "Invalid_argument");
        Constructor {
            name: name.into(),
            arguments: has_message.then_some(Type::String).into_iter().collect(),
        }
    }

    /// A record type and its fields, with luck.
    pub(crate) fn record_type(&mut self) -> Option<(Type, Vec<Field>)> {
        let ty = self
            .find_value(|ty| matches!(ty, Type::Named(..)))
            .map_or_else(|| self.data_type(1), |value| value.ty);
        let Type::Named(id, argument) = &ty else { return None };
        let Shape::Record(fields) = self.shape(*id, argument) else { return None };
        Some((ty, fields))
    }

    fn projection(&mut self, ty: &Type, depth: usize) -> Option<String> {
        if let Some((record, fields)) = self.record_type()
            && let Some(field) = fields.iter().find(|field| field.ty == *ty)
        {
            return Some(format!("({}).{}", self.expression(&record, depth), field.name));
        }
        let holder = self.find_value(|other| matches!(other, Type::Of(_, item) if **item == *ty))?;
        let Type::Of(container, _) = holder.ty else { return None };
        let template = match container {
            Container::List => self.word(&["List.hd #0", "List.nth #0 (#1 land 1)"]),
            Container::Option => self.word(&["Option.get #0", "Option.value #0 ~default:#2"]),
            Container::Array => self.word(&["(#0).(#1)", "(#0).(#1 land 1)"]),
            Container::Ref => "! #0",
            Container::Lazy => self.word(&["Lazy.force #0", "match #0 with lazy forced -> forced"]),
        };
        Some(self.fill(template, &[holder.ty, Type::Int, ty.clone()], depth))
    }

    /// Puts an expression of the nth type for each `#n`.
    pub(crate) fn fill(&mut self, template: &str, types: &[Type], depth: usize) -> String {
        let mut pieces = template.split('#');
        let mut text = format!("({}", pieces.next().unwrap_or_default());
        for piece in pieces {
            text += &self.expression(&types[usize::from(piece.as_bytes()[0] - b'0')], depth);
            text += &piece[1..];
        }
        text + ")"
    }

    fn operation(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let other = self.find_value(Type::is_data).map_or(Type::Int, |value| value.ty);
        let item = match ty {
            Type::Of(_, item) => (**item).clone(),
            _ => ty.clone(),
        };
        // OCaml leaves the order of operands open, and its own two compilers differ on `compare` and `s.[i]`.
        let templates: &[&str] = match ty {
            Type::Int => &[
                "#0 + #0",
                "#0 - #0",
                "#0 * #0",
                "#0 / #0",
                "#0 mod #0",
                "#0 land #0",
                "#0 lxor #0",
                "#0 lsl 31",
                "#0 lsr 1",
                "#0 asr 2",
                "- #0",
                "let left = #2 in compare left #2",
                "List.length #3",
                "String.length #7",
                "max #0 #0",
            ],
            Type::Int64 => &["Int64.add #0 #0", "Int64.mul #0 #0", "Int64.div #0 #0", "Int64.of_int #1"],
            Type::Bool => &[
                "#2 = #2",
                "#2 <> #2",
                "#2 < #2",
                "#2 >= #2",
                "#0 && #0",
                "#0 || #0",
                "not #0",
                "List.mem #2 #3",
            ],
            Type::Char => &["let text = #7 in text.[#1 land 1]", "Char.chr (#1 land 255)"],
            Type::Float => &["#0 +. #0", "#0 *. #0", "#0 -. #0", "float #1"],
            Type::String => &[
                "cut (#0 ^ #0)",
                "string_of_int #1",
                "cut (Printf.sprintf \"%s-%3d\" #0 #1)",
                "String.sub #0 1 1",
            ],
            Type::Of(Container::List, _) => {
                &["few (#4 :: #0)", "few (#0 @ #0)", "List.rev #0", "List.map #5 #3", "List.filter #6 #0"]
            }
            Type::Of(Container::Option, _) => &[
                "List.find_opt #6 [#4; #4]",
                "let* _ = #0 and* _ = Some #2 in #0",
                "Option.map #5 (Some #2)",
            ],
            Type::Of(Container::Array, _) => {
                &["Array.make 2 #4", "Array.map #5 (Array.of_list #3)", "Array.copy #0"]
            }
            _ => return None,
        };
        let list = other.inside(Container::List);
        let (map, test) = (other.to(&item), item.to(&Type::Bool));
        let template = self.word(templates);
        Some(self.fill(template, &[ty.clone(), Type::Int, other, list, item, map, test, Type::String], depth))
    }
}
