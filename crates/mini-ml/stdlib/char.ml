type t = char

external code : t -> int = "%identity"
external unsafe_chr : int -> t = "%identity"
external hash : t -> int = "Hashing.hash"
external seeded_hash : int -> t -> int = "Hashing.seeded_hash"

let chr n = if n < 0 || n > 255 then invalid_arg "Char.chr" else _char n
let lowercase_ascii = function 'A' .. 'Z' as c -> _char (code c + 32) | c -> c
let uppercase_ascii = function 'a' .. 'z' as c -> _char (code c - 32) | c -> c
let lowercase = function '\192' .. '\214' | '\216' .. '\222' as c -> _char (code c + 32) | c -> lowercase_ascii c
let uppercase = function '\224' .. '\246' | '\248' .. '\254' as c -> _char (code c - 32) | c -> uppercase_ascii c
let compare a b = code a - code b
let equal (a : t) b = a = b

let escaped = function
  | '\'' -> "\\'"
  | '\\' -> "\\\\"
  | '\n' -> "\\n"
  | '\t' -> "\\t"
  | '\r' -> "\\r"
  | '\b' -> "\\b"
  | ' ' .. '~' as c -> _string_of_char c
  | c -> "\\" ^ _sub (string_of_int (1000 + code c)) 1 3

(* The value of a digit in any base up to 16, and 16 for any other character. *)
let _digit = function
  | '0' .. '9' as c -> code c - 48
  | 'a' .. 'f' as c -> code c - 87
  | 'A' .. 'F' as c -> code c - 55
  | _ -> 16
