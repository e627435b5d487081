//! What is refused at the boundary with the host. What crosses it is tested in `saxc-cli`.

use saxc::Options;

use crate::program;

fn refusal(text: &str) -> String {
    saxc::check(&program(text), &Options::new()).unwrap_err().to_string()
}

#[test]
fn an_import_has_one_type() {
    let text = r#"@import("m", "f") proc f (d : int)  @import("m", "f") proc g (d : f64)"#;
    assert_eq!(refusal(text), "the import `f` of module `m` has two types");
}

#[test]
fn a_signature_stays_within_what_engines_take() {
    let export = |count| {
        let params: String = (0..count).map(|n| format!("(s{n} : string)")).collect();
        format!("@export proc f (d : string) {params} = id d s0")
    };
    assert!(saxc::compile(&program(&export(400)), &Options::new()).is_ok());
    assert!(refusal(&export(401)).contains("more than 400 values"));
}

#[test]
fn a_wide_or_endless_pair_is_a_handle() {
    let text = "type a = int * int  type b = a * a  type c = b * b  type e = c * c  type wide = e * e
                type endless = endless * endless
                @export proc f (d : wide) (x : wide) = id d x  @export proc g (d : endless) (x : endless) = id d x";
    let loader = saxc::compile(&program(text), &Options::new().loader(true)).unwrap().loader.unwrap();
    assert!(loader.declarations.contains(r#""f": (x0: Handle<"wide">) => Handle<"wide">;"#));
    assert!(loader.declarations.contains(r#"Handle<"endless">"#));
}
