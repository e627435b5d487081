(* Format, on random documents and on each directive. *)
open Check
open Format

let rec document p depth =
  for _ = 0 to below 7 do
    let n = below 4 in
    let nested opening closing = if depth > 0 then (opening (); document p (depth - 1); closing p ()) in
    match below 24 with
    | 0 | 1 -> nested (fun () -> pp_open_box p n) pp_close_box
    | 2 -> nested (pp_open_hbox p) pp_close_box
    | 3 -> nested (fun () -> pp_open_vbox p n) pp_close_box
    | 4 | 5 -> nested (fun () -> pp_open_hvbox p n) pp_close_box
    | 6 | 7 -> nested (fun () -> pp_open_hovbox p n) pp_close_box
    | 8 -> nested (fun () -> pp_open_stag p (String_tag "t")) pp_close_stag
    | 9 -> nested (pp_open_tbox p) pp_close_tbox
    | 10 -> if n < 2 then pp_set_tab p () else pp_print_tbreak p n 1
    | 11 | 12 | 13 -> pp_print_space p ()
    | 14 -> pp_print_break p n (n - 1)
    | 15 -> pp_print_custom_break p ~fits:(";", n, "") ~breaks:(",", 1, "| ")
    | 16 -> [| pp_force_newline; pp_print_if_newline; pp_close_box; pp_print_cut |].(n) p ()
    | 17 -> pp_print_as p n "as"
    | _ -> pp_print_string p (String.make (below 9) 'x'); pp_print_space p ()
  done

let () = section "documents" @@ fun () ->
  for _ = 1 to 300 do
    let b = Buffer.create 0 in
    let p = formatter_of_buffer b in
    pp_set_margin p (below 40);
    if below 3 = 0 then pp_set_max_indent p (below 30);
    if below 8 = 0 then pp_set_max_boxes p (below 5);
    pp_set_tags p (below 2 = 0);
    document p 4;
    pp_print_flush p ();
    document p 2;
    pp_print_newline p ();
    log (ints [ pp_get_margin p (); pp_get_max_indent p () ] ^ Buffer.contents b)
  done

let () = section "directives" @@ fun () ->
  let words = pp_print_list ~pp_sep:(fun p () -> fprintf p ";@ ") pp_print_int in
  for margin = 6 to 24 do
    let show format = kdprintf (fun print -> log (asprintf "%t%t" (fun p -> pp_set_margin p margin; pp_set_tags p true) print)) format in
    show "@[<hov 2>let x =@ %a@]@." words (numbers 7 999);
    show "@[<v %d>a@,b@;<2 1>c@;<3>d@;e@]@\nf@?g" (margin mod 3);
    show "@[<%s>one@ two@ three@ @[<h>four@ five@]@]" (pick [| "hv"; "b 1"; "hov2"; " v  1 "; "" |]);
    show "@[@<1>%s@ @<9>wide@ @<0>%c@ %5d@ end@]" "narrow" 'c' 3;
    show "@{<b>bold @{<%s>in@}@} @{plain@}" "i";
    show "a@@b 5@%% 6%% @x @;<x> @<y> %@ %a@" pp_print_text "some words\nand more of them";
    show ("@[<2>%s" ^^ "@ %d@]%!") "joined" 12345
  done;
  attempt "box" string (fun () -> asprintf "@[<%s>@]" "wide");
  log (sprintf "@[<v>%a@,%t@]" (fun () -> int) 1 (fun () -> "t"));
  attempt "geometry" unit (fun () -> pp_set_geometry str_formatter ~max_indent:9 ~margin:9);
  fprintf str_formatter "@[%a@ %a" (pp_print_option pp_print_float) (Some 1.) (pp_print_seq pp_print_char) (String.to_seq "ab");
  log (flush_str_formatter ());
  let items = make_symbolic_output_buffer () in
  fprintf (formatter_of_symbolic_output_buffer items) "@[<v 1>a@,@[b@ c@]@]@.";
  flush_symbolic_output_buffer items |> List.iter (function
    | Output_string s -> log s
    | Output_spaces n | Output_indent n -> log (int n)
    | Output_newline -> log "newline"
    | Output_flush -> log "flush")

let () = at_exit (fun () -> printf "@ and then"); printf "@[<v>flushed at exit"
