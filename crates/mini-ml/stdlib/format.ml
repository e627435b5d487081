type formatter = Layout.t
type stag = Layout.stag = ..
type tag = string
type stag += String_tag = Directives.String_tag

let pp_open_box p indent = Layout.open_box p Structural indent
let pp_open_hbox p () = Layout.open_box p Horizontal 0
let pp_open_vbox p indent = Layout.open_box p Vertical indent
let pp_open_hvbox p indent = Layout.open_box p All_or_none indent
let pp_open_hovbox p indent = Layout.open_box p Packing indent
let pp_close_box p () = Layout.close_box p

let pp_print_as = Layout.text and pp_print_string = Directives.print
let pp_print_substring ~pos ~len p s = pp_print_string p (String.sub s pos len)
let pp_print_substring_as ~pos ~len p size s = pp_print_as p size (String.sub s pos len)
let pp_print_bytes p b = pp_print_string p (Bytes.to_string b)
let pp_print_int p n = pp_print_string p (string_of_int n)
let pp_print_float p x = pp_print_string p (string_of_float x)
let pp_print_char p c = pp_print_string p (String.make 1 c)
let pp_print_bool p b = pp_print_string p (string_of_bool b)
let pp_print_nothing (_ : formatter) () = ()

let pp_print_break = Directives.break
let pp_print_space p () = pp_print_break p 1 0
let pp_print_cut p () = pp_print_break p 0 0
let pp_print_custom_break p ~fits ~breaks =
  let before, spaces, after = fits in
  Layout.break p (Break (fits, breaks)) (String.length before + spaces + String.length after)
let pp_force_newline p () = Layout.command p Newline
let pp_print_if_newline p () = Layout.command p If_newline
let pp_print_flush p () = Directives.flush p ~newline:false
let pp_print_newline p () = Directives.flush p ~newline:true

let pp_open_tbox p () = Layout.open_table p
let pp_close_tbox p () = Layout.close_table p
let pp_set_tab p () = Layout.command p Set_tab
let pp_print_tbreak p spaces offset = Layout.break p (Tab (spaces, offset)) spaces
let pp_print_tab p () = pp_print_tbreak p 0 0

type geometry = { max_indent : int; margin : int }

let pp_infinity = Layout.endless
let pp_set_margin = Layout.set_margin and pp_set_max_indent = Layout.set_max_indent
let pp_get_margin p () = p.Layout.margin
let pp_get_max_indent p () = p.Layout.max_indent
let check_geometry { max_indent; margin } = 2 <= max_indent && max_indent < margin
let pp_get_geometry p () = { max_indent = pp_get_max_indent p (); margin = pp_get_margin p () }
let pp_update_geometry p f =
  let { max_indent; margin } = f (pp_get_geometry p ()) in
  pp_set_margin p margin;
  pp_set_max_indent p max_indent
let pp_safe_set_geometry p ~max_indent ~margin =
  if check_geometry { max_indent; margin } then pp_update_geometry p (fun _ -> { max_indent; margin })
let pp_set_geometry p ~max_indent ~margin =
  if max_indent < 2 then invalid_arg "Format.pp_set_geometry: max_indent < 2"
  else if margin <= max_indent then invalid_arg "Format.pp_set_geometry: margin <= max_indent"
  else pp_safe_set_geometry p ~max_indent ~margin

let pp_set_max_boxes p n = if n > 1 then p.Layout.max_depth <- n
let pp_get_max_boxes p () = p.Layout.max_depth
let pp_over_max_boxes p () = p.Layout.depth = p.Layout.max_depth
let pp_set_ellipsis_text p s = p.Layout.ellipsis <- s
let pp_get_ellipsis_text p () = p.Layout.ellipsis

type formatter_stag_functions = Layout.stag_functions = {
  mark_open_stag : stag -> string;
  mark_close_stag : stag -> string;
  print_open_stag : stag -> unit;
  print_close_stag : stag -> unit;
}

type formatter_tag_functions = {
  mark_open_tag : tag -> string;
  mark_close_tag : tag -> string;
  print_open_tag : tag -> unit;
  print_close_tag : tag -> unit;
}

