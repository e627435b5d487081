//! What the generated code is like.

use mini_ml::{IntWidth, Project};

fn sax(text: &str) -> String {
    Project::new().int(IntWidth::Bits63).file("a.ml", text).translate().unwrap().to_string()
}

/// The procs whose names start with `name`, with their local functions.
fn procs(sax: &str, name: &str) -> Vec<String> {
    sax.split("proc ").filter(|proc| proc.starts_with(name)).map(String::from).collect()
}

fn module_size(text: &str) -> usize {
    saxc::compile(&mini_ml::translate(text).unwrap(), &saxc::Options::new().print_values(false))
        .unwrap()
        .bytes
        .len()
}

#[test]
fn a_function_is_copied_only_for_the_types_that_it_needs() {
    let sax = sax("let swap (a, b) = (b, a) let find x (a, b) = if x = a then Some b else None
         ;; ignore (swap (1, 2.), swap ([1], 'c'), find 1 (1, 2.), find 1 (1, 'c'), find 'c' ('c', 1))");
    let heads = |name| {
        procs(&sax, name)
            .iter()
            .map(|proc| proc.split(" (").next().unwrap().matches("@shared").count())
            .collect::<Vec<_>>()
    };
    assert_eq!((heads("A_swap"), heads("A_find")), (vec![2], vec![1, 1]));
}

#[test]
fn a_functor_leaves_only_the_functions_that_are_used() {
    let sax =
        sax("module F (X : sig val n : int end) = struct let used x = x + X.n let unused x = x - X.n end
         module M = F (struct let n = 1 end) ;; print_int (M.used 1)");
    assert!(procs(&sax, "A_M_used").concat().contains("_add_") && !sax.contains("unused"), "{sax}");
}

#[test]
fn integers_are_wrapped_only_where_it_can_show() {
    for (body, wraps) in [
        ("a + b", 1),
        ("a * b + a - b * 3", 1),
        ("(a * b + 1) land 255", 0),
        ("if a < b then a + 1 else b", 0),
        ("Array.length v * 2 + v.(a + 1) mod 10", 0),
        ("let n = ref 0 in for i = 0 to Array.length v do n := i + 1 done; !n", 0),
        ("if a + 1 < b then a / 2 else a / b", 2),
    ] {
        let sax = sax(&format!("let f (a : int) (b : int) (v : int array) = {body};; ignore (f 1 2 [||])"));
        assert_eq!(procs(&sax, "A_f").concat().matches("_shr_").count(), wraps, "{body}");
    }
}

#[test]
fn printing_a_line_takes_under_two_kibibytes() {
    assert!(module_size("let () = print_endline \"hello\"") < 2048);
    assert!(module_size("let () = Printf.printf \"%s\\n\" \"hello\"") < 2048);
}

#[test]
fn a_match_on_a_wide_record_grows_with_its_arms() {
    let size = |count: usize| {
        let n = 40;
        let fields: String = (0..n).map(|i| format!("f{i} : v; ")).collect();
        let arms: String = (0..count)
            .map(|i| {
                format!(
                    "| {{ f{} = (A | B {i}); f{} = (B _ | D \"x\") }} -> {i} ",
                    i % n,
                    (i * 7 + 3 + i / n * 2) % n
                )
            })
            .collect();
        let values: String = (0..n).map(|i| format!("f{i} = Sys.opaque_identity A; ")).collect();
        module_size(&format!(
            "type v = A | B of int | C | D of string type r = {{ {fields} }}
             let judge = function {arms} | _ -> -1;; print_int (judge {{ {values} }})"
        ))
    };
    let (small, large) = (size(40), size(80));
    assert!(small < 100_000 && large < 5 * small / 2, "{small} {large}");
}
