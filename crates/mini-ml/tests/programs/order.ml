(* The order of evaluation that ocamlopt chooses. *)
type r = { a : int; mutable b : int }
type t = Two of int * int

let p s x = print_string s; x
let f x y = x + y
let step _ = print_newline ()

let () =
  step (f (p "a" 1) (p "b" 2));
  step (p "a" 1, p "b" 2, p "c" 3);
  step (Two (p "a" 1, p "b" 2));
  step [p "a" 1; p "b" 2; p "c" 3];
  step (p "a" 1 :: p "b" []);
  step [| p "a" 1; p "b" 2; p "c" 3 |];
  step (match p "a" 1, p "b" 2 with 1, _ -> 0 | _ -> 1);
  step (let x, y = p "a" 1, p "b" 2 in x + y);
  step (let x = p "a" 1 and y = p "b" 2 in x + y);
  let r = { b = p "b" 1; a = p "a" 2 } in
  step ((p "r" r).b <- p "v" 1);
  step { (p "r" r) with a = p "a" 1 };
  step ((p "a" [| 1 |]).(p "i" 0) <- p "v" 1);
  step ((p "f" f) (p "a" 1) (p "b" 2));
  step (p "a" 1 |> f (p "b" 1));
  step (p "a" 1 + p "b" 1 * p "c" 1, p "d" "" ^ p "e" "");
  step (p "a" 1 > p "b" 1, compare (p "c" [1]) (p "d" [2]));
  step (p "a" true && p "b" false && p "c" true || p "d" true);
  step (for _ = p "a" 1 to p "b" 2 do print_string "." done);
  Printf.printf "%d %d\n" (p "a" 1) (p "b" 2);
  let count = ref 0 in
  let next () = incr count; !count in
  let a, b, c = (next (), next (), next ()) in
  Printf.printf "%d %d %d\n" a b c;
  let items = ["a"; "b"; "c"] in
  step (List.map (fun s -> p s 0) items);
  step (List.rev_map (fun s -> p s 0) items);
  step (List.filter (fun s -> p s true) items);
  step (List.concat_map (fun s -> p s [0; 1]) items);
  step (List.fold_right (fun s n -> p s n) items 0);
  step (List.init 3 (fun i -> p (string_of_int i) i));
  step (Array.map (fun s -> p s 0) (Array.of_list items))

(* Unlike a function's arguments, the operands of binding operators run from left to right. *)
let () =
  let ( let+ ) x f = f x and ( and+ ) a b = (a, b) in
  let+ () = print_string "a" and+ () = print_string "b" and+ () = print_string "c" in
  print_newline ()
