(* The part of Printf that needs other modules, which most programs are spared from reading. *)

let bprintf buffer (format : (_, Buffer.t, _) format) = format._run (fun s -> Buffer.add_string buffer s)
let _add = Buffer.add_string

let _quoted_string s = "\"" ^ String.escaped s ^ "\""
let _quoted_char c = "'" ^ Char.escaped c ^ "'"
let _uppercase = String.uppercase_ascii

let rec _unsigned_int64 base n =
  let digit = _sub "0123456789abcdef" (Int64.to_int (Int64.unsigned_rem n base)) 1 in
  match Int64.unsigned_div n base with 0L -> digit | rest -> _unsigned_int64 base rest ^ digit
let _unsigned_int base n = _unsigned_int64 base (Int64.logand (Int64.of_int n) 0xFFFF_FFFFL)
let _unsigned_int32 base n = _unsigned_int base (Int64.to_int (Int64.of_int32 n))

let _lexeme digits x =
  if x <> x then "nan"
  else if _is_finite x then _with_point (_general digits x)
  else if x > 0. then "infinity"
  else "neg_infinity"

let rec _group_digits s =
  let cut = _length s - 3 in
  if cut <= Printf._first_digit s then s else _group_digits (_sub s 0 cut) ^ "_" ^ _drop cut s
