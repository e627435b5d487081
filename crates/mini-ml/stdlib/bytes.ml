type t = bytes

external length : t -> int = "%bytes_length"
external get : t -> int -> char = "%bytes_safe_get"
external set : t -> int -> char -> unit = "%bytes_safe_set"
external unsafe_get : t -> int -> char = "%bytes_unsafe_get"
external unsafe_set : t -> int -> char -> unit = "%bytes_unsafe_set"
external unsafe_fill : t -> int -> int -> char -> unit = "_bytes_fill_"

let _slice b start n = let part = _new_bytes n '\000' in _copy_bytes part 0 b start n; part

include Text.Make (struct
  type t = bytes
  let length = length and get = get and unsafe_get = unsafe_get and slice = _slice and copy_into = _copy_bytes
  let of_fresh b = b
end)

let create n = make n '\000'
let empty = _new_bytes 0 '\000'
let copy b = _slice b 0 (length b)
let of_string s = let b = _new_bytes (_length s) '\000' in _copy_string b 0 s 0 (_length s); b
let to_string = _freeze
let unsafe_of_string = of_string and unsafe_to_string = to_string
let sub_string b start n =
  if _outside start n (length b) then invalid_arg "String.sub / Bytes.sub" else _string_of_bytes b start n

let unsafe_blit source from target start n = _copy_bytes target start source from n
let unsafe_blit_string source from target start n = _copy_string target start source from n
let fill b start n c =
  if _outside start n (length b) then invalid_arg "String.fill / Bytes.fill" else unsafe_fill b start n c
let blit source from target start n =
  if _outside from n (length source) || _outside start n (length target) then invalid_arg "Bytes.blit"
  else _copy_bytes target start source from n
let blit_string source from target start n =
  if _outside from n (_length source) || _outside start n (length target) then
    invalid_arg "String.blit / Bytes.blit_string"
  else _copy_string target start source from n

let cat a b =
  let both = create (length a + length b) in
  _copy_bytes both 0 a 0 (length a);
  _copy_bytes both (length a) b 0 (length b);
  both
let extend b left right =
  let add x y = if x < 0 = (y < 0) && x + y < 0 <> (x < 0) then invalid_arg "Bytes.extend" else x + y in
  let wider = create (add (add (length b) left) right) in
  let from = max 0 (-left) and start = max 0 left in
  let n = min (length b - from) (length wider - start) in
  if n > 0 then blit b from wider start n;
  wider

let equal (a : t) b = a = b
let compare (a : t) b = compare a b

(* Tests the whole range first, so that a bad index changes nothing. *)
let _room b i n = if _outside i n (length b) then invalid_arg "index out of bounds"
let _put b i n = unsafe_set b i (_char (n land 255))
let set_uint8 b i n = set b i (_char (n land 255))
let set_uint16_le b i n = _room b i 2; _put b i n; _put b (i + 1) (n asr 8)
let set_uint16_be b i n = _room b i 2; _put b i (n asr 8); _put b (i + 1) n
let set_int32_le b i n =
  let n = Int32.to_int n in
  _room b i 4; _put b i n; _put b (i + 1) (n asr 8); _put b (i + 2) (n asr 16); _put b (i + 3) (n asr 24)
let set_int32_be b i n =
  let n = Int32.to_int n in
  _room b i 4; _put b i (n asr 24); _put b (i + 1) (n asr 16); _put b (i + 2) (n asr 8); _put b (i + 3) n
let _high n = Int64.to_int32 (Int64.shift_right n 32)
let set_int64_le b i n = _room b i 8; set_int32_le b i (Int64.to_int32 n); set_int32_le b (i + 4) (_high n)
let set_int64_be b i n = _room b i 8; set_int32_be b i (_high n); set_int32_be b (i + 4) (Int64.to_int32 n)
let set_int8 = set_uint8 and set_int16_le = set_uint16_le and set_int16_be = set_uint16_be
let set_uint16_ne = set_uint16_le and set_int16_ne = set_uint16_le
let set_int32_ne = set_int32_le and set_int64_ne = set_int64_le

let _encode encode size put b i u =
  _room b i 1;
  if i + size u > length b then 0 else (encode (fun offset unit -> put b (i + offset) unit) u; size u)
let set_utf_8_uchar b i u =
  if i = length b && Uchar.utf_8_byte_length u > 1 then 0
  else _encode Utf.encode_8 Uchar.utf_8_byte_length set_uint8 b i u
let set_utf_16le_uchar b i u = _encode Utf.encode_16 Uchar.utf_16_byte_length set_uint16_le b i u
let set_utf_16be_uchar b i u = _encode Utf.encode_16 Uchar.utf_16_byte_length set_uint16_be b i u
