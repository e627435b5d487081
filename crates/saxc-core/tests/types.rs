//! Unfolding, substitution and usage of types.

use saxc_core::{Field, Mode, Substitution, TypeDef, TypeId, TypeKind, TypeVar, TypeVarData, Types};

fn variable(types: &mut Types, name: &str) -> (TypeVar, TypeId) {
    let var = types.type_vars.push(TypeVarData { name: name.into(), shared: false });
    (var, types.intern(TypeKind::Var(var)))
}

#[test]
fn unfolding_pushes_the_word_in_force_down() {
    let mut types = Types::new();
    let (a, a_ty) = variable(&mut types, "a");
    let def = types.defs.next_key();
    let tail = types.intern(TypeKind::Named { def, args: [a_ty].into(), mode: Some(Mode::INHERITED) });
    let cons = Field { label: types.label("cons"), ty: types.intern(TypeKind::Pair(a_ty, tail)) };
    let body = types.intern(TypeKind::Sum(Mode::INHERITED, [cons].into()));
    types.defs.push(TypeDef { name: "list".into(), params: vec![a], body });

    for (mode, text) in
        [(None, "+{'cons : int * list[int]}"), (Some(Mode::Stack), "@stack +{'cons : int * list[int]}")]
    {
        let list = types.intern(TypeKind::Named { def, args: [TypeId::INT].into(), mode });
        let unfolded = types.unfold(list);
        assert_eq!(types.display(unfolded).to_string(), text);
        assert_eq!(types.field(list, cons.label), Some(types.intern(TypeKind::Pair(TypeId::INT, list))));
        assert_eq!((types.is_linear(list), types.is_second_class(list)), (mode.is_none(), mode.is_some()));
    }
}

#[test]
fn substitution_avoids_capture() {
    let mut types = Types::new();
    let ((a, a_ty), (b, b_ty)) = (variable(&mut types, "a"), variable(&mut types, "b"));
    let function =
        types.intern(TypeKind::Function { mode: Mode::Shared, binders: [b].into(), arg: a_ty, result: b_ty });
    let result = types.substitute(function, &mut Substitution::new([(a, b_ty), (b, TypeId::INT)], []));
    let TypeKind::Function { binders, arg, result, .. } = types.head(result) else { panic!() };
    assert_ne!(binders[0], b);
    assert_eq!((arg, types.kind(result)), (b_ty, &TypeKind::Var(binders[0])));
}

#[test]
fn a_cyclic_pair_is_linear_only_if_it_reaches_a_linear_type() {
    let mut types = Types::new();
    let (_, linear) = variable(&mut types, "a");
    for (component, expected) in [(TypeId::INT, false), (linear, true)] {
        let def = types.defs.next_key();
        let name = types.intern(TypeKind::Named { def, args: [].into(), mode: None });
        let inner = types.intern(TypeKind::Pair(name, name));
        let body = types.intern(TypeKind::Pair(inner, component));
        types.defs.push(TypeDef { name: "t".into(), params: Vec::new(), body });
        assert_eq!((types.is_linear(name), types.is_linear(inner)), (expected, expected));
    }
}

#[test]
fn deep_types_need_no_native_stack() {
    let mut types = Types::new();
    let (a, a_ty) = variable(&mut types, "a");
    let deep = (0..100_000).fold(a_ty, |ty, _| types.intern(TypeKind::Pair(ty, ty)));
    let closed = types.substitute(deep, &mut Substitution::new([(a, TypeId::INT)], []));
    assert!(types.is_linear(deep) && !types.is_linear(closed) && types.is_closed(closed));
    assert!(types.display(closed).to_string().len() < 1000);
}
