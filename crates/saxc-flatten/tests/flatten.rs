//! The MIR that programs become, and the facts that it states.

use saxc_check::Dialect;
use saxc_core::Interface;

/// The text of the module, and what it prints. It must verify, and run without a trap or a leak.
fn flatten(text: &str) -> (String, String) {
    let program =
        saxc_check::check(&saxc_parse::parse(text, saxc_ast::FileId(0)).unwrap(), Dialect::Default).unwrap();
    let entries = program.entry_points(false);
    let done = saxc_poly::specialise(program, &entries, saxc_poly::Options::with_budget(0)).unwrap();
    let (mut program, entries) = (done.program, done.roots);
    let closures = saxc_poly::closures(&program);
    let outside = saxc_layout::Outside { entries: &entries, interface: &saxc_core::Interface::default() };
    let (layout, data) = saxc_layout::lay_out(&mut program, &closures, outside, Default::default());
    let input = saxc_flatten::Input {
        program: &program,
        entries: Some(&entries),
        print_values: true,
        interface: &Interface::default(),
        layout: &layout,
        closures: &closures,
        stack: &saxc_poly::stack_plan(&program, &closures, false),
        code_references: false,
        traces: false,
    };
    let mut module = saxc_flatten::flatten(input, data);
    module.infer_effects();
    saxc_mir::verify(&module).unwrap();
    let run = saxc_mir::interpret(&module, 10_000);
    run.result.unwrap();
    (module.to_string(), String::from_utf8(run.stdout).unwrap())
}

/// A program that makes a list of this mode, and reads its head.
fn head_of_list(mode: &str) -> String {
    let (text, printed) = flatten(&format!(
        "type list = +{{'nil : 1, 'cons : int * list}}
         proc head (d : int) (l : {mode} list) = read l {{
         | 'nil(u) => write d 0
         | 'cons(p) => read p (x, rest) cut ignored : int call head ignored rest id d x }}
         proc main (d : int) =
           cut u : 1 write u ()  cut e : {mode} list write e 'nil(u)  cut n : int write n 7
           cut p : int * {mode} list write p (n, e)  cut l : {mode} list write l 'cons(p)
           cut x : int call head x l  id d x"
    ));
    assert_eq!(printed, "value main = 7\n");
    text
}

#[test]
fn a_linear_cell_is_opened_and_a_shared_one_projected() {
    assert!(
        head_of_list("@lin").contains("open list.cons") && !head_of_list("@lin").contains("project list")
    );
    assert!(
        head_of_list("@shared").contains("project list.cons")
            && !head_of_list("@shared").contains("open list")
    );
}

#[test]
fn stack_data_is_declared_pushed_and_popped() {
    let text = head_of_list("@stack");
    for part in
        ["fn head(v0: list second_class)", "fn main() -> (i32) pushes", "push list.cons", "= mark()", "pop("]
    {
        assert!(text.contains(part), "{part} in {text}");
    }
    assert!(!head_of_list("@shared").contains("mark"));
}

#[test]
fn a_closure_is_applied_through_a_dispatcher() {
    let (text, printed) = flatten(
        "proc main (d : int) =
           cut n : int write n 20  cut f : int => int write f { | (x, r) => call _add_ r x n }  read => f (n, d)",
    );
    assert_eq!(printed, "value main = 40\n");
    assert!(text.contains(") dispatcher 0") && text.contains(") method"), "{text}");
}

#[test]
fn the_checks_of_builtins_are_explicit() {
    let (text, printed) = flatten("proc main (d : int) = cut n : int write n 6  call _div_ d n n");
    assert_eq!(printed, "value main = 1\n");
    assert!(text.contains("fail_if division_by_zero"), "{text}");
}
