type t = A of int | B | C of t * string | D
type colour = Red | Green | Blue
type r = { name : string; mutable score : float }

let ints l = List.iter (Printf.printf "%d ") l; print_newline ()
let bools l = List.iter (Printf.printf "%b ") l; print_newline ()
let rec show = function A n -> "A" ^ string_of_int n | B -> "B" | C (t, s) -> "C(" ^ show t ^ s ^ ")" | D -> "D"

let () =
  List.sort compare [C (B, "b"); A 2; D; C (A 0, ""); B; A 1; C (B, "a")] |> List.map show |> String.concat " "
  |> print_endline;
  ints [compare 1 2; compare 'b' 'a'; compare "ab" "b"; compare "ab" "a"; compare 1.5 1.5; compare () ()];
  ints [compare (1, "b") (1, "a"); compare [1; 2] [1; 2; 0]; compare None (Some 0); compare true false];
  ints [compare [| 9 |] [| 1; 1 |]; compare [| 1; 2 |] [| 1; 3 |]; compare Blue Green; compare 3L (-3L)];
  ints [compare nan nan; compare nan 0.; compare 0. (-0.); compare (ref 2) (ref 1)];
  bools [nan = nan; nan <> nan; nan < 1.; nan >= 1.; [nan] = [nan]; List.mem nan [nan]; 0. = -0.];
  bools [Red < Green; Red = Blue; B = B; A 1 = A 1; A 1 <> B; [] = [1]; "a" < "B"; (1, 2) <= (1, 2); [2] > [1; 5]];
  let a = { name = "a"; score = 1. } and b = { name = "a"; score = 1. } in
  bools [a = b; a == b; a == a; a != b; Red == Red; 1 == 1; List.memq b [a]; [| 1 |] = [| 1 |]];
  let l = [1; 2] and v = [| 1 |] in
  bools [l == l; l == []; List.tl (0 :: l) == l; v == v; v == Array.copy v];
  Printf.printf "%s %d %g %s\n" (max "a" "b") (fst (min (2, 1) (1, 2))) (min 1. 2.) (show (max B (A 0)));
  let long n = List.init 50000 (fun i -> if i = 49999 then n else i) in
  bools [long 0 = long 0; long 0 < long 1]
