(* A program is given no arguments and no environment. *)
let argv = [| "a.out" |]
let getenv_opt (_ : string) : string option = None
let word_size = 32 and int_size = 32
let max_array_length = 0xFFF_FFFF and max_string_length = 0xFFF_FFFF
let opaque_identity x = x
let interactive = ref false
