(* The input of Scanf, with one character of lookahead, and the tokens that it reads. *)

exception Bad_input of string

type t = {
  name : string;
  channel : in_channel option;
  next : unit -> int;  (* A byte, or -1 at the end. *)
  token : Buffer.t;
  mutable ahead : int;  (* A byte, or -1 if none is held. *)
  mutable has_ended : bool;
  mutable chars : int;
  mutable lines : int;
  mutable tokens : int;
  mutable width : int;  (* How many more characters the token may take. *)
}

let create name channel next =
  { name; channel; next; token = Buffer.create 32; ahead = -1; has_ended = false; chars = 0;
    lines = 0; tokens = 0; width = 0 }

let fetch s =
  match s.next () with
  | -1 -> s.has_ended <- true
  | byte -> s.ahead <- byte; s.chars <- s.chars + 1; if byte = 10 then s.lines <- s.lines + 1
let at_end s = if s.ahead < 0 then fetch s; s.has_ended
let peek s = if at_end s then raise End_of_file else Char.unsafe_chr s.ahead
let consumed s = if s.ahead < 0 then s.chars else s.chars - 1
let skip s = s.ahead <- -1; s.width <- s.width - 1
let keep s = Buffer.add_char s.token (Char.unsafe_chr s.ahead); skip s
let take s = let text = Buffer.contents s.token in Buffer.clear s.token; s.tokens <- s.tokens + 1; text
let[@inline] sees s p = s.width > 0 && (not (at_end s)) && p (Char.unsafe_chr s.ahead)
let keeps s p = sees s p && (keep s; true)

let fail message = raise (Bad_input message)
let quoted c = "'" ^ Char.escaped c ^ "'"
let too_short what = fail ("scanning of " ^ what ^ " failed: the specified length was too short for token")
let mismatch wanted found = fail ("looking for " ^ quoted wanted ^ ", found " ^ quoted found)
let exactly s c = let found = peek s in if found = c then skip s else mismatch c found

let is_blank = function ' ' | '\t' | '\n' | '\r' -> true | _ -> false
let literal s = function
  | ' ' -> while (not (at_end s)) && is_blank (peek s) do skip s done
  | '\n' -> if peek s = '\r' then skip s; exactly s '\n'
  | c -> exactly s c

let more_digits s base =
  while sees s (fun c -> Char._digit c < base || c = '_') do if peek s = '_' then skip s else keep s done
let digits s base =
  if s.width = 0 then too_short (if base = 10 then "decimal digits" else "digits");
  let c = peek s in
  if Char._digit c >= base then begin
    let kind = match base with 2 -> "valid binary" | 8 -> "valid octal" | 10 -> "decimal" | _ -> "valid hexadecimal" in
    fail ("character " ^ quoted c ^ " is not a " ^ kind ^ " digit")
  end;
  more_digits s base
let sign s = match peek s with '+' | '-' -> keep s | _ -> ()
let is_letter letter c = Char.lowercase_ascii c = letter

(* The text of an integer, as int_of_string takes it. *)
let integer s letter =
  let prefixed prefix base = digits s base; prefix ^ take s in
  match letter with
  | 'x' | 'X' -> prefixed "0x" 16
  | 'o' -> prefixed "0o" 8
  | 'u' -> prefixed "0u" 10
  | _ ->
    sign s;
    if letter = 'd' || peek s <> '0' then digits s 10
    else begin
      keep s;
      if keeps s (is_letter 'x') then digits s 16
      else if keeps s (( = ) 'o') then digits s 8
      else if keeps s (( = ) 'b') then digits s 2
      else more_digits s 10
    end;
    take s

(* What follows the whole part of a float. It says whether there was any. *)
let fraction s base precision marker =
  let has_point = keeps s (( = ) '.') in
  if has_point then begin
    let beyond = max 0 (s.width - precision) in
    s.width <- s.width - beyond;
    if sees s (fun c -> Char._digit c < base) then more_digits s base;
    s.width <- s.width + beyond
  end;
  (keeps s (is_letter marker) && (sign s; digits s 10; true)) || has_point

let float s letter precision =
  let require is_there = if not is_there then fail "not a valid float in hexadecimal notation" in
  let word text = String.iter (fun c -> require (keeps s (is_letter c))) text in
  let hexadecimal () = more_digits s 16; fraction s 16 precision 'p' in
  (match letter with
   | 'h' | 'H' ->
     require (not (at_end s));
     sign s;
     if sees s (is_letter 'n') then word "nan" else if sees s (is_letter 'i') then word "infinity"
     else (word "0x"; ignore (hexadecimal ()))
   | 'F' ->
     let require is_there = if not is_there then fail "no dot or exponent part found in float token" in
     require (not (at_end s));
     sign s;
     require (sees s (fun c -> Char._digit c < 10));
     if keeps s (( = ) '0') && keeps s (is_letter 'x') then require (hexadecimal ())
     else (more_digits s 10; require (fraction s 10 precision 'e'))
   | _ -> sign s; more_digits s 10; ignore (fraction s 10 precision 'e'));
  float_of_string (take s)

let word s = while sees s (fun c -> not (is_blank c)) do keep s done; take s
let up_to s stop = while sees s (fun c -> c <> stop) do keep s done; if sees s (fun _ -> true) then skip s; take s
let among s set stop =
  while (not (at_end s)) && sees s (fun c -> set c && Some c <> stop) do keep s done;
  (match stop with Some c when not (at_end s) -> exactly s c | _ -> ());
  take s

let bool s =
  s.width <-
    (match peek s with 't' -> 4 | 'f' -> 5 | c -> fail ("the character " ^ quoted c ^ " cannot start a boolean"));
  match word s with "true" -> true | "false" -> false | text -> fail ("invalid boolean '" ^ text ^ "'")

let within s what =
  if s.width = 0 then too_short what
  else if at_end s then fail ("scanning of " ^ what ^ " failed: premature end of file occurred before end of token")
  else peek s

(* What follows a backslash. *)
let escape s =
  let illegal c = fail ("illegal escape character " ^ quoted c) in
  let digit base =
    s.ahead <- -1;
    let c = if at_end s then '\000' else peek s in
    if Char._digit c < base then Char._digit c else illegal c
  in
  let c =
    match within s "a Char" with
    | ('\\' | '\'' | '"') as c -> c
    | 'n' -> '\n'
    | 't' -> '\t'
    | 'b' -> '\b'
    | 'r' -> '\r'
    | 'x' -> let high = digit 16 in Char.chr ((16 * high) + digit 16)
    | '0' .. '9' as c ->
      let tens = (10 * Char._digit c) + digit 10 in
      let code = (10 * tens) + digit 10 in
      if code > 255 then fail ("bad character decimal encoding \\" ^ string_of_int code) else Char.chr code
    | c -> illegal c
  in
  Buffer.add_char s.token c;
  skip s

let quoted_char s =
  exactly s '\'';
  if within s "a Char" = '\\' then (skip s; escape s) else keep s;
  ignore (within s "a Char");
  exactly s '\'';
  (take s).[0]

let quoted_string s =
  let next () = within s "a String" in
  let skip_indent () = skip s; while next () = ' ' do skip s done in
  exactly s '"';
  while next () <> '"' do
    if peek s <> '\\' then keep s
    else begin
      skip s;
      match next () with
      | '\n' -> skip_indent ()
      | '\r' -> skip s; if next () = '\n' then skip_indent () else (Buffer.add_char s.token '\r'; skip s)
      | _ -> escape s
    end
  done;
  skip s;
  take s
