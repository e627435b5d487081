(* The steps of OCaml's hash, which are MurmurHash3's. The compiler generates the walk over each type. *)

open Int32

external string_byte : string -> int -> char = "%string_unsafe_get"
external bytes_byte : bytes -> int -> char = "%bytes_unsafe_get"

let rotate x n = logor (shift_left x n) (shift_right_logical x (32 - n))
let[@inline] mix h word =
  add (mul (rotate (logxor h (mul (rotate (mul word 0xCC9E2D51l) 15) 0x1B873593l)) 13) 5l) 0xE6546B64l

let low = Int64.to_int32
let high n = low (Int64.shift_right n 32)
let mix_int64 h n = mix h (logxor (low n) (high n))
let mix_word h n = mix h (logxor (logxor (low n) (high n)) (low (Int64.shift_right n 63)))
let mix_nativeint h n = mix_word h (Int64.of_nativeint n)
let mix_int h n = mix_word h (Int64.succ (Int64.shift_left (Int64.of_int n) 1))
let mix_float h x =
  let bits = if x <> x then 0x7FF0_0000_0000_0001L else _bits_of_float (x +. 0.) in
  mix (mix h (low bits)) (high bits)

let[@inline] mix_text h n get text =
  let byte i shift = shift_left (of_int (int_of_char (get text i))) shift in
  let rec words i h =
    if i + 3 < n then
      words (i + 4) (mix h (logor (logor (byte i 0) (byte (i + 1) 8)) (logor (byte (i + 2) 16) (byte (i + 3) 24))))
    else if i < n then
      let second = if i + 1 < n then byte (i + 1) 8 else 0l and third = if i + 2 < n then byte (i + 2) 16 else 0l in
      mix h (logor (byte i 0) (logor second third))
    else h
  in
  logxor (words 0 h) (of_int n)
let mix_string h s = mix_text h (_length s) string_byte s
let mix_bytes h b = mix_text h (_bytes_length b) bytes_byte b

let finish h =
  let h = mul (logxor h (shift_right_logical h 16)) 0x85EBCA6Bl in
  let h = mul (logxor h (shift_right_logical h 13)) 0xC2B2AE35l in
  to_int (logand (logxor h (shift_right_logical h 16)) 0x3FFF_FFFFl)

external walk : int -> int -> int32 -> 'a -> int32 = "%hash"

let seeded_hash_param meaningful total seed x = finish (walk meaningful total (of_int seed) x)
let seeded_hash seed x = finish (walk 10 100 (of_int seed) x)
let hash x = finish (walk 10 100 0l x)
