(* Prints the pieces of a format through Layout, and obeys the `@` directives in its literal text. *)

type Layout.stag += String_tag of string

let print p s = Layout.text p (String.length s) s
let break p spaces offset = Layout.break p (Break (("", spaces, ""), ("", offset, ""))) spaces
let flush (p : Layout.t) ~newline = Layout.drain p ~newline; p.out.out_flush ()

let words s = List.filter (fun word -> word <> "") (String.split_on_char ' ' s)

let open_box p description =
  let s = String.trim description in
  let rec name_end i = if i < String.length s && s.[i] >= 'a' && s.[i] <= 'z' then name_end (i + 1) else i in
  let invalid () = failwith ("invalid box description \"" ^ String.escaped description ^ "\"") in
  let stop = name_end 0 in
  let box : Layout.box =
    match String.sub s 0 stop with
    | "" | "b" -> Structural
    | "h" -> Horizontal
    | "v" -> Vertical
    | "hv" -> All_or_none
    | "hov" -> Packing
    | _ -> invalid ()
  in
  match if stop = String.length s then Some 0 else int_of_string_opt (String.trim (String._drop stop s)) with
  | Some offset -> Layout.open_box p box offset
  | None -> invalid ()

(* The text between a `<` at index i and the next `>`, which conversions may be part of, with the literal, the
   index and the pieces that follow it. *)
let bracketed render s i pieces =
  let rec from text s i pieces =
    match String.index_from_opt s i '>' with
    | Some stop -> Some (text ^ String.sub s i (stop - i), s, stop + 1, pieces)
    | None -> next (text ^ String._drop i s) pieces
  and next text = function
    | [] -> None
    | Literal_ s :: rest -> from text s 0 rest
    | Data_ s :: rest -> next (text ^ s) rest
    | Call_ f :: rest -> next (text ^ render f) rest
    | Flush_ :: rest -> next text rest
  in
  if i < String.length s && s.[i] = '<' then from "" s (i + 1) pieces else None

(* The integers between a `<` at index i and the next `>`, and the index after it. *)
let numbers s i =
  match bracketed (fun _ -> "") s i [] with
  | Some (text, _, next, _) -> (List.map int_of_string_opt (words text), next)
  | None -> ([], i)

(* `call` runs the function of a `%a` or `%t`, and `render` gives its text. `size` is the width that `@<n>` has
   set for the next item. *)
let run p ~call ~render pieces =
  let text size s = match size with Some size -> Layout.text p size s | None -> print p s in
  let rec next size = function
    | [] -> ()
    | Literal_ s :: rest -> literal size s 0 rest
    | Data_ s :: rest -> text size s; next None rest
    | Call_ f :: rest -> call (text size) f; next None rest
    | Flush_ :: rest -> flush p ~newline:false; next None rest
  and literal size s i rest =
    let n = String.length s in
    if i = n then next size rest
    else if s.[i] <> '@' || i + 1 = n then begin
      let stop = match String._forward s (i + 1) '@' with -1 -> n | at -> at in
      text size (if stop - i = n then s else String.sub s i (stop - i));
      literal None s stop rest
    end
    else directive s.[i + 1] s (i + 2) rest
  and directive c s i rest =
    match c with
    | '[' | '{' ->
      let name, s, i, rest = Option.value (bracketed render s i rest) ~default:("", s, i, rest) in
      if c = '[' then open_box p name else Layout.open_tag p (String_tag name);
      literal None s i rest
    | ';' ->
      (match numbers s i with
       | [ Some spaces ], i -> break p spaces 0; literal None s i rest
       | [ Some spaces; Some offset ], i -> break p spaces offset; literal None s i rest
       | _ -> break p 1 0; literal None s i rest)
    | '<' ->
      (match numbers s (i - 1) with
       | [ (Some _ as size) ], i -> literal size s i rest
       | _ -> print p "@"; print p "<"; literal None s i rest)
    | _ ->
      (match c with
       | ']' -> Layout.close_box p
       | '}' -> Layout.close_tag p
       | ',' -> break p 0 0
       | ' ' -> break p 1 0
       | '?' -> flush p ~newline:false
       | '.' -> flush p ~newline:true
       | '\n' -> Layout.command p Newline
       | '@' | '%' -> print p (_string_of_char c)
       | _ -> print p "@"; print p (_string_of_char c));
      literal None s i rest
  in
  next None pieces