let pp_open_stag = Layout.open_tag
let pp_close_stag p () = Layout.close_tag p
let pp_open_tag p name = pp_open_stag p (String_tag name)
let pp_close_tag = pp_close_stag
let pp_set_print_tags p on = p.Layout.prints_tags <- on
let pp_set_mark_tags p on = p.Layout.marks_tags <- on
let pp_set_tags p on = pp_set_print_tags p on; pp_set_mark_tags p on
let pp_get_print_tags p () = p.Layout.prints_tags
let pp_get_mark_tags p () = p.Layout.marks_tags
let pp_set_formatter_stag_functions p functions = p.Layout.tags <- functions
let pp_get_formatter_stag_functions p () = p.Layout.tags

let _on_names f otherwise = function String_tag name -> f name | _ -> otherwise
let _stag_functions f =
  { mark_open_stag = _on_names f.mark_open_tag ""; mark_close_stag = _on_names f.mark_close_tag "";
    print_open_stag = _on_names f.print_open_tag (); print_close_stag = _on_names f.print_close_tag () }
let pp_set_formatter_tag_functions p functions = p.Layout.tags <- _stag_functions functions
let pp_get_formatter_tag_functions p () =
  let f = p.Layout.tags and named g name = g (String_tag name) in
  { mark_open_tag = named f.mark_open_stag; mark_close_tag = named f.mark_close_stag;
    print_open_tag = named f.print_open_stag; print_close_tag = named f.print_close_stag }

type formatter_out_functions = Layout.out_functions = {
  out_string : string -> int -> int -> unit;
  out_flush : unit -> unit;
  out_newline : unit -> unit;
  out_spaces : int -> unit;
  out_indent : int -> unit;
}

let pp_set_formatter_out_functions p functions = p.Layout.out <- functions
let pp_get_formatter_out_functions p () = p.Layout.out
let pp_set_formatter_output_functions p out_string out_flush =
  p.Layout.out <- { p.Layout.out with out_string; out_flush }
let pp_get_formatter_output_functions p () = (p.Layout.out.out_string, p.Layout.out.out_flush)
let pp_set_all_formatter_output_functions p ~out ~flush ~newline ~spaces =
  p.Layout.out <- { p.Layout.out with out_string = out; out_flush = flush; out_newline = newline; out_spaces = spaces }
let pp_get_all_formatter_output_functions p () =
  let f = p.Layout.out in (f.out_string, f.out_flush, f.out_newline, f.out_spaces)

(* Newlines and blanks go through whatever `out_string` is when they are written. *)
let _blanks = String.make 80 ' '
let _write_plainly p out_string out_flush =
  let rec spaces n = if n > 0 then (p.Layout.out.out_string _blanks 0 (min n 80); spaces (n - 80)) in
  let out_newline () = p.Layout.out.out_string "\n" 0 1 in
  p.Layout.out <- { out_string; out_flush; out_newline; out_spaces = spaces; out_indent = spaces }
let pp_set_formatter_out_channel p channel = _write_plainly p (output_substring channel) (fun () -> flush channel)

let _angle_brackets =
  _stag_functions
    { mark_open_tag = (fun name -> "<" ^ name ^ ">"); mark_close_tag = (fun name -> "</" ^ name ^ ">");
      print_open_tag = ignore; print_close_tag = ignore }
let formatter_of_out_functions functions = Layout.create functions _angle_brackets
let make_formatter out_string out_flush =
  let p =
    formatter_of_out_functions { out_string; out_flush; out_newline = ignore; out_spaces = ignore; out_indent = ignore }
  in
  _write_plainly p out_string out_flush;
  p
let formatter_of_out_channel channel = make_formatter (output_substring channel) (fun () -> flush channel)
let formatter_of_buffer buffer = make_formatter (Buffer.add_substring buffer) ignore

let _flushed_at_exit channel = let p = formatter_of_out_channel channel in _at_exit_last (pp_print_flush p); p
let std_formatter = _flushed_at_exit stdout
let err_formatter = _flushed_at_exit stderr
let stdbuf = Buffer.create 512
let str_formatter = formatter_of_buffer stdbuf
let get_std_formatter () = std_formatter
let get_err_formatter () = err_formatter
let get_stdbuf () = stdbuf
let get_str_formatter () = str_formatter

