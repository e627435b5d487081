type t = string

let length = _length and get = _get and unsafe_get = _get and cat = ( ^ ) and empty = ""
let make n c = _string_of_chars (_array n c)
let init n f = _string_of_chars (Array.init n f)
let copy (s : string) = s
let sub s start n = if start < 0 || n < 0 || start > length s - n then invalid_arg "String.sub" else _sub s start n
let _chars s = Array.init (length s) (fun i -> get s i)
let to_bytes s = { _bytes = _chars s }
let of_bytes b = _string_of_chars b._bytes

let _blit s from chars start n = for i = 0 to n - 1 do chars.(start + i) <- get s (from + i) done
let blit s from b start n = _blit s from b._bytes start n
let concat separator = function
  | [] -> ""
  | first :: others ->
    let rec total n = function [] -> n | s :: rest -> total (n + length separator + length s) rest in
    let chars = _array (total (length first) others) ' ' in
    let put at s = _blit s 0 chars at (length s); at + length s in
    let rec fill at = function [] -> () | s :: rest -> fill (put (put at separator) s) rest in
    fill (put 0 first) others;
    _string_of_chars chars

let iter f s = for i = 0 to length s - 1 do (f (get s i) : unit) done
let iteri f s = for i = 0 to length s - 1 do (f i (get s i) : unit) done
let map f s = init (length s) (fun i -> f (get s i))
let mapi f s = init (length s) (fun i -> f i (get s i))
let fold_left f acc s =
  let rec from i acc = if i = length s then acc else from (i + 1) (f acc (get s i)) in
  from 0 acc
let fold_right f s acc =
  let rec from i acc = if i < 0 then acc else from (i - 1) (f (get s i) acc) in
  from (length s - 1) acc
let exists p s = let rec from i = i < length s && (p (get s i) || from (i + 1)) in from 0
let for_all p s = not (exists (fun c -> not (p c)) s)
let to_seq s = Seq._indexed (length s) (fun i -> get s i)
let to_seqi s = Seq._indexed (length s) (fun i -> (i, get s i))
let of_seq s = _string_of_chars (Array.of_seq s)

let rec index_from_opt s i c = if i = length s then None else if get s i = c then Some i else index_from_opt s (i + 1) c
let rec rindex_from_opt s i c = if i = -1 then None else if get s i = c then Some i else rindex_from_opt s (i - 1) c
let _found = function Some i -> i | None -> _not_found "String.index"
let index_opt s c = index_from_opt s 0 c
let rindex_opt s c = rindex_from_opt s (length s - 1) c
let index s c = _found (index_opt s c)
let rindex s c = _found (rindex_opt s c)
let index_from s i c = _found (index_from_opt s i c)
let rindex_from s i c = _found (rindex_from_opt s i c)
let contains_from s i c = index_from_opt s i c <> None
let contains s c = contains_from s 0 c

let split_on_char separator s =
  let rec from start =
    match index_from_opt s start separator with
    | Some i -> let part = _sub s start (i - start) in part :: from (i + 1)
    | None -> [_sub s start (length s - start)]
  in
  from 0
let trim s =
  let is_blank i = match get s i with ' ' | '\012' | '\n' | '\r' | '\t' -> true | _ -> false in
  let rec between i j =
    if i < j && is_blank i then between (i + 1) j
    else if i < j && is_blank (j - 1) then between i (j - 1)
    else _sub s i (j - i)
  in
  between 0 (length s)
let escaped s =
  let escape = function '"' -> "\\\"" | '\'' -> "'" | c -> Char.escaped c in
  concat "" (fold_right (fun c parts -> escape c :: parts) s [])

let uppercase_ascii s = map Char.uppercase_ascii s
let lowercase_ascii s = map Char.lowercase_ascii s
let capitalize_ascii s = mapi (fun i c -> if i = 0 then Char.uppercase_ascii c else c) s
let uncapitalize_ascii s = mapi (fun i c -> if i = 0 then Char.lowercase_ascii c else c) s
let uppercase = uppercase_ascii and lowercase = lowercase_ascii
let capitalize = capitalize_ascii and uncapitalize = uncapitalize_ascii

let equal : string -> string -> bool = ( = )
let compare : string -> string -> int = compare
