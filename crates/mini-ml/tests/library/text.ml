(* String, Bytes, Char, Uchar, Buffer, Digest, Filename and Arg. *)
open Check

let () = section "String and Bytes" @@ fun () ->
  [ ""; "a"; " a,b\t"; ",\"\\\n\200'," ] |> List.iter (fun s ->
    let b = Bytes.of_string s in
    let changed f = let copy = Bytes.copy b in f copy; copy in
    log (string (String.trim s) ^ String.escaped s ^ String.capitalize_ascii s ^ String.uppercase_ascii s);
    log (list string (String.split_on_char ',' s) ^ list bytes (Bytes.split_on_char 'a' b));
    log (String.concat s [ "x"; ""; "y" ] ^ String.concat s [] ^ bytes (Bytes.concat b [ b; Bytes.cat b b ]));
    log (bool (String.starts_with ~prefix:"a" s) ^ bool (String.ends_with ~suffix:"'," s) ^ String.of_seq (String.to_seq s));
    log (ints [ compare b (Bytes.of_string "Z"); Bytes.compare b (Bytes.of_string "a"); String.compare s "a" ]);
    attempt "rindex" int (fun () -> String.rindex s ',');
    for i = -2 to 7 do
      attempt "make" string (fun () -> String.make i 'x');
      attempt "init" bytes (fun () -> Bytes.init i (traced Char.chr));
      attempt "index_from" int (fun () -> String.index_from s i ',');
      attempt "index_from_opt" (option int) (fun () -> Bytes.index_from_opt b i ',');
      attempt "rindex_from" int (fun () -> Bytes.rindex_from b i ',');
      attempt "rindex_from_opt" (option int) (fun () -> String.rindex_from_opt s i ',');
      attempt "contains_from" bool (fun () -> String.contains_from s i 'a');
      attempt "rcontains_from" bool (fun () -> String.rcontains_from s i 'a');
      attempt "16" ints (fun () -> [ String.get_int8 s i; String.get_int16_be s i; Bytes.get_uint16_le b i ]);
      attempt "32" (list Int32.to_string) (fun () -> [ String.get_int32_le s i; Bytes.get_int32_be b i ]);
      attempt "set 16" bytes (fun () -> changed (fun b -> Bytes.set_int16_be b i (-300)));
      attempt "set 32" bytes (fun () -> changed (fun b -> Bytes.set_int32_le b i (-70000l)));
      attempt "64" Int64.to_string (fun () ->
          let b = Bytes.make 12 'x' in Bytes.set_int64_be b i (-0x1234_5678_9ABCL); Bytes.get_int64_le b 2);
      for j = -1 to 3 do
        attempt "sub" string (fun () -> String.sub s i j);
        attempt "sub_string" string (fun () -> Bytes.sub_string b i j);
        attempt "extend" int (fun () -> Bytes.length (Bytes.extend b i j));
        attempt "fill" bytes (fun () -> changed (fun b -> Bytes.fill b i j '.'));
        attempt "blit" bytes (fun () -> changed (fun b -> Bytes.blit b i b 1 j));
        attempt "blit_string" bytes (fun () -> changed (fun b -> String.blit "xyz" 1 b i j))
      done
    done)

let () = section "Char and Uchar" @@ fun () ->
  for n = -1 to 256 do
    attempt "chr" Fun.id (fun () -> let c = Char.chr n in Char.escaped c ^ Char.escaped (Char.uppercase_ascii c))
  done;
  [ -1; 0; 0x7F; 0x80; 0xFF; 0x100; 0x7FF; 0x800; 0xD7FF; 0xD800; 0xE000; 0xFFFF; 0x10000; 0x10FFFF; 0x110000 ]
  |> List.iter (fun n ->
    log (bool (Uchar.is_valid n));
    if n >= 0 then begin
      attempt "succ" int (fun () -> Uchar.(to_int (succ (of_int n))));
      attempt "pred" int (fun () -> Uchar.(to_int (pred (of_int n))));
      attempt "to_char" Char.escaped (fun () -> Uchar.(to_char (of_int n)));
      attempt "encode" string (fun () ->
          let b = Buffer.create 0 and u = Uchar.of_int n in
          Buffer.add_utf_8_uchar b u; Buffer.add_utf_16le_uchar b u; Buffer.add_utf_16be_uchar b u; Buffer.contents b)
    end)

