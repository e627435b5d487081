//! The vocabulary in which a client describes its nodes.

use crate::Program;

/// Receives the description of one node, in [`Program::describe`].
pub struct Steps<P: Program + ?Sized> {
    /// The checker's own stack. It walks code backwards, so steps are simply pushed in order.
    pub(crate) tasks: Vec<Task<P>>,
}

pub(crate) enum Task<P: Program + ?Sized> {
    Bind(P::Var),
    Consume(P::Var, P::Use),
    Stop,
    Run(P::Node),
    /// Leaves a node. The flag says whether the code after it stops.
    EndRun(bool),
    Delay(P::Node),
    EndDelay(bool),
    Repeat(P::Node),
    EndRepeat(P::Node),
    Alternative(P::Node),
    EndAlternative(P::Node),
    /// Joins this many alternatives.
    Join(usize),
}

impl<P: Program + ?Sized> Steps<P> {
    /// Binds `var` for the remaining steps of this node.
    pub fn bind(&mut self, var: P::Var) {
        self.tasks.push(Task::Bind(var));
    }

    /// Uses `var`.
    pub fn consume(&mut self, var: P::Var, at: P::Use) {
        self.tasks.push(Task::Consume(var, at));
    }

    /// Runs `node`.
    pub fn run(&mut self, node: P::Node) {
        self.tasks.push(Task::Run(node));
    }

    /// Runs exactly one of `alternatives`, so all must use the same outer variables. One that
    /// [stops](Steps::stop) may use fewer. A choice among none stops.
    pub fn choose(&mut self, alternatives: impl IntoIterator<Item = P::Node>) {
        let join = self.tasks.len();
        self.tasks.push(Task::Join(0));
        self.tasks.extend(alternatives.into_iter().map(Task::Alternative));
        self.tasks[join] = Task::Join(self.tasks.len() - join - 1);
    }

    /// Runs `body`, and then `rest`, or `handler` instead if `body` raises. So those two use the same outer
    /// variables, and none that `body` uses. Describe a raise as a [stop](Steps::stop).
    pub fn attempt(&mut self, body: P::Node, rest: P::Node, handler: P::Node) {
        self.run(body);
        self.choose([rest, handler]);
    }

    /// Makes a linear closure: `node` runs once, later, and takes the outer variables that it uses with it.
    pub fn delay(&mut self, node: P::Node) {
        self.tasks.push(Task::Delay(node));
    }

    /// Makes a loop body or an unrestricted closure: `node` runs any number of times, so it may use no
    /// outer variable.
    pub fn repeat(&mut self, node: P::Node) {
        self.tasks.push(Task::Repeat(node));
    }

    /// Ends the program or raises an exception, which excuses the variables in scope from being used.
    pub fn stop(&mut self) {
        self.tasks.push(Task::Stop);
    }
}
