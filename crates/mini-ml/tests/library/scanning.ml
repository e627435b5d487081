(* Scanf, on good and bad input. *)
open Check

let inputs =
  [ ""; " "; "12"; "-12 34"; "+0x1F_f,"; "0b11"; "0o7"; "1_000x"; "99999999999999999999"; "ff"; "3.25e-2z"; ".5"; "1e"; "1."; "-";
    "0x1.8p1"; "nan"; "word more"; "a:b"; "true"; "falsey"; "tree"; "'a'"; "'\\n'"; "'\\065'"; "'\\x41'"; "'\\300'"; "'\\q'"; "'ab'";
    "\"a\\\"b\\\n   c\" d"; "\"open"; "a\r\nb"; "a\nb"; "]-^z"; "5%" ]

let () = section "conversions" @@ fun () ->
  inputs |> List.iter (fun input ->
    let one format show =
      let source = Scanf.Scanning.from_string input in
      attempt (string input ^ string_of_format format) Fun.id (fun () -> Scanf.bscanf source format show);
      log (Scanf.bscanf source "%n %[\000-\255]" (fun n rest -> int n ^ rest))
    in
    List.iter (fun f -> one f int) [ "%d"; " %i"; "%u"; "%x"; "%o"; "%1d"; "%3i"; "%_d %d"; "%d%!"; "%d%%"; "%_s %N"; "%_s\n%l" ];
    one "%Ld" Int64.to_string;
    one "%lx" Int32.to_string;
    List.iter (fun f -> one f string_of_float) [ "%f"; "%3e"; "%.1f"; "%F"; "%h" ];
    List.iter (fun f -> one f string) [ "%s"; "%2s"; "%s@:"; "%s@\n"; "%S"; "%4S"; "%[a-z]"; "%[^:\n]@:"; "%[]^-]"; "%2[0-9]"; "a\n%s" ];
    List.iter (fun f -> one f Char.escaped) [ "%c"; "%0c"; "%C" ];
    one "%B" bool)

let () = section "readers" @@ fun () ->
  let point source = Scanf.bscanf source " (%d,%d)" (fun x y -> x * y) in
  attempt "readers" int (fun () -> Scanf.sscanf "(1,2) (3,4) (5,6) 7" "%r%_r%r %d" point point point (fun a b c -> a + b + c));
  attempt "joined" Fun.id (fun () -> Scanf.sscanf "1 x" ("%d" ^^ " %s") (fun n s -> s ^ int n));
  attempt "handler" Fun.id (fun () -> Scanf.ksscanf "x" (fun _ e -> Printexc.to_string e) "%d" int);
  attempt "receiver" int (fun () -> Scanf.sscanf "1" "%d" (fun _ -> failwith "mine"));
  attempt "unescaped" string (fun () -> Scanf.unescaped "a\\tb\\\\");
  attempt "unescaped" string (fun () -> Scanf.unescaped "a\"b")