let () = section "Buffer" @@ fun () ->
  let b = Buffer.create (-3) in
  for _ = 1 to 300 do
    let i = below 8 - 1 in
    let j = below 5 - 1 in
    match below 9 with
    | 0 -> Buffer.add_char b 'c'; Buffer.add_int16_be b (-i); Buffer.add_int64_le b 77L
    | 1 -> attempt "add_substring" unit (fun () -> Buffer.add_substring b "hello" i j)
    | 2 -> attempt "add_subbytes" unit (fun () -> Buffer.add_subbytes b (Bytes.of_string "hello") i j)
    | 3 -> Buffer.add_buffer b b; log (string (Buffer.contents b))
    | 4 -> attempt "truncate" unit (fun () -> Buffer.truncate b i)
    | 5 -> attempt "sub" string (fun () -> Buffer.sub b i j)
    | 6 -> attempt "nth" Char.escaped (fun () -> Buffer.nth b i)
    | 7 -> attempt "blit" bytes (fun () -> let t = Bytes.make 3 '.' in Buffer.blit b i t 1 j; t)
    | _ -> Buffer.reset b
  done;
  [ "$a $(b c) ${d{e}}f$g_1."; "\\$a \\n \\\\$b \\"; "$"; "$(a"; "$$a $ b" ] |> List.iter (fun s ->
    attempt "substitute" string (fun () -> Buffer.clear b; Buffer.add_substitute b (fun v -> "<" ^ v ^ ">") s; Buffer.contents b))

let () = section "Digest" @@ fun () ->
  List.iter (fun n -> log (Digest.to_hex (Digest.string (String.make n 'x')))) [ 0; 1; 55; 56; 63; 64; 65; 200 ];
  attempt "substring" Digest.to_hex (fun () -> Digest.substring "abc" 2 2);
  attempt "from_hex" string (fun () -> Digest.from_hex (String.make 32 'F'));
  attempt "from_hex" string (fun () -> Digest.from_hex (String.make 32 'g'))

let () = section "Filename" @@ fun () ->
  for _ = 1 to 400 do
    let path = String.init (below 7) (fun _ -> pick [| '/'; '.'; 'a'; '/'; '.'; '\'' |]) in
    log (String.concat " " Filename.[ path; basename path; dirname path; extension path; concat path "x"; quote path ]);
    log (bool (Filename.is_implicit path) ^ option string (Filename.chop_suffix_opt ~suffix:".a" path));
    attempt "chop_extension" string (fun () -> Filename.chop_extension path)
  done;
  log (Filename.quote_command "a b" ~stdin:"in" ~stdout:"o" ~stderr:"o" [ "c" ])

let () = section "Arg" @@ fun () ->
  let flag = ref false and number = ref 0 in
  let specs =
    Arg.[ ("-u", Unit (fun () -> log "unit"), " nothing"); ("-s", Set flag, ""); ("-b", Bool (fun b -> log (bool b)), "B\ta truth");
          ("-n", Set_int number, "<n>  a number"); ("--float", Float (fun x -> log (string_of_float x)), "X");
          ("-c", Symbol ([ "a"; "b" ], log), " a choice"); ("-t", Tuple [ String log; Int (fun n -> log (int n)) ], "S N two");
          ("--", Rest log, " the rest"); ("-all", Rest_all (fun l -> log (list string l)), "all");
          ("-bad", Unit (fun () -> raise (Bad "no")), " fails") ]
  in
  log (Arg.usage_string (Arg.align specs) "usage");
  log (Arg.usage_string (Arg.align ~limit:6 specs) "usage");
  let words = [| "-u"; "-s"; "-b"; "-n"; "--float"; "-c"; "-t"; "--"; "-all"; "-bad"; "-help"; "-x"; "-"; ""; "a"; "3"; "true";
                 "-n=4"; "-u=1"; "-c=z"; "-t=1"; "-x=1"; "--help=1"; "3"; "a" |] in
  for _ = 1 to 300 do
    let argv = Array.init (below 5) (fun _ -> pick words) and current = ref 0 in
    attempt (array string argv) unit (fun () -> Arg.parse_argv ~current argv specs log "usage");
    log (ints [ !current; !number; Bool.to_int !flag ])
  done
