module Scanning = struct
  type in_channel = Scanner.t
  type scanbuf = in_channel
  type file_name = string

  let _reading name channel =
    Scanner.create name (Some channel) (fun () -> try input_byte channel with End_of_file -> -1)
  let stdin = _reading "-" stdin
  let stdib = stdin
  let open_in = function "-" -> stdin | path -> _reading path (open_in path)
  let open_in_bin = open_in and from_file = open_in and from_file_bin = open_in
  let close_in (s : in_channel) = Option.iter close_in s.channel
  let from_channel channel = _reading "unnamed Stdlib input channel" channel
  let from_function next =
    Scanner.create "unnamed function" None (fun () -> try Char.code (next ()) with End_of_file -> -1)
  let from_string text =
    let i = ref 0 in
    Scanner.create "unnamed character string" None (fun () ->
        if !i < String.length text then (incr i; Char.code text.[!i - 1]) else -1)

  let end_of_input = Scanner.at_end
  let beginning_of_input (s : in_channel) = s.chars = 0
  let name_of_input (s : in_channel) = s.name
end

type ('a, 'b, 'c, 'd) scanner = ('a, Scanning.in_channel, 'b, 'c, 'a -> 'd, 'd) format6 -> 'c
type ('a, 'b, 'c, 'd) scanner_opt = ('a, Scanning.in_channel, 'b, 'c, 'a -> 'd option, 'd) format6 -> 'c

exception Scan_failure of string

(* The set whose description starts at index i, and the index after its `]`. *)
let _char_set format i =
  let is_negated = format.[i] = '^' in
  let first = if is_negated then i + 1 else i in
  let char i =
    if format.[i] = '%' && (format.[i + 1] = '%' || format.[i + 1] = '@') then (format.[i + 1], i + 2)
    else (format.[i], i + 1)
  in
  let rec ranges found i =
    if format.[i] = ']' && i > first then
      ((fun c -> List.exists (fun (low, high) -> low <= c && c <= high) found <> is_negated), i + 1)
    else
      let low, i = char i in
      let high, i = if format.[i] = '-' && format.[i + 1] <> ']' then char (i + 1) else (low, i) in
      ranges ((low, high) :: found) i
  in
  ranges [] first

