(* Comments (* nest *), and hide "*)" and '"'. *)
open Printf;;
print_endline "a top-level expression";;
let x' = 3 and y_1 = 4 in printf "%d\n" (x' * y_1);;

let ( +! ) a b = a * 10 + b
let ( **> ) a b = a - b
let ( !! ) n = n * n
let ( >>= ) o f = match o with None -> None | Some x -> f x
let show = printf "%d "

let () =
  List.iter show [1 +! 2 +! 3; 10 **> 4 **> 1; !!3 + 1; 1 + 2 * 3 mod 4; 1 lsl 2 lsl 1; - 2 * 3; 2 - -3; 7 -1];
  List.iter show [-7 / 2; -7 mod 2; 5 land 3 lor 8; 5 lxor 1; -8 asr 1; lnot 5; 0x1F; 0o17; 0b101; 1_000];
  List.iter show [( + ) 1 2; ( * ) 3 4; (mod) 7 4; ~- 4; abs (-4); succ 1; pred 1; - (- 1); + 2];
  print_newline ();
  printf "%g %g %g %g\n" (-. 2. ** 2.) (2. ** 3. ** 2.) (1e3 -. 1.5E-1) (1. +. -. 0.25);
  printf "%b %b\n" (1 < 2 = true) (not false && false || true);
  (match Some 1 >>= fun a -> Some 2 >>= fun b -> Some (a + b) with Some n -> show n | None -> ());
  show (1 + if true then 2 else 3 + 100);
  show (1 + let x = 2 in x * 3);
  show @@ List.length @@ 1 :: 2 :: [3] @ [4];
  [1; 2; 3;] |> List.map succ |> List.fold_left ( + ) 0 |> show;
  print_newline ()

let () =
  let r = ref 0 and a = [| [| 1; 2 |]; [| 3; 4 |] |] in
  if !r = 0 then r := 5; show !r;
  if !r = 0 then if true then show 1 else show 2;
  a.(1).(0) <- a.(0).(1) + !r; show a.(1).(0);
  begin show 1; show 2; end;
  begin end;
  let p = ref (0, 0) in
  p := 1, 2; show (snd !p);
  let a, b = if true then 1, 2 else 3, 4 in show (a + b);
  let open List in
  show (Pervasives.abs (length [1; 2]));
  show String.(length (make 3 'x'));
  show (Stdlib.List.hd Int.[one; zero]);
  for i = 3 downto 1 do show i done;
  for _ = 1 to 0 do show 0 done;
  for i = max_int - 1 to max_int do show (max_int - i) done;
  print_newline ()

let[@inline] twice (f : 'a -> 'a) (x : 'a) : 'a = f (f x) [@@ocaml.warning "-32"]
let id : 'a. 'a -> 'a = fun x -> x
let () =
  printf "%d %s\n" (twice succ (id 0)) (twice (fun s -> s ^ "!") (id "hi"));
  print_string "tab\t\"q\" \\ \065\x42\o103 \u{e9} é con\
                tinued\n";
  print_endline {|raw \n "text"|};
  print_endline {x|a |} b|x};
  List.iter print_char ['a'; '\''; '\\'; '"'; '\065'; ' '; '\n']
