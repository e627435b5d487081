(* UTF-8 and UTF-16, over functions that get or put one code unit. An invalid sequence is skipped as far as it
   could have begun a valid one, as Unicode recommends. *)

let decoded n code = Uchar.utf_decode n (Uchar.unsafe_of_int code)

let decode_8 get length i =
  let rec continue size n code low high =
    if n = size then decoded n code
    else
      let byte = if i + n < length then get (i + n) else 0 in
      if byte < low || byte > high then Uchar.utf_decode_invalid n
      else continue size (n + 1) ((code lsl 6) lor (byte land 0x3F)) 0x80 0xBF
  in
  let first = get i in
  if first < 0x80 then decoded 1 first
  else if first < 0xC2 || first > 0xF4 then Uchar.utf_decode_invalid 1
  else if first < 0xE0 then continue 2 1 (first land 0x1F) 0x80 0xBF
  else if first < 0xF0 then
    continue 3 1 (first land 0xF) (if first = 0xE0 then 0xA0 else 0x80) (if first = 0xED then 0x9F else 0xBF)
  else continue 4 1 (first land 7) (if first = 0xF0 then 0x90 else 0x80) (if first = 0xF4 then 0x8F else 0xBF)

let decode_16 get length i =
  if i >= 0 && i = length - 1 then Uchar.utf_decode_invalid 1
  else
    let first = get i in
    if first < 0xD800 || first > 0xDFFF then decoded 2 first
    else if first > 0xDBFF then Uchar.utf_decode_invalid 2
    else if i + 4 > length then Uchar.utf_decode_invalid (length - i)
    else
      let second = get (i + 2) in
      if second < 0xDC00 || second > 0xDFFF then Uchar.utf_decode_invalid 2
      else decoded 4 (0x10000 + ((first land 0x3FF) lsl 10) + (second land 0x3FF))

let is_valid decode length =
  let rec from i =
    i >= length || let d = decode i in Uchar.utf_decode_is_valid d && from (i + Uchar.utf_decode_length d)
  in
  from 0

(* `put` takes the offset in bytes, and the unit. *)
let encode_8 put u : unit =
  let code = Uchar.to_int u and last = Uchar.utf_8_byte_length u - 1 in
  put 0 (if last = 0 then code else ((0xFF80 lsr last) land 0xFF) lor (code lsr (6 * last)));
  for i = 1 to last do put i (0x80 lor ((code lsr (6 * (last - i))) land 0x3F)) done
let encode_16 put u : unit =
  let code = Uchar.to_int u in
  if code < 0x10000 then put 0 code
  else (put 0 (0xD800 lor ((code - 0x10000) lsr 10)); put 2 (0xDC00 lor (code land 0x3FF)))
