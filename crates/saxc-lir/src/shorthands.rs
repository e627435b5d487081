//! One method of [`Builder`] for each operation.

use smallvec::SmallVec;

use crate::{
    Access, BinaryOp, Builder, Func, GcType, Global, Local, Op, Operand, Region, Signature, Type, UnaryOp,
    Width,
};

/// Defines `name(immediates.., operands..)`, which appends the operation through `value` or `effect`.
macro_rules! shorthands {
    ($via:ident -> $result:ty; $($name:ident($($imm:ident: $ty:ty),*; $($arg:ident),*) = $op:expr;)*) => {$(
        #[doc = concat!("Appends `", stringify!($op), "`; see [`Op`].")]
        pub fn $name(&mut self, $($imm: $ty,)* $($arg: impl Into<Operand>),*) -> $result {
            self.$via($op, &[$($arg.into()),*])
        }
    )*};
}

impl Builder<'_> {
    fn value(&mut self, op: Op, args: &[Operand]) -> Local {
        // An ill-typed operation has no result; the verifier will say why.
        self.emit(op, SmallVec::from_slice(args)).pop().unwrap_or_else(|| self.local(Type::I32))
    }

    fn effect(&mut self, op: Op, args: &[Operand]) {
        self.emit(op, SmallVec::from_slice(args));
    }

    shorthands! { value -> Local;
        copy(; value) = Op::Copy;
        unary(op: UnaryOp; value) = Op::Unary(op);
        binary(op: BinaryOp; left, right) = Op::Binary(op);
        eqz(; value) = Op::Unary(UnaryOp::Eqz);
        add(; left, right) = Op::Binary(BinaryOp::Add);
        sub(; left, right) = Op::Binary(BinaryOp::Sub);
        mul(; left, right) = Op::Binary(BinaryOp::Mul);
        and(; left, right) = Op::Binary(BinaryOp::And);
        or(; left, right) = Op::Binary(BinaryOp::Or);
        xor(; left, right) = Op::Binary(BinaryOp::Xor);
        shl(; left, right) = Op::Binary(BinaryOp::Shl);
        shr(; left, right) = Op::Binary(BinaryOp::Shr);
        shr_u(; left, right) = Op::Binary(BinaryOp::ShrU);
        eq(; left, right) = Op::Binary(BinaryOp::Eq);
        ne(; left, right) = Op::Binary(BinaryOp::Ne);
        lt(; left, right) = Op::Binary(BinaryOp::Lt);
        le(; left, right) = Op::Binary(BinaryOp::Le);
        gt(; left, right) = Op::Binary(BinaryOp::Gt);
        ge(; left, right) = Op::Binary(BinaryOp::Ge);
        lt_u(; left, right) = Op::Binary(BinaryOp::LtU);
        le_u(; left, right) = Op::Binary(BinaryOp::LeU);
        gt_u(; left, right) = Op::Binary(BinaryOp::GtU);
        ge_u(; left, right) = Op::Binary(BinaryOp::GeU);
        global_get(global: Global;) = Op::GlobalGet(global);
        memory_size(;) = Op::MemorySize;
        memory_grow(; pages) = Op::MemoryGrow;
        struct_get(ty: GcType, field: u32; object) = Op::StructGet(ty, field);
        array_new(ty: GcType; element, length) = Op::ArrayNew(ty);
        array_get(ty: GcType; array, index) = Op::ArrayGet(ty);
        array_len(ty: GcType; array) = Op::ArrayLen(ty);
        ref_i31(; number) = Op::RefI31;
        i31_get(; object) = Op::I31Get;
        ref_is_null(; object) = Op::RefIsNull;
        ref_is_i31(; object) = Op::RefIsI31;
        ref_eq(; left, right) = Op::RefEq;
        ref_test(ty: GcType; object) = Op::RefTest(ty);
        ref_func(func: Func;) = Op::RefFunc(func);
    }

    shorthands! { effect -> ();
        global_set(global: Global; value) = Op::GlobalSet(global);
        memory_copy(; to, from, bytes) = Op::MemoryCopy;
        memory_fill(; to, byte, bytes) = Op::MemoryFill;
        struct_set(ty: GcType, field: u32; object, value) = Op::StructSet(ty, field);
        array_set(ty: GcType; array, index, element) = Op::ArraySet(ty);
        array_copy(ty: GcType; to, to_index, from, from_index, length) = Op::ArrayCopy(ty);
    }

    /// One of two values, without a branch.
    pub fn select(
        &mut self,
        condition: impl Into<Operand>,
        if_true: impl Into<Operand>,
        if_false: impl Into<Operand>,
    ) -> Local {
        self.value(Op::Select, &[if_true.into(), if_false.into(), condition.into()])
    }

    /// Reads the heap at `address + offset`.
    pub fn load(&mut self, width: Width, address: impl Into<Operand>, offset: u32) -> Local {
        self.load_in(Region::Heap, width, address, offset)
    }

    /// Writes the heap at `address + offset`.
    pub fn store(
        &mut self,
        width: Width,
        address: impl Into<Operand>,
        offset: u32,
        value: impl Into<Operand>,
    ) {
        self.store_in(Region::Heap, width, address, offset, value);
    }

    /// Reads `region` at `address + offset`.
    pub fn load_in(
        &mut self,
        region: Region,
        width: Width,
        address: impl Into<Operand>,
        offset: u32,
    ) -> Local {
        self.value(Op::Load(Access { width, region, offset }), &[address.into()])
    }

    /// Writes `region` at `address + offset`.
    pub fn store_in(
        &mut self,
        region: Region,
        width: Width,
        address: impl Into<Operand>,
        offset: u32,
        value: impl Into<Operand>,
    ) {
        self.effect(Op::Store(Access { width, region, offset }), &[address.into(), value.into()]);
    }

    /// Calls `callee`, and returns its results.
    pub fn call(&mut self, callee: Func, args: impl IntoIterator<Item: Into<Operand>>) -> Vec<Local> {
        self.op(Op::Call(callee), args)
    }

    /// Calls a function without parameters.
    pub fn call0(&mut self, callee: Func) -> Vec<Local> {
        self.emit(Op::Call(callee), SmallVec::new()).into_vec()
    }

    /// Calls the function in `callee`, and returns its results.
    pub fn call_ref(
        &mut self,
        ty: Signature,
        callee: Local,
        args: impl IntoIterator<Item: Into<Operand>>,
    ) -> Vec<Local> {
        self.op(Op::CallRef(ty), args.into_iter().map(Into::into).chain([callee.into()]))
    }

    /// Makes a struct.
    pub fn struct_new(&mut self, ty: GcType, fields: impl IntoIterator<Item: Into<Operand>>) -> Local {
        let fields: SmallVec<[Operand; 8]> = fields.into_iter().map(Into::into).collect();
        self.value(Op::StructNew(ty), &fields)
    }
}