let _take buffer p = Layout.drain p ~newline:false; let s = Buffer.contents buffer in Buffer.reset buffer; s
let flush_str_formatter () = _take stdbuf str_formatter

type symbolic_output_item =
  Output_flush | Output_newline | Output_string of string | Output_spaces of int | Output_indent of int
type symbolic_output_buffer = { mutable _newest_first : symbolic_output_item list }

let make_symbolic_output_buffer () = { _newest_first = [] }
let clear_symbolic_output_buffer b = b._newest_first <- []
let get_symbolic_output_buffer b = List.rev b._newest_first
let flush_symbolic_output_buffer b = let items = get_symbolic_output_buffer b in clear_symbolic_output_buffer b; items
let add_symbolic_output_item b item = b._newest_first <- item :: b._newest_first
let formatter_of_symbolic_output_buffer b =
  let add = add_symbolic_output_item b in
  formatter_of_out_functions
    { out_string = (fun s start n -> add (Output_string (String.sub s start n)));
      out_flush = (fun () -> add Output_flush);
      out_newline = (fun () -> add Output_newline); out_spaces = (fun n -> add (Output_spaces n));
      out_indent = (fun n -> add (Output_indent n)) }

let pp_print_iter ?(pp_sep = pp_print_cut) iter print (p : formatter) items : unit =
  let is_first = ref true in
  iter (fun x -> if !is_first then is_first := false else pp_sep p (); (print p x : unit)) items
let pp_print_list ?pp_sep print p items = pp_print_iter ?pp_sep List.iter print p items
let pp_print_array ?pp_sep print p items = pp_print_iter ?pp_sep Array.iter print p items
let pp_print_seq ?pp_sep print p items = pp_print_iter ?pp_sep Seq.iter print p items
let pp_print_option ?(none = pp_print_nothing) print p = function None -> none p () | Some x -> print p x
let pp_print_result ~ok ~error (p : formatter) r : unit = match r with Ok x -> ok p x | Error e -> error p e
let pp_print_either ~left ~right (p : formatter) e : unit =
  match e with Either.Left x -> left p x | Either.Right x -> right p x
let pp_print_text p s =
  let rec from start i =
    let word () = pp_print_string p (String.sub s start (i - start)) in
    if i = String.length s then (if i > start then word ())
    else
      match s.[i] with
      | ' ' -> word (); pp_print_space p (); from (i + 1) (i + 1)
      | '\n' -> word (); pp_force_newline p (); from (i + 1) (i + 1)
      | _ -> from start (i + 1)
  in
  from 0 0

let _to_string print = let buffer = Buffer.create 64 in let p = formatter_of_buffer buffer in print p; _take buffer p
let _output pieces p = Directives.run p ~call:(fun _ f -> f p) ~render:_to_string pieces

let kfprintf k p (format : (_, formatter, unit, _) format4) = format._print (fun pieces -> _output pieces p; k p)
let kdprintf k (format : (_, formatter, unit, _) format4) = format._print (fun pieces -> k (_output pieces))
let kasprintf k format = kdprintf (fun print -> k (_to_string print)) format
let ksprintf k (format : (_, unit, string, _) format4) =
  let output pieces p = Directives.run p ~call:(fun print f -> print (f ())) ~render:(fun f -> f ()) pieces in
  format._print (fun pieces -> k (_to_string (output pieces)))
let ikfprintf k (p : formatter) (format : (_, formatter, unit, _) format4) = format._print (fun _ -> k p)

let fprintf p format = kfprintf ignore p format
let printf format = fprintf std_formatter format
let eprintf format = fprintf err_formatter format
let sprintf format = ksprintf (fun s -> s) format
let asprintf format = kasprintf (fun s -> s) format
let dprintf format = kdprintf (fun print -> print) format
let ifprintf p format = ikfprintf ignore p format
let bprintf buffer format = kfprintf (fun p -> Layout.drain p ~newline:false) (formatter_of_buffer buffer) format
let kprintf = ksprintf

