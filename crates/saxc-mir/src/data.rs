//! How values are represented: scalars, classes of cells, and static data.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use crate::{Counting, FuncId, Site};

/// Names a [`Class`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClassId(u32);
entity_impl!(ClassId, "class");

/// Names a [`Ctor`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CtorId(u32);
entity_impl!(CtorId, "ctor");

/// Names a [`Static`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StaticId(u32);
entity_impl!(StaticId, "static");

/// What one scalar holds.
///
/// Where a scalar meets a field, parameter or result of another representation, one of the two is
/// polymorphic, and the bits are widened or narrowed with no instruction to say so.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rep {
    /// A 32-bit integer, or the tag of an unboxed sum.
    I32,
    /// A 64-bit integer.
    I64,
    /// A double.
    F64,
    /// An immediate or a cell of this class.
    Ptr(ClassId),
    /// A value of this type variable, whose tag is in [`Function::tags`](crate::Function::tags).
    Any(u32),
    /// A polymorphic field, parameter or result. No value of this kind outlives an allocation.
    Opaque,
    /// A cell under construction: a collector traces it, but it holds no count.
    Weak,
    /// A height of the value stack.
    Mark,
}

impl Rep {
    /// Whether it is an integer or a double.
    pub fn is_number(self) -> bool {
        matches!(self, Rep::I32 | Rep::I64 | Rep::F64)
    }
}

/// How the cells of a class end their lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ownership {
    /// Freed by the one read that consumes them.
    Linear,
    /// Managed by the memory model.
    Shared,
    /// Freed when the value stack is popped.
    Stack,
}

/// What the cells of a class look like.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    /// Immutable constructors: a sum, or a boxed pair.
    Sum,
    /// One constructor for each place that makes a closure. Its fields are the captures.
    Closure,
    /// One constructor with mutable fields: a cell or a thunk.
    Mutable,
    /// A run of elements, each of these scalars.
    Array {
        /// The scalars of one element.
        element: Vec<Rep>,
        /// Whether this is a buffer, whose updates every holder sees.
        mutable: bool,
    },
    /// A run of bytes: a string, or mutable bytes, which only routines read and write.
    Bytes,
}

/// The types that meet through subtyping or instantiation, and so share a layout.
#[derive(Clone, Debug)]
pub struct Class {
    /// One of its types, for people to read.
    pub name: String,
    /// What its cells look like.
    pub form: Form,
    /// How its cells end their lives.
    pub ownership: Ownership,
    /// Whether some of its cells are on the value stack.
    pub on_stack: bool,
    /// Whether its values pass through polymorphic code.
    pub polymorphic: bool,
    /// Whether zero stands in for a value that is not there, as in the unused part of a sum.
    pub nullable: bool,
    /// Whether the program compares the addresses of its cells, so that no value may be taken apart and rebuilt.
    pub has_identity: bool,
    /// Whether its references are counted, once any are. A linear class may be: it is never retained, but may be
    /// released.
    pub counted: bool,
    /// Whether each pointer in its mutable cells is stored at most once, and before it is read, as in a global.
    pub is_written_once: bool,
    /// The place that makes it need counts, where one is to blame.
    pub shared_by: Site,
    /// Its constructors, immediates first.
    pub ctors: Vec<CtorId>,
    /// How many constructors have no cell. Each is the small integer of its index.
    pub immediates: u32,
}

impl Class {
    /// A class with no constructors yet.
    pub fn new(name: String, form: Form, ownership: Ownership) -> Self {
        let (on_stack, polymorphic, nullable, has_identity) = (false, false, false, false);
        Self {
            name,
            form,
            ownership,
            on_stack,
            polymorphic,
            nullable,
            has_identity,
            counted: false,
            is_written_once: false,
            shared_by: Site::NONE,
            ctors: Vec::new(),
            immediates: 0,
        }
    }
}

/// One way to make a value of a class.
#[derive(Clone, Debug)]
pub struct Ctor {
    /// Its label or place, for people to read.
    pub name: String,
    /// The class that it makes.
    pub class: ClassId,
    /// Its position in [`Class::ctors`], which is what a switch compares.
    pub index: u32,
    /// The scalars in its cell.
    pub fields: Vec<Rep>,
    /// For a closure, the code of each method of the class that it has.
    pub methods: Vec<Option<FuncId>>,
}

