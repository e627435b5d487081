(* What the compiler itself refers to, beside Stdlib. *)

(* As much of an exception's argument as OCaml prints. *)
type argument = Int of int | String of string | Float of string | Other

(* Printing a float takes much code, so this is called only if some exception may hold one. *)
let show_float x = string_of_float x

external uncaught : exn -> 'a = "Printexc._uncaught"