(* Reads what the format describes, which the compiler has checked, and gives the tokens. *)
let _read (s : Scanner.t) format readers =
  let at i = if i < String.length format then format.[i] else '\000' in
  let rec number i n =
    if Char._digit (at i) < 10 then number (i + 1) ((10 * max n 0) + Char._digit (at i)) else (n, i)
  in
  (* The character of an `@c` at index i, and the index after it. *)
  let stopper i =
    if at i <> '@' || i + 1 = String.length format || (at (i + 1) = '%' && at (i + 2) <> '%') then (None, i)
    else (Some (at (i + 1)), if at (i + 1) = '%' then i + 3 else i + 2)
  in
  let rec from i readers =
    if i = String.length format then []
    else if format.[i] <> '%' then (Scanner.literal s format.[i]; from (i + 1) readers)
    else
      let is_ignored = at (i + 1) = '_' in
      let rec after_flags i = match at i with '_' | '-' | '+' | ' ' | '#' -> after_flags (i + 1) | _ -> i in
      let width, i = number (after_flags (i + 1)) (-1) in
      let precision, i = if at i = '.' then number (i + 1) 0 else (max_int, i) in
      s.width <- (if width < 0 then max_int else width);
      match at i, readers with
      | (('%' | '@') as c), _ -> Scanner.exactly s c; from (i + 1) readers
      | ',', _ -> from (i + 1) readers
      | '!', _ -> if Scanner.at_end s then from (i + 1) readers else Scanner.fail "end of input not found"
      | 'r', read :: readers -> read s; from (i + 1) readers
      | letter, _ ->
        let token, i = conversion letter precision (i + 1) in
        if is_ignored then from i readers else token :: from i readers
  and conversion letter precision i =
    match letter, at i with
    | 'l', ('d' | 'i' | 'u' | 'x' | 'X' | 'o' as kind) -> (Int32_ (Int32.of_string (Scanner.integer s kind)), i + 1)
    | 'L', ('d' | 'i' | 'u' | 'x' | 'X' | 'o' as kind) -> (Int64_ (Int64.of_string (Scanner.integer s kind)), i + 1)
    | 'n', ('d' | 'i' | 'u' | 'x' | 'X' | 'o' as kind) ->
      (Nativeint_ (Nativeint.of_string (Scanner.integer s kind)), i + 1)
    | ('d' | 'i' | 'u' | 'x' | 'X' | 'o'), _ -> (Int_ (int_of_string (Scanner.integer s letter)), i)
    | ('f' | 'F' | 'e' | 'E' | 'g' | 'G' | 'h' | 'H'), _ -> (Float_ (Scanner.float s letter precision), i)
    | 's', _ ->
      (match stopper i with Some c, i -> (String_ (Scanner.up_to s c), i) | None, i -> (String_ (Scanner.word s), i))
    | '[', _ ->
      let set, i = _char_set format i in
      let stop, i = stopper i in
      (String_ (Scanner.among s set stop), i)
    | 'S', _ -> (String_ (Scanner.quoted_string s), i)
    | 'c', _ -> let c = Scanner.peek s in if s.width > 0 then (Scanner.skip s; ignore (Scanner.take s)); (Char_ c, i)
    | 'C', _ -> (Char_ (Scanner.quoted_char s), i)
    | ('b' | 'B'), _ -> (Bool_ (Scanner.bool s), i)
    | 'l', _ -> (Int_ s.lines, i)
    | 'n', _ -> (Int_ (Scanner.consumed s), i)
    | ('N' | 'L'), _ -> (Int_ s.tokens, i)
    | _ ->
      invalid_arg
        ("scanf: bad conversion \"%" ^ _string_of_char letter ^ "\" in format \"" ^ String.escaped format ^ "\"")
  in
  Buffer.clear s.token;
  from 0 readers

let _scan_with s format ~failed ~succeeded =
  Option.get format._scan (fun readers apply receiver ->
      match _read s format._source readers with
      | exception Scanner.Bad_input message -> failed s (Scan_failure message)
      | exception ((Scan_failure _ | Failure _ | End_of_file) as e) -> failed s e
      | tokens ->
        let rest = ref tokens in
        succeeded (apply (fun () -> let token = List.hd !rest in rest := List.tl !rest; token) receiver))

let _bad_input s = function
  | Scan_failure message | Scanner.Bad_input message | Failure message ->
    raise (Scan_failure ("scanf: bad input at char number " ^ string_of_int (Scanner.consumed s) ^ ": " ^ message))
  | e -> raise e

let kscanf s failed format = _scan_with s format ~failed ~succeeded:(fun x -> x)
let ksscanf text failed format = kscanf (Scanning.from_string text) failed format
let bscanf s format = kscanf s _bad_input format
let sscanf text format = bscanf (Scanning.from_string text) format
let scanf format = bscanf Scanning.stdin format
let bscanf_opt s format = _scan_with s format ~failed:(fun _ _ -> None) ~succeeded:Option.some
let sscanf_opt text format = bscanf_opt (Scanning.from_string text) format
let scanf_opt format = bscanf_opt Scanning.stdin format

(* Each channel keeps one scanner, so that no lookahead is lost between calls. *)
let _scanners : (_file * Scanner.t) list ref = ref []
let _scanner_of channel =
  match List.assq_opt channel._reads !_scanners with
  | Some s -> s
  | None -> let s = Scanning.from_channel channel in _scanners := (channel._reads, s) :: !_scanners; s
let kfscanf channel failed format = kscanf (_scanner_of channel) failed format
let fscanf channel format = bscanf (_scanner_of channel) format

let unescaped text =
  let s = Scanning.from_string ("\"" ^ text ^ "\"") in
  s.width <- max_int;
  try let result = Scanner.quoted_string s in if Scanner.at_end s then result else Scanner.fail "end of input not found"
  with e -> _bad_input s e
