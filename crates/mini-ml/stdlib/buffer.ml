type t = { mutable _bytes : bytes; mutable _used : int; _initial : int }

let create n =
  let n = if n < 1 then 1 else if n > _max_length then _max_length else n in
  { _bytes = _new_bytes n '\000'; _used = 0; _initial = n }
let length b = b._used
let clear b = b._used <- 0
let reset b = b._used <- 0; if Bytes.length b._bytes > b._initial then b._bytes <- _new_bytes b._initial '\000'
let truncate b n = if n < 0 || n > b._used then invalid_arg "Buffer.truncate" else b._used <- n

let contents b = _string_of_bytes b._bytes 0 b._used
let to_bytes b = Bytes._slice b._bytes 0 b._used
let sub b start n = if _outside start n b._used then invalid_arg "Buffer.sub" else _string_of_bytes b._bytes start n
let nth b i = if i < 0 || i >= b._used then invalid_arg "Buffer.nth" else Bytes.unsafe_get b._bytes i
let blit b from target start n =
  if _outside from n b._used || _outside start n (Bytes.length target) then invalid_arg "Buffer.blit"
  else _copy_bytes target start b._bytes from n
let output_buffer channel b = output_string channel (contents b)

let[@inline never] _grow b more =
  if more > _max_length - b._used then failwith "Buffer.add: cannot grow buffer";
  let wider = _new_bytes (min _max_length (max (b._used + more) (2 * Bytes.length b._bytes))) '\000' in
  _copy_bytes wider 0 b._bytes 0 b._used;
  b._bytes <- wider

(* Makes room for n more bytes, and gives their place. *)
let[@inline] _claim b n =
  let at = b._used in
  if at + n > Bytes.length b._bytes then _grow b n;
  b._used <- at + n;
  at

let[@inline never] _grow_for_char b c = let at = _claim b 1 in Bytes.unsafe_set b._bytes at c
let[@inline] add_char b c =
  let at = b._used and bytes = b._bytes in
  if at < Bytes.length bytes then (Bytes.unsafe_set bytes at c; b._used <- at + 1) else _grow_for_char b c
let add_string b s = let at = _claim b (_length s) in _copy_string b._bytes at s 0 (_length s)
let add_substring b s start n =
  if _outside start n (_length s) then invalid_arg "Buffer.add_substring/add_subbytes";
  let at = _claim b n in
  _copy_string b._bytes at s start n
let add_subbytes b bytes start n =
  if _outside start n (Bytes.length bytes) then invalid_arg "Buffer.add_substring/add_subbytes";
  let at = _claim b n in
  _copy_bytes b._bytes at bytes start n
let add_bytes b bytes = add_subbytes b bytes 0 (Bytes.length bytes)
let add_buffer b other = add_subbytes b other._bytes 0 other._used
let add_channel b channel n =
  if n < 0 || n > _max_length then invalid_arg "Buffer.add_channel";
  let stop = b._used + n in
  if stop > Bytes.length b._bytes then _grow b n;
  while b._used < stop do
    match input channel b._bytes b._used (stop - b._used) with 0 -> raise End_of_file | got -> b._used <- b._used + got
  done

let[@inline] _add size set b x = let at = _claim b size in set b._bytes at x
let add_uint8 b n = _add 1 Bytes.set_uint8 b n
let add_uint16_le b n = _add 2 Bytes.set_uint16_le b n
let add_uint16_be b n = _add 2 Bytes.set_uint16_be b n
let add_int32_le b n = _add 4 Bytes.set_int32_le b n
let add_int32_be b n = _add 4 Bytes.set_int32_be b n
let add_int64_le b n = _add 8 Bytes.set_int64_le b n
let add_int64_be b n = _add 8 Bytes.set_int64_be b n
let add_int8 = add_uint8 and add_int16_le = add_uint16_le and add_int16_be = add_uint16_be
let add_uint16_ne = add_uint16_le and add_int16_ne = add_uint16_le
let add_int32_ne = add_int32_le and add_int64_ne = add_int64_le
let add_utf_8_uchar b u = Utf.encode_8 (fun _ unit -> add_uint8 b unit) u
let add_utf_16le_uchar b u = Utf.encode_16 (fun _ unit -> add_uint16_le b unit) u
let add_utf_16be_uchar b u = Utf.encode_16 (fun _ unit -> add_uint16_be b unit) u

let add_substitute b f s =
  let n = _length s in
  let rec matching opening closing depth i =
    if i >= n then raise Not_found
    else if s.[i] = closing && depth = 0 then i
    else matching opening closing
      (if s.[i] = opening then depth + 1 else if s.[i] = closing then depth - 1 else depth) (i + 1)
  in
  let rec name_end i =
    match if i < n then s.[i] else ' ' with 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' -> name_end (i + 1) | _ -> i
  in
  let rec from i =
    if i < n then
      match s.[i] with
      | '\\' when i + 1 < n -> if s.[i + 1] <> '$' then add_char b '\\'; add_char b s.[i + 1]; from (i + 2)
      | '$' when i + 1 = n -> raise Not_found
      | '$' when s.[i + 1] = '(' -> let stop = matching '(' ')' 0 (i + 2) in replace (i + 2) stop (stop + 1)
      | '$' when s.[i + 1] = '{' -> let stop = matching '{' '}' 0 (i + 2) in replace (i + 2) stop (stop + 1)
      | '$' -> let stop = name_end (i + 2) in replace (i + 1) stop stop
      | c -> add_char b c; from (i + 1)
  and replace start stop next = add_string b (f (_sub s start (stop - start))); from next in
  from 0

let to_seq b = Seq._indexed (fun () -> b._used) (fun i -> nth b i) 0
let to_seqi b = Seq._indexed (fun () -> b._used) (fun i -> (i, nth b i)) 0
let add_seq b chars = Seq.iter (fun c -> add_char b c) chars
let of_seq chars = let b = create 32 in add_seq b chars; b
