type t = { mutable _chars : char array; mutable _used : int }

let create n = { _chars = _array (max n 1) ' '; _used = 0 }
let length b = b._used
let clear b = b._used <- 0
let reset = clear
let truncate b n = if n < 0 || n > b._used then invalid_arg "Buffer.truncate" else b._used <- n
let sub b start n =
  if start + n > b._used then invalid_arg "Buffer.sub" else _string_of_chars (Array.sub b._chars start n)
let contents b = sub b 0 b._used
let to_bytes b = { _bytes = Array.sub b._chars 0 b._used }
let nth b i = if i >= b._used then invalid_arg "Buffer.nth" else b._chars.(i)

let _grow b = b._chars <- Array.append b._chars b._chars
let add_char b c =
  if b._used = Array.length b._chars then _grow b;
  b._chars.(b._used) <- c;
  b._used <- b._used + 1
let add_substring b s start n = for i = start to start + n - 1 do add_char b (_get s i) done
let add_string b s = add_substring b s 0 (_length s)
let add_bytes b bytes = Array.iter (add_char b) bytes._bytes
let add_buffer b other = add_string b (contents other)
let output_buffer channel b = output_string channel (contents b)
