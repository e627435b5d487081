open Printf

let log format = printf "log: "; printf format
let fail format = ksprintf (fun s -> "<" ^ s ^ ">") format
let point out (x, y) = fprintf out "(%d, %d)" x y

let () =
  printf "[%d] [%5d] [%-5d] [%05d] [%+d] [% d] [%i] [%05d] [%.3d] [%#d]\n" 1 42 42 42 42 42 (-7) (-42) 5 1234567;
  printf "[%x] [%X] [%#x] [%08x] [%o] [%u] [%#06x] [%*d] [%-*d]\n" 255 255 255 48879 8 7 10 4 1 4 1;
  printf "[%ld] [%lx] [%lu] [%Ld] [%Lx] [%20Lu]\n" (-5l) (-1l) (-1l) Int64.min_int (-1L) (-2L);
  printf "[%s] [%6s] [%-6s] [%S] [%c] [%C] [%b] [%B] [%%] [%6b]%!\n" "a" "ab" "ab" "q\"\n\200" 'c' '\'' true false true;
  List.iter
    (fun x -> printf "%f|%.2f|%10.3f|%-9.1f|%+.0f|%08.2f|%e|%.2E|%g|%.3g|%s\n" x x x x x x x x x x (string_of_float x))
    [0.; -0.; 1.; -2.5; 0.5; 3.14159265358979; 1e-5; 0.0001234; 123456.789; 999999.5; 1e21; infinity; neg_infinity; nan];
  printf "%.*f %F %F %.17g %.0e\n" 3 2. 2. 0.25 0.1 15.;
  let row = printf "%s=%d;" in
  let a = row "a" in
  print_string "nothing yet "; a 1; a 2; row "b" 3;
  List.iter (printf " %d") [1; 2]; List.iteri (printf " %d:%s") ["x"; "y"];
  printf "\n";
  print_endline (sprintf "%s-%03d" "id" 7 ^ sprintf "" ^ String.concat "," (List.map (sprintf "%.1f") [1.; 2.]));
  log "%d %s\n" 1 "two"; log "plain\n";
  print_endline (fail "%d%c" 4 '2');
  printf "%a and %t\n" point (1, 2) (fun out -> output_string out "more");
  print_endline (sprintf "%a" (fun () n -> string_of_int n) 3);
  printf (if true then "%d\n" else "%x\n") 17;
  5 |> printf "%d\n";
  printf "%s\n" @@ sprintf "%d" 6;
  eprintf "not on standard output %d\n" 1;
  let b = Buffer.create 1 in
  bprintf b "%d+%d" 1 2; Buffer.add_char b '='; Buffer.add_string b "three";
  print_endline (Buffer.contents b);
  print_int (-1); print_char ' '; print_float 2.; print_string " "; print_float 1e100; print_newline ();
  flush stdout