/// A value that is known before the program runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// A number or an immediate. Narrower ones are zero-extended.
    Bits(u64),
    /// The address of static data.
    Static(StaticId),
    /// The bit tag of a representation, which is 1 where the memory model manages it.
    TagOf(Rep),
    /// A field that is filled in later.
    Undefined,
}

/// A cell that exists before the program runs, and is never freed. One of a [`Form::Mutable`] class is a *global*:
/// the only cell of its class, and the only kind that changes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Static {
    /// A constructor of constants. It refers only to earlier static data.
    Cell(CtorId, Vec<(Rep, Constant)>),
    /// A string of this class.
    Bytes(ClassId, Vec<u8>),
}

/// The classes, constructors and static data of a module.
#[derive(Clone, Debug, Default)]
pub struct Data {
    /// Every class that has cells.
    pub classes: PrimaryMap<ClassId, Class>,
    /// The constructors of those classes.
    pub ctors: PrimaryMap<CtorId, Ctor>,
    /// Whether a polymorphic scalar must be able to hold 64 bits.
    pub wide_any: bool,
    /// Whether a closure holds a reference to its code, so that unseen callers reach its methods.
    pub code_references: bool,
    /// Whether references are counted yet.
    pub counting: Counting,
    any_is_counted: bool,
    /// The constructions that have been replaced by static data.
    pub made_static: Vec<(Site, StaticId)>,
    statics: PrimaryMap<StaticId, Static>,
    interned: FxHashMap<Static, StaticId>,
}

impl Data {
    /// The class that a constructor makes.
    pub fn class_of(&self, ctor: CtorId) -> &Class {
        &self.classes[self.ctors[ctor].class]
    }

    /// Declares that the classes marked as [counted](Class::counted) now are.
    pub fn start_counting(&mut self, counting: Counting) {
        self.counting = counting;
        self.any_is_counted = self.classes.values().any(|class| class.polymorphic && class.counted);
    }

    /// Whether a scalar is retained and released.
    pub fn is_counted(&self, rep: Rep) -> bool {
        match rep {
            Rep::Ptr(class) => self.classes[class].counted,
            Rep::Any(_) => self.any_is_counted,
            _ => false,
        }
    }

    /// Whether a scalar has one owner at a time.
    pub fn is_linear(&self, rep: Rep) -> bool {
        matches!(rep, Rep::Ptr(class) if self.classes[class].ownership == Ownership::Linear)
    }

    /// The class of each field or element that a class has, polymorphic ones aside.
    pub fn held_classes(&self, class: ClassId) -> impl Iterator<Item = ClassId> + '_ {
        let class = &self.classes[class];
        let element = if let Form::Array { element, .. } = &class.form { &element[..] } else { &[] };
        let fields = class.ctors.iter().flat_map(|&ctor| &self.ctors[ctor].fields);
        fields.chain(element).filter_map(|&rep| if let Rep::Ptr(held) = rep { Some(held) } else { None })
    }

    /// The class of static data.
    pub fn class_of_static(&self, id: StaticId) -> ClassId {
        match self.statics[id] {
            Static::Cell(ctor, _) => self.ctors[ctor].class,
            Static::Bytes(class, _) => class,
        }
    }

    /// Whether a constructor has no cell.
    pub fn is_immediate(&self, ctor: CtorId) -> bool {
        self.ctors[ctor].index < self.class_of(ctor).immediates
    }

    /// All static data, each after what it refers to.
    pub fn statics(&self) -> &PrimaryMap<StaticId, Static> {
        &self.statics
    }

    /// Adds static data, or finds its equal.
    pub fn intern(&mut self, value: Static) -> StaticId {
        *self.interned.entry(value).or_insert_with_key(|value| self.statics.push(value.clone()))
    }

    /// The constructor of a constant, if it has one.
    pub fn ctor_of(&self, rep: Rep, constant: Constant) -> Option<CtorId> {
        match (rep, constant) {
            (Rep::Ptr(class), Constant::Bits(index)) => {
                let class = &self.classes[class];
                (index < class.immediates.into()).then(|| class.ctors[index as usize])
            }
            (Rep::Ptr(class), Constant::Static(id)) => match self.statics[id] {
                Static::Cell(ctor, _) if self.ctors[ctor].class == class => Some(ctor),
                _ => None,
            },
            _ => None,
        }
    }
}
