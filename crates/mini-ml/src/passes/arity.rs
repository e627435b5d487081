//! How many arguments a closure of each type takes at once.
//!
//! A closure of type `a -> b -> c` is a Sax function from `a * b`, unless some closure of that type does work once it has
//! its `a`. Then all of that type take their `a` alone. A type in the signature of a polymorphic function has to agree in
//! this with each type that it stands for.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Kind, Op, Program};
use crate::shapes::{Shapes, Ty};

#[derive(Default)]
pub struct Arities {
    /// Leads from a type to the one that stands for all that must agree with it.
    parents: FxHashMap<Ty, Ty>,
    /// The types of the closures that run as soon as they have one argument.
    eager: FxHashSet<Ty>,
}

impl Arities {
    pub fn new(program: &Program<'_>, shapes: &mut Shapes<'_, '_>) -> Self {
        let is_curried = |shapes: &Shapes<'_, '_>, ty| shapes.uncurry(ty, 2).0.len() == 2;
        let mut signatures = Vec::new();
        for function in &program.functions {
            let roots: Vec<_> = function
                .params
                .iter()
                .map(|&param| program.type_of(param))
                .chain([function.body.ty])
                .collect();
            let mut types = shapes.within(&roots, Shapes::has_params);
            types.retain(|&ty| is_curried(shapes, ty));
            signatures.push(types);
        }
        let (mut arities, mut eager) = (Arities::default(), Vec::new());
        for expr in program.functions.iter().flat_map(|function| function.body.descendants()) {
            match &expr.kind {
                Kind::Lambda(params, _) => eager.push(shapes.uncurry(expr.ty, params.len() - 1).1),
                Kind::Op(Op::Call(callee, args), _) if !signatures[callee.0].is_empty() => {
                    let mut known = program.functions[callee.0]
                        .generics
                        .iter()
                        .copied()
                        .zip(args.iter().copied())
                        .collect();
                    for &general in &signatures[callee.0] {
                        let [a, b] =
                            [general, shapes.replace(general, &mut known)].map(|ty| arities.root(ty));
                        arities.parents.extend((a != b).then_some((a, b)));
                    }
                }
                _ => {}
            }
        }
        arities.eager = eager.into_iter().map(|ty| arities.root(ty)).collect();
        arities
    }

    fn root(&mut self, ty: Ty) -> Ty {
        let path: Vec<_> = std::iter::successors(Some(ty), |ty| self.parents.get(ty).copied()).collect();
        let root = path[path.len() - 1];
        self.parents.extend(path[..path.len() - 1].iter().map(|&ty| (ty, root)));
        root
    }

    /// The parameters that a closure of type `ty` takes at once, and what it then gives.
    pub fn signature(&mut self, shapes: &Shapes<'_, '_>, mut ty: Ty) -> (Vec<Ty>, Ty) {
        let mut params = Vec::new();
        while let Some((param, result)) = shapes.arrow(ty) {
            params.push(param);
            let class = self.root(std::mem::replace(&mut ty, result));
            if self.eager.contains(&class) {
                break;
            }
        }
        (params, ty)
    }
}
