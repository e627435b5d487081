(* What the compiler itself refers to, beside Stdlib. *)

(* As much of an exception's argument as OCaml prints. *)
type argument = Int of int | String of string | Float of float | Other

external uncaught : exn -> 'a = "Printexc._uncaught"
