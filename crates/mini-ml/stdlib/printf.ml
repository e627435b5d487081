(* The compiler turns a format into calls of the helpers below, and of those in numerals.ml and
   printf_extras.ml. It also expands `printf "literal"` and its like in place, so the first
   definitions serve only formats that are passed around. *)

let ksprintf k (format : (_, unit, _) format) = format._run k
let sprintf format = ksprintf (fun s -> s) format
let fprintf channel (format : (_, out_channel, _) format) = format._run (fun s -> output_string channel s)
let printf format = fprintf stdout format
let eprintf format = fprintf stderr format
let ifprintf _ (format : (_, _, _) format) = format._run ignore

let _format run = { _run = run }
let _stdout = stdout and _stderr = stderr and _print = print_string and _output = output_string
let _concat = ( ^ )

external _string : string -> string = "%identity"
external _int32 : int32 -> string = "_show_"
external _int64 : int64 -> string = "_show_"
let _int = string_of_int and _bool = string_of_bool and _char = _string_of_char

let _filler n c = _string_of_chars (_array (max n 0) c)
let _align_left width s = s ^ _filler (abs width - _length s) ' '
let _align_right width s = if width < 0 then _align_left width s else _filler (width - _length s) ' ' ^ s
let _signed sign s = if _get s 0 = '-' then s else sign ^ s
let _prefixed prefix s = if s = "0" then s else prefix ^ s

let _first_digit s =
  match _get s 0 with
  | '-' | '+' | ' ' -> 1
  | '0' when _length s > 1 && (_get s 1 = 'x' || _get s 1 = 'X') -> 2
  | _ -> 0
let _zeros count s = let at = _first_digit s in _sub s 0 at ^ _filler count '0' ^ _drop at s
let _min_digits digits s = _zeros (digits - _length s + _first_digit s) s
let _pad_with_zeros width s = if width < 0 then _align_left width s else _zeros (width - _length s) s