(* The same on the standard formatter. *)
let open_box indent = pp_open_box std_formatter indent
let open_vbox indent = pp_open_vbox std_formatter indent
let open_hvbox indent = pp_open_hvbox std_formatter indent
let open_hovbox indent = pp_open_hovbox std_formatter indent
let open_hbox () = pp_open_hbox std_formatter ()
let close_box () = pp_close_box std_formatter ()
let print_string s = pp_print_string std_formatter s
let print_substring ~pos ~len s = pp_print_substring std_formatter ~pos ~len s
let print_substring_as ~pos ~len size s = pp_print_substring_as std_formatter ~pos ~len size s
let print_bytes b = pp_print_bytes std_formatter b
let print_as size s = pp_print_as std_formatter size s
let print_int n = pp_print_int std_formatter n
let print_float x = pp_print_float std_formatter x
let print_char c = pp_print_char std_formatter c
let print_bool b = pp_print_bool std_formatter b
let print_break spaces offset = pp_print_break std_formatter spaces offset
let print_tbreak spaces offset = pp_print_tbreak std_formatter spaces offset
let print_space () = pp_print_space std_formatter ()
let print_cut () = pp_print_cut std_formatter ()
let force_newline () = pp_force_newline std_formatter ()
let print_if_newline () = pp_print_if_newline std_formatter ()
let print_flush () = pp_print_flush std_formatter ()
let print_newline () = pp_print_newline std_formatter ()
let open_tbox () = pp_open_tbox std_formatter ()
let close_tbox () = pp_close_tbox std_formatter ()
let set_tab () = pp_set_tab std_formatter ()
let print_tab () = pp_print_tab std_formatter ()
let set_margin n = pp_set_margin std_formatter n
let set_max_indent n = pp_set_max_indent std_formatter n
let set_max_boxes n = pp_set_max_boxes std_formatter n
let get_margin () = pp_get_margin std_formatter ()
let get_max_indent () = pp_get_max_indent std_formatter ()
let get_max_boxes () = pp_get_max_boxes std_formatter ()
let over_max_boxes () = pp_over_max_boxes std_formatter ()
let get_geometry () = pp_get_geometry std_formatter ()
let get_ellipsis_text () = pp_get_ellipsis_text std_formatter ()
let set_geometry ~max_indent ~margin = pp_set_geometry std_formatter ~max_indent ~margin
let safe_set_geometry ~max_indent ~margin = pp_safe_set_geometry std_formatter ~max_indent ~margin
let update_geometry f = pp_update_geometry std_formatter f
let set_ellipsis_text s = pp_set_ellipsis_text std_formatter s
let open_stag tag = pp_open_stag std_formatter tag
let open_tag tag = pp_open_tag std_formatter tag
let close_stag () = pp_close_stag std_formatter ()
let close_tag () = pp_close_tag std_formatter ()
let get_print_tags () = pp_get_print_tags std_formatter ()
let get_mark_tags () = pp_get_mark_tags std_formatter ()
let set_tags on = pp_set_tags std_formatter on
let set_print_tags on = pp_set_print_tags std_formatter on
let set_mark_tags on = pp_set_mark_tags std_formatter on
let set_formatter_out_channel channel = pp_set_formatter_out_channel std_formatter channel
let set_formatter_output_functions out flush = pp_set_formatter_output_functions std_formatter out flush
let set_all_formatter_output_functions ~out ~flush ~newline ~spaces =
  pp_set_all_formatter_output_functions std_formatter ~out ~flush ~newline ~spaces
let set_formatter_out_functions f = pp_set_formatter_out_functions std_formatter f
let set_formatter_stag_functions f = pp_set_formatter_stag_functions std_formatter f
let set_formatter_tag_functions f = pp_set_formatter_tag_functions std_formatter f
let get_formatter_output_functions () = pp_get_formatter_output_functions std_formatter ()
let get_all_formatter_output_functions () = pp_get_all_formatter_output_functions std_formatter ()
let get_formatter_out_functions () = pp_get_formatter_out_functions std_formatter ()
let get_formatter_stag_functions () = pp_get_formatter_stag_functions std_formatter ()
let get_formatter_tag_functions () = pp_get_formatter_tag_functions std_formatter ()
