(* What OCaml 4.14 to 5.3 added. Its expected output comes from OCaml 5.3. *)
open Check

let even n = n mod 2 = 0
let seq s = ints (List.of_seq (Seq.take 12 s))

let () = section "List and Array" @@ fun () ->
  for n = 0 to 4 do
    let l = numbers n 9 in
    let a = Array.of_list l in
    log (list ints [ List.take 2 l; List.drop 2 l; List.take_while even l; List.drop_while even l ]);
    log (option int (List.find_index (traced even) l) ^ bool (List.is_empty l));
    log (option int (Array.find_mapi (traced2 (fun i x -> if x > 4 then Some i else None)) a));
    Array.mapi_inplace (traced2 ( + )) a;
    Array.shuffle ~rand:(traced below) a;
    log (array int a);
    attempt "init_matrix" (array (array int)) (fun () -> Array.init_matrix (n - 1) 2 (traced2 ( - )))
  done;
  attempt "take" ints (fun () -> List.take (-1) []);
  attempt "drop" ints (fun () -> List.drop (-1) []);
  let module M = Map.Make (Int) in
  log (list (pair int ints) M.(to_list (add_to_list 1 2 (of_list [ (1, [ 3 ]); (0, []) ]))));
  attempt "Stack.drop" unit (fun () -> Stack.drop (Stack.create ()))

let () = section "Seq" @@ fun () ->
  let source n = Seq.map (traced Fun.id) (List.to_seq (numbers n 9)) in
  for n = 0 to 3 do
    let a = source n in
    let b = source 2 in
    let run name s = log name; log (seq s) in
    run "cycle" (Seq.cycle a);
    run "iterate" (Seq.iterate (traced succ) n);
    run "init" (Seq.init n (traced succ));
    run "mapi" (Seq.mapi (traced2 ( + )) a);
    run "scan" (Seq.scan (traced2 ( + )) 0 a);
    run "drop" (Seq.drop 2 a);
    run "while" (Seq.drop_while even (Seq.take_while (fun x -> x < 8) a));
    run "group" (Seq.map Seq.length (Seq.group (fun x y -> even x = even y) a));
    run "map2" (Seq.map2 ( + ) a b);
    run "interleave" (Seq.interleave a b);
    run "sorted_merge" (Seq.sorted_merge (traced2 compare) a b);
    run "product" (Seq.map_product (fun x y -> (10 * x) + y) (Seq.ints 0) (Seq.init (n + 1) Fun.id));
    run "transpose" (Seq.concat (Seq.transpose (List.to_seq [ Seq.init n Fun.id; Seq.ints 5; Seq.empty ])));
    run "partition" (snd (Seq.partition even a));
    run "dispenser" (Seq.of_dispenser (Seq.to_dispenser a));
    log (int (Seq.compare compare a b));
    log (bool (Seq.equal ( = ) a a));
    log (int (Seq.fold_left2 (fun s x y -> s + (x * y)) 0 a b));
    log (option int (Seq.find_index even a));
    let memoized = Seq.memoize a and once = Seq.once a in
    run "memoize" (Seq.append memoized memoized);
    attempt "once" seq (fun () -> ignore (once ()); ignore (once ()); once)
  done

let () = section "UTF" @@ fun () ->
  let decoded d = ints Uchar.[ Bool.to_int (utf_decode_is_valid d); utf_decode_length d; to_int (utf_decode_uchar d) ] in
  for _ = 1 to 400 do
    let s = String.init (below 5) (fun _ -> pick (Array.of_seq (String.to_seq "a\x80\x8F\x90\xA0\xBF\xC1\xC2\xD8\xDC\xE0\xED\xF0\xF4\xF5"))) in
    List.iter (fun get -> attempt (string s) decoded (fun () -> get s 0)) String.[ get_utf_8_uchar; get_utf_16le_uchar; get_utf_16be_uchar ];
    log (list bool String.[ is_valid_utf_8 s; is_valid_utf_16be s ])
  done;
  [ 0x41; 0xE9; 0x20AC; 0x1F600 ] |> List.iter (fun n ->
    for i = -1 to 4 do
      Bytes.[ set_utf_8_uchar; set_utf_16be_uchar ] |> List.iter (fun set ->
        let b = Bytes.make 4 '.' in
        match set b i (Uchar.of_int n) with size -> log (int size ^ bytes b) | exception Invalid_argument _ -> log "invalid")
    done)

let () = section "others" @@ fun () ->
  log (list (option int) [ Scanf.sscanf_opt "1" "%d" succ; Scanf.sscanf_opt "x" "%d" succ ]);
  log (ints [ String.hash "a"; Int.hash 1; Char.hash 'a'; Bool.hash true; Float.seeded_hash 1 2.; Int64.hash 3L; Int32.hash 3l ]);
  log (Format.asprintf "@[%a@]" (Format.pp_print_array ~pp_sep:Format.pp_print_space Format.pp_print_int) [| 1; 2 |]);
  for _ = 1 to 50 do log (bool (abs (Random.int_in_range ~min:(-2) ~max:2) <= 2)) done;
  Out_channel.with_open_text "recent.tmp" (fun out -> Out_channel.output_string out "a\nb\n\nc");
  log (list string (In_channel.with_open_text "recent.tmp" In_channel.input_lines));
  In_channel.with_open_bin "recent.tmp" (fun source ->
      log (option string (In_channel.really_input_string source 3));
      log (string (In_channel.input_all source));
      log (option int (In_channel.input_byte source) ^ Int64.to_string (In_channel.pos source)));
  Sys.remove "recent.tmp"
