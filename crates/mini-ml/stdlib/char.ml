type t = char

let code = int_of_char and unsafe_chr = _char
let chr n = if n < 0 || n > 255 then invalid_arg "Char.chr" else _char n
let lowercase_ascii = function 'A' .. 'Z' as c -> _char (code c + 32) | c -> c
let uppercase_ascii = function 'a' .. 'z' as c -> _char (code c - 32) | c -> c
let lowercase = lowercase_ascii and uppercase = uppercase_ascii
let compare a b = code a - code b
let equal : char -> char -> bool = ( = )

let escaped = function
  | '\'' -> "\\'"
  | '\\' -> "\\\\"
  | '\n' -> "\\n"
  | '\t' -> "\\t"
  | '\r' -> "\\r"
  | '\b' -> "\\b"
  | ' ' .. '~' as c -> _string_of_char c
  | c -> "\\" ^ _sub (string_of_int (1000 + code c)) 1 3
