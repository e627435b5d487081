(* The engine of Format: Oppen's pretty printer, with OCaml's kinds of box.

   Tokens wait in a queue until their size is known or they cannot fit on the line. The size of a box is that
   of its contents, and the size of a break reaches to the next break. Until it is known, a size holds minus
   the running total at the token's start. *)

type stag = ..

type out_functions = {
  out_string : string -> int -> int -> unit;
  out_flush : unit -> unit;
  out_newline : unit -> unit;
  out_spaces : int -> unit;
  out_indent : int -> unit;
}

type stag_functions = {
  mark_open_stag : stag -> string;
  mark_close_stag : stag -> string;
  print_open_stag : stag -> unit;
  print_close_stag : stag -> unit;
}

type box = Horizontal | Vertical | All_or_none | Packing | Structural
type gap = string * int * string

type token =
  | Text of string
  | Break of gap * gap
  | Open of box * int
  | Close
  | Newline
  | If_newline
  | Open_table
  | Close_table
  | Set_tab
  | Tab of int * int
  | Open_mark of stag
  | Close_mark

type entry = { token : token; length : int; mutable size : int }

type t = {
  queue : entry Queue.t;
  mutable unsized : (int * entry) list;  (* Each with the total at its end. *)
  mutable boxes : (box * int) list;  (* Each with its width. *)
  mutable tables : int list list;
  mutable printed_tags : stag list;
  mutable marked_tags : stag list;
  mutable margin : int;
  mutable min_room : int;
  mutable max_indent : int;
  mutable room : int;
  mutable indent : int;
  mutable at_line_start : bool;
  mutable total_printed : int;
  mutable total_queued : int;
  mutable depth : int;
  mutable max_depth : int;
  mutable ellipsis : string;
  mutable out : out_functions;
  mutable tags : stag_functions;
  mutable prints_tags : bool;
  mutable marks_tags : bool;
}

let endless = 1_000_000_010
let tail = function [] -> [] | _ :: rest -> rest

let write p s = p.out.out_string s 0 (String.length s)
let write_text p size s = p.room <- p.room - size; write p s; p.at_line_start <- false
let write_if_any p s = if s <> "" then write_text p (String.length s) s

let new_line p (before, offset, after) width =
  write_if_any p before;
  p.out.out_newline ();
  p.at_line_start <- true;
  p.indent <- Int.min p.max_indent (p.margin - width + offset);
  p.room <- p.margin - p.indent;
  p.out.out_indent p.indent;
  write_if_any p after
let same_line p (before, spaces, after) =
  write_if_any p before;
  p.room <- p.room - spaces;
  p.out.out_spaces spaces;
  write_if_any p after

let must_break p box width size (before, offset, _) =
  let overflows = size + String.length before > p.room in
  match box with
  | Horizontal -> false
  | Vertical | All_or_none -> true
  | Packing -> overflows
  | Structural -> (not p.at_line_start) && (overflows || p.indent > p.margin - width + offset)

let print_token p size token =
  let column = p.margin - p.room in
  match token, p.boxes, p.tables with
  | Text s, _, _ -> write_text p size s
  | Open (box, offset), enclosing, _ ->
    if column > p.max_indent then begin
      match enclosing with
      | [] -> p.out.out_newline ()
      | (outer, width) :: _ -> if width > p.room && outer <> Horizontal then new_line p ("", 0, "") width
    end;
    p.boxes <- ((if box = Vertical || size > p.room then box else Horizontal), p.room - offset) :: p.boxes
  | Close, boxes, _ -> p.boxes <- tail boxes
  | Break (fits, breaks), (box, width) :: _, _ ->
    if must_break p box width size breaks then new_line p breaks width else same_line p fits
  | Newline, (_, width) :: _, _ -> new_line p ("", 0, "") width
  | Newline, [], _ -> p.out.out_newline ()
  | If_newline, _, _ ->
    if p.indent <> column && not (Queue.is_empty p.queue) then begin
      let skipped = Queue.take p.queue in
      p.total_printed <- p.total_printed - skipped.length;
      p.room <- p.room + skipped.size
    end
  | Open_table, _, tables -> p.tables <- [] :: tables
  | Close_table, _, tables -> p.tables <- tail tables
  | Set_tab, _, tabs :: outer -> p.tables <- List.merge Int.compare tabs [ column ] :: outer
  | Tab (spaces, offset), _, tabs :: _ ->
    (match List.find_opt (fun tab -> tab >= column) tabs, tabs with
     | Some tab, _ -> same_line p ("", tab - column + spaces, "")
     | None, [] -> same_line p ("", spaces, "")
     | None, first :: _ -> new_line p ("", first + offset, "") p.margin)
  | Open_mark tag, _, _ -> write p (p.tags.mark_open_stag tag); p.marked_tags <- tag :: p.marked_tags
  | Close_mark, _, _ ->
    (match p.marked_tags with [] -> () | tag :: outer -> p.marked_tags <- outer; write p (p.tags.mark_close_stag tag))
  | Break _, [], _ | (Set_tab | Tab _), _, [] -> ()

let rec advance p =
  if not (Queue.is_empty p.queue) then
    let { token; length; size } = Queue.peek p.queue in
    if size >= 0 || p.total_queued - p.total_printed >= p.room then begin
      Queue.drop p.queue;
      print_token p (if size >= 0 then size else endless) token;
      p.total_printed <- p.total_printed + length;
      advance p
    end

let enqueue p entry = p.total_queued <- p.total_queued + entry.length; Queue.add entry p.queue
let enqueue_empty p token = enqueue p { token; length = 0; size = 0 }
let enqueue_text p size s = enqueue p { token = Text s; length = size; size }; advance p
let is_shown p = p.depth < p.max_depth

(* Gives the newest unsized token its size, if it is the opening of a box, or else if it is a break. *)
let settle p ~opening =
  match p.unsized with
  | [] -> ()
  | (total, _) :: _ when total < p.total_printed -> p.unsized <- []
  | (_, entry) :: older ->
    if opening = (match entry.token with Open _ -> true | _ -> false) then begin
      entry.size <- entry.size + p.total_queued;
      p.unsized <- older
    end

let enqueue_unsized p ~is_break token length =
  let entry = { token; length; size = -p.total_queued } in
  enqueue p entry;
  if is_break then settle p ~opening:false;
  p.unsized <- (p.total_queued, entry) :: p.unsized

let text p size s = if is_shown p then enqueue_text p size s
let command p token = if is_shown p then (enqueue_empty p token; advance p)
let break p token length = if is_shown p then enqueue_unsized p ~is_break:true token length

let open_box p box offset =
  p.depth <- p.depth + 1;
  if is_shown p then enqueue_unsized p ~is_break:false (Open (box, offset)) 0
  else if p.depth = p.max_depth then enqueue_text p (String.length p.ellipsis) p.ellipsis
let close_box p =
  if p.depth > 1 then begin
    if is_shown p then (enqueue_empty p Close; settle p ~opening:false; settle p ~opening:true);
    p.depth <- p.depth - 1
  end

let open_table p = p.depth <- p.depth + 1; command p Open_table
let close_table p = if p.depth > 1 && is_shown p then (command p Close_table; p.depth <- p.depth - 1)

let open_tag p tag =
  if p.prints_tags then (p.printed_tags <- tag :: p.printed_tags; p.tags.print_open_stag tag);
  if p.marks_tags then enqueue_empty p (Open_mark tag)
let close_tag p =
  if p.marks_tags then enqueue_empty p Close_mark;
  match p.printed_tags with
  | tag :: outer when p.prints_tags -> p.printed_tags <- outer; p.tags.print_close_stag tag
  | _ -> ()

(* Forgets all that is pending, and opens the outermost box. *)
let restart p =
  Queue.clear p.queue;
  p.total_printed <- 1;
  p.total_queued <- 1;
  p.unsized <- [];
  p.boxes <- [];
  p.tables <- [];
  p.printed_tags <- [];
  p.marked_tags <- [];
  p.indent <- 0;
  p.depth <- 0;
  p.room <- p.margin;
  open_box p Packing 0

let drain p ~newline =
  List.iter (fun _ -> close_tag p) p.printed_tags;
  while p.depth > 1 do close_box p done;
  p.total_queued <- endless;
  advance p;
  if newline then p.out.out_newline ();
  restart p

let set_max_indent p n =
  if n > 1 && p.margin > n then begin
    p.min_room <- p.margin - n;
    p.max_indent <- n;
    restart p
  end
let set_margin p n =
  if n >= 1 then begin
    p.margin <- Int.min n (endless - 1);
    set_max_indent p (if p.max_indent <= p.margin then p.max_indent else Int.max (p.margin - p.min_room) (p.margin / 2))
  end

let create out tags =
  let p =
    { queue = Queue.create (); unsized = []; boxes = []; tables = []; printed_tags = []; marked_tags = [];
      margin = 78; min_room = 10; max_indent = 68; room = 78; indent = 0; at_line_start = true;
      total_printed = 1; total_queued = 1; depth = 0; max_depth = max_int; ellipsis = ".";
      out; tags; prints_tags = false; marks_tags = false }
  in
  restart p;
  p
