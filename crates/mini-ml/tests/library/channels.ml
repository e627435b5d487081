(* Files in the current folder, which the test leaves as it found it. *)
open Check

let path = "channels.tmp"
let contents () = let ic = open_in_bin path in let s = really_input_string ic (in_channel_length ic) in close_in ic; s

let () = section "writing" @@ fun () ->
  let oc = open_out path in
  Printf.fprintf oc "one %d\ntwo\r\n\n" 1;
  output_binary_int oc (-2);
  output_byte oc 321;
  output oc (Bytes.of_string "bytes") 1 3;
  attempt "output" unit (fun () -> output_substring oc "a" 1 1);
  log (int (pos_out oc));
  seek_out oc 2;
  output_string oc "E!";
  log (int (pos_out oc));
  log (int (out_channel_length oc));
  seek_out oc 22;
  output_char oc '.';
  close_out oc;
  close_out oc;
  attempt "closed" unit (fun () -> output_string oc "late");
  log (string (contents ()));
  let with_flags flags s =
    attempt "flags" string (fun () -> let oc = open_out_gen flags 0o644 path in output_string oc s; close_out oc; contents ())
  in
  with_flags [ Open_append ] "end";
  with_flags [ Open_wronly ] "o";
  with_flags [ Open_wronly; Open_creat; Open_excl ] "x"

let () = section "reading" @@ fun () ->
  let ic = open_in path in
  for _ = 1 to 3 do log (string (input_line ic)) done;
  log (int (input_binary_int ic));
  log (int (input_byte ic));
  log (int (pos_in ic));
  let b = Bytes.make 20 '_' in
  log (int (input ic b 1 2));
  attempt "range" int (fun () -> input ic b 19 2);
  attempt "short" unit (fun () -> really_input ic b 0 20);
  attempt "end" string (fun () -> input_line ic);
  log (bytes b);
  seek_in ic 1;
  log (Char.escaped (input_char ic));
  seek_in ic 500;
  log (int (pos_in ic));
  close_in ic;
  attempt "closed" Char.escaped (fun () -> input_char ic)

let () = section "a large file" @@ fun () ->
  let oc = open_out path in
  for i = 1 to 3000 do output_string oc (String.make (if i = 900 then 70_000 else i mod 50) 'x' ^ int i ^ "\n") done;
  close_out oc;
  log (Digest.to_hex (Digest.file path));
  let ic = open_in path in
  let rec total n = match input_line ic with s -> total (n + String.length s) | exception End_of_file -> n in
  log (int (total 0));
  List.iter (fun at -> seek_in ic at; log (input_line ic); log (int (pos_in ic))) [ 100_000; 10; 140_000; 139_990 ];
  close_in ic

let () = section "Sys" @@ fun () ->
  Sys.rename path "renamed.tmp";
  log (list bool [ Sys.file_exists path; Sys.file_exists "renamed.tmp"; Sys.is_directory "renamed.tmp"; Sys.is_directory "." ]);
  Sys.remove "renamed.tmp";
  attempt "open" string contents;
  attempt "remove" unit (fun () -> Sys.remove path);
  attempt "rename" unit (fun () -> Sys.rename path "other");
  attempt "is_directory" bool (fun () -> Sys.is_directory path);
  attempt "getenv" string (fun () -> Sys.getenv "NO_SUCH_VARIABLE")
