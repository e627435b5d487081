//! What a client tells the pass about its program.

/// A top-level function or a closure. Methods that share one environment are one `Function`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Function(pub u32);

/// A variable. It has one binder in the whole program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// A type variable. It has one binder in the whole program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeVar(pub u32);

/// A place where a polymorphic function is given type arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site(pub u32);

/// Whether the values of a type are pointers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bit<T = TypeVar> {
    /// They are not.
    Zero,
    /// They are.
    One,
    /// This tag says, at run time.
    Tag(T),
}

/// How many there are of each kind of name. Each kind is numbered from 0, and gaps are allowed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    /// The number of [`Function`]s.
    pub functions: u32,
    /// The number of [`Var`]s.
    pub variables: u32,
    /// The number of [`TypeVar`]s.
    pub type_variables: u32,
    /// The number of [`Site`]s.
    pub sites: u32,
}

/// A tree of nested functions.
pub trait Program {
    /// Bounds on the names in use.
    fn size(&self) -> Size;

    /// The function in whose body `function` is written, which must have a lower number.
    fn parent(&self, function: Function) -> Option<Function>;

    /// Reports what `function` itself does, leaving out the functions nested in it. Apart from
    /// [`Body::type_parameter`], the order of the reports means nothing.
    fn describe(&self, function: Function, body: &mut Body);
}

/// Why a [`Program`] has no plan. Each is a mistake in the client's description.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The function's description has a name that is not below its bound in [`Size`].
    #[error("{0:?} mentions a name beyond the size of the program")]
    OutOfRange(Function),
    /// The function's parent does not have a lower number.
    #[error("{0:?} is not numbered after its parent")]
    ParentOrder(Function),
    /// The function binds a variable or type variable, or reports a site, that was already taken.
    #[error("{0:?} defines a name that is already defined")]
    Redefined(Function),
    /// The variable is used in a function that is not inside its binder.
    #[error("{0:?} is used out of scope")]
    UnboundVariable(Var),
    /// The type variable's tag is needed in a function that is not inside its binder.
    #[error("{0:?} is used out of scope")]
    UnboundTypeVariable(TypeVar),
    /// The site does not have one argument for each type parameter of its callee.
    #[error("{0:?} has the wrong number of type arguments")]
    Arity(Site),
}

#[derive(Debug)]
pub(crate) struct Instantiation {
    pub site: Site,
    pub caller: Function,
    pub callee: Option<Function>,
    pub arguments: std::ops::Range<usize>,
}

/// Receives the description of a function. See [`Program::describe`].
#[derive(Debug)]
pub struct Body {
    current: Function,
    error: Option<Error>,
    site_taken: Vec<bool>,
    pub(crate) size: Size,
    pub(crate) parents: Vec<Option<Function>>,
    pub(crate) first_class: Vec<bool>,
    pub(crate) binders: Vec<Option<Function>>,
    pub(crate) type_binders: Vec<Option<Function>>,
    /// Keyed by function.
    pub(crate) type_parameters: Vec<(u32, TypeVar)>,
    /// Keyed by variable.
    pub(crate) variable_tags: Vec<(u32, TypeVar)>,
    /// Keyed by variable.
    pub(crate) uses: Vec<(u32, Function)>,
    /// Keyed by type variable.
    pub(crate) tag_uses: Vec<(u32, Function)>,
    pub(crate) instantiations: Vec<Instantiation>,
    pub(crate) arguments: Vec<Bit>,
}

impl Body {
    /// The function's next type parameter.
    pub fn type_parameter(&mut self, parameter: TypeVar) {
        if self.in_range(parameter.0, self.size.type_variables) {
            let taken = self.type_binders[parameter.0 as usize].replace(self.current).is_some();
            self.define(taken);
            self.type_parameters.push((self.current.0, parameter));
        }
    }

    /// Callers that do not know this function may instantiate it, so it takes a tag for every type
    /// parameter.
    pub fn first_class(&mut self) {
        self.first_class[self.current.0 as usize] = true;
    }

    /// A parameter or local. `tags` are the type variables that decide which of its words are pointers:
    /// for a variable of one word, its type if that is a type variable. Every function that holds the
    /// variable, in its frame or its environment, gets those tags.
    pub fn binds(&mut self, variable: Var, tags: impl IntoIterator<Item = TypeVar>) {
        if self.in_range(variable.0, self.size.variables) {
            let taken = self.binders[variable.0 as usize].replace(self.current).is_some();
            self.define(taken);
            for tag in tags {
                self.needs_tag(tag);
                self.variable_tags.push((variable.0, tag));
            }
        }
    }

    /// A use of a variable of this function or of one around it.
    pub fn uses(&mut self, variable: Var) {
        if self.in_range(variable.0, self.size.variables)
            && self.binders[variable.0 as usize] != Some(self.current)
        {
            self.uses.push((variable.0, self.current));
        }
    }

    /// The function needs a tag for something other than a variable: a field or a temporary, say.
    pub fn needs_tag(&mut self, tag: TypeVar) {
        if self.in_range(tag.0, self.size.type_variables) {
            self.tag_uses.push((tag.0, self.current));
        }
    }

    /// The function gives type arguments to `callee`, or with `None` to some [first-class] function.
    ///
    /// [first-class]: Body::first_class
    pub fn instantiates(
        &mut self,
        site: Site,
        callee: Option<Function>,
        arguments: impl IntoIterator<Item = Bit>,
    ) {
        if !self.in_range(site.0, self.size.sites)
            || callee.is_some_and(|callee| !self.in_range(callee.0, self.size.functions))
        {
            return;
        }
        let taken = std::mem::replace(&mut self.site_taken[site.0 as usize], true);
        self.define(taken);
        let start = self.arguments.len();
        for argument in arguments {
            if let Bit::Tag(tag) = argument {
                self.in_range(tag.0, self.size.type_variables);
            }
            self.arguments.push(argument);
        }
        let arguments = start..self.arguments.len();
        self.instantiations.push(Instantiation { site, caller: self.current, callee, arguments });
    }

    /// Collects the descriptions of all functions.
    pub(crate) fn collect(program: &impl Program) -> Result<Body, Error> {
        let size = program.size();
        let mut body = Body {
            current: Function(0),
            error: None,
            site_taken: vec![false; size.sites as usize],
            size,
            parents: Vec::with_capacity(size.functions as usize),
            first_class: vec![false; size.functions as usize],
            binders: vec![None; size.variables as usize],
            type_binders: vec![None; size.type_variables as usize],
            type_parameters: Vec::new(),
            variable_tags: Vec::new(),
            uses: Vec::new(),
            tag_uses: Vec::new(),
            instantiations: Vec::new(),
            arguments: Vec::new(),
        };
        for function in (0..size.functions).map(Function) {
            let parent = program.parent(function);
            if parent >= Some(function) {
                return Err(Error::ParentOrder(function));
            }
            body.parents.push(parent);
            body.current = function;
            program.describe(function, &mut body);
        }
        body.error.map_or(Ok(body), Err)
    }

    fn in_range(&mut self, index: u32, bound: u32) -> bool {
        if index >= bound {
            self.error.get_or_insert(Error::OutOfRange(self.current));
        }
        index < bound
    }

    fn define(&mut self, taken: bool) {
        if taken {
            self.error.get_or_insert(Error::Redefined(self.current));
        }
    }
}
