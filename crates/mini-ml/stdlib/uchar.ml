include (struct
  type t = int
  let unsafe_of_int n = n
  let to_int u = u
end : sig
  type t
  val unsafe_of_int : int -> t
  val to_int : t -> int
end)

external _show : string -> int -> int -> char -> int -> string = "Formats.int"

let min = unsafe_of_int 0 and max = unsafe_of_int 0x10FFFF
let bom = unsafe_of_int 0xFEFF and rep = unsafe_of_int 0xFFFD

let is_valid n = (0 <= n && n <= 0xD7FF) || (0xE000 <= n && n <= 0x10FFFF)
let of_int n =
  if is_valid n then unsafe_of_int n else invalid_arg (_show "" 0 (-1) 'X' n ^ " is not an Unicode scalar value")
let succ u =
  match to_int u with
  | 0x10FFFF -> invalid_arg "U+10FFFF has no successor"
  | n -> unsafe_of_int (if n = 0xD7FF then 0xE000 else n + 1)
let pred u =
  match to_int u with
  | 0 -> invalid_arg "U+0000 has no predecessor"
  | n -> unsafe_of_int (if n = 0xE000 then 0xD7FF else n - 1)

let is_char u = to_int u < 256
let of_char c = unsafe_of_int (Char.code c)
let unsafe_to_char u = Char.unsafe_chr (to_int u)
let to_char u =
  if is_char u then unsafe_to_char u
  else invalid_arg ("U+" ^ _show "" 0 4 'X' (to_int u) ^ " is not a latin1 character")
let equal a b = to_int a = to_int b
let compare a b = compare (to_int a) (to_int b)
let hash u = to_int u
let seeded_hash seed u = Int.seeded_hash seed (to_int u)

let utf_8_byte_length u =
  let n = to_int u in if n < 0x80 then 1 else if n < 0x800 then 2 else if n < 0x10000 then 3 else 4
let utf_16_byte_length u = if to_int u < 0x10000 then 2 else 4

type utf_decode = { _valid : bool; _length : int; _uchar : t }

let utf_decode n u = { _valid = true; _length = n; _uchar = u }
let utf_decode_invalid n = { _valid = false; _length = n; _uchar = rep }
let utf_decode_is_valid d = d._valid
let utf_decode_length d = d._length
let utf_decode_uchar d = d._uchar
