(* What exists before Stdlib. The compiler knows these types, and the first four exceptions, by their order. *)

type int
type char
type string
type bytes
type float
type int32
type int64
type nativeint
type 'a array
type unit
type bool = false | true
type 'a list = [] | ( :: ) of 'a * 'a list
type 'a option = None | Some of 'a
type exn = ..

exception Match_failure of (string * int * int)
exception Assert_failure of (string * int * int)
exception Invalid_argument of string
exception Division_by_zero
exception Failure of string
exception Not_found
exception Out_of_memory
exception Stack_overflow
exception Sys_error of string
exception End_of_file
exception Sys_blocked_io
exception Undefined_recursive_module of (string * int * int)

(* The meaning of [a.(i)] and [s.[i]] within the library, whose modules cannot name themselves. *)
external _array_get : 'a array -> int -> 'a = "%array_safe_get"
external _array_set : 'a array -> int -> 'a -> unit = "%array_safe_set"
external _string_get : string -> int -> char = "%string_safe_get"
external _bytes_set : bytes -> int -> char -> unit = "%bytes_safe_set"
