let show = Printf.printf "%d "
let add3 a b c = a * 100 + b * 10 + c
let compose f g x = f (g x)

(* These do work between their arguments, which must happen once. *)
let counter start = print_string "new "; let n = ref start in fun step -> n := !n + step; !n
let staged a b = print_string "staged "; fun c -> add3 a b c

let rec even n = n = 0 || odd (n - 1) and odd n = n <> 0 && even (n - 1)
let rec fix f x = f (fix f) x
let church n f x = let rec go k x = if k = 0 then x else go (k - 1) (f x) in go n x
let rec fact_k n k = if n = 0 then k 1 else fact_k (n - 1) (fun r -> k (n * r))

let table = Array.make 3 7
let offset = List.length [1; 2]
let lookup i = table.(i) + offset
let through_another i = lookup i + 1
let total = List.fold_left ( + ) 0

type 'a stream = Cons of 'a * 'a stream Lazy.t
let rec take n (Cons (x, rest)) = if n = 0 then [] else x :: take (n - 1) (Lazy.force rest)
let rec zip f (Cons (a, s)) (Cons (b, t)) = Cons (f a b, lazy (zip f (Lazy.force s) (Lazy.force t)))
let tail (Cons (_, lazy rest)) = rest
let rec fibs = Cons (0, lazy (Cons (1, lazy (zip ( + ) fibs (tail fibs)))))

let rec memo_fib =
  let cache = Array.make 40 0 in
  fun n ->
    if n < 2 then n else (if cache.(n) = 0 then cache.(n) <- memo_fib (n - 1) + memo_fib (n - 2); cache.(n))

type account = { deposit : int -> unit; balance : unit -> int }
let account () = let sum = ref 0 in { deposit = (fun n -> sum := !sum + n); balance = (fun () -> !sum) }

let () =
  let one = add3 1 in
  let two = one 2 in
  show (two 3); show (one 4 5);
  List.iter (fun f -> let g = f 1 2 in show (g 3); show (g 4)) [add3; staged; fun a -> show a; add3 a];
  print_newline ();
  let c = counter 10 in
  ignore (c 1); show (c 2); show (counter 1 1);
  List.iter (fun f -> let g = f 5 in show (g 1); show (g 1)) [counter; ( + ); max];
  show (List.fold_left counter 0 [1; 2]);
  print_newline ();
  Printf.printf "%b %b\n" (even 100000) (odd 7);
  show (fix (fun self n -> if n = 0 then 1 else n * self (n - 1)) 5);
  show (church 3 (church 2) succ 0);
  show (fact_k 10 Fun.id);
  show (compose succ (compose (( * ) 2) String.length) "abc");
  table.(1) <- 20; show (through_another 1); show (total [1; 2; 3]);
  List.iter show (take 10 fibs); show (memo_fib 39);
  print_newline ();
  let a = account () and b = account () in
  a.deposit 5; a.deposit 6; b.deposit 1; show (a.balance ());
  let closures = ref [] in
  for i = 1 to 3 do closures := (fun () -> i * i) :: !closures done;
  List.iter (fun f -> show (f ())) !closures;
  let thunk = lazy (print_string "once "; 4) in
  show (Lazy.force thunk + Lazy.force thunk);
  show ((let rec down n = if n = 0 then 0 else 1 + down (n - 1) in down) 50000);
  print_newline ()
