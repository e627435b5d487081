type cell = { id : int; mutable parent : cell option; mutable rank : int }
type acc = { mutable count : int; mutable sum : float }
type op = Push of int | Add | Mul | Dup | Skip

let show = Printf.printf "%d "

let rec root c = match c.parent with None -> c | Some p -> let r = root p in c.parent <- Some r; r
let union a b =
  let a = root a and b = root b in
  if a != b then if a.rank < b.rank then a.parent <- Some b else (b.parent <- Some a; a.rank <- a.rank + 1)

let collatz n =
  let n = ref n and steps = ref 0 and peak = ref 0 in
  while (if !n > !peak then peak := !n); !n <> 1 do
    n := if !n mod 2 = 0 then !n / 2 else 3 * !n + 1;
    incr steps
  done;
  (!steps, !peak)

let run ops =
  let stack = ref [] and skipped = ref 0 and noise = ref 0 in
  for i = 0 to Array.length ops - 1 do
    match ops.(i), !stack with
    | Push n, s -> stack := n :: s
    | Add, a :: b :: s -> stack := a + b :: s
    | Mul, a :: b :: s when (incr noise; a <> 0) -> stack := a * b :: s
    | Dup, a :: s -> stack := a :: a :: s
    | _ ->
      for j = 1 to 3 do for k = j to 3 do noise := !noise + j * k done done;
      assert (!skipped >= 0);
      incr skipped
  done;
  List.iter show (!skipped :: !noise :: !stack)

let branches flag =
  let r = ref 1 in
  if flag then (r := 2; !r) else !r

let () =
  let cells = Array.init 6 (fun id -> { id; parent = None; rank = 0 }) in
  List.iter (fun (a, b) -> union cells.(a) cells.(b)) [(0, 1); (2, 3); (1, 3); (3, 0)];
  Array.iter (fun c -> show (root c).id) cells;
  let steps, peak = collatz 27 in
  show steps; show peak; show (branches true); show (branches false);
  run [| Add; Push 2; Dup; Mul; Skip; Push 3; Add; Push 0; Mul |];
  print_newline ();
  let a = { count = 0; sum = 0. } in
  for i = 1 to 10 do if i mod 3 > 0 then (a.count <- a.count + 1; a.sum <- a.sum +. float i) done;
  let copy = { a with count = 0 } in
  a.sum <- 0.;
  Printf.printf "%d %g %g\n" a.count a.sum copy.sum;
  let r = ref 1 in
  let alias = r in
  alias := 2; r.contents <- r.contents + 1; show !alias;
  let x = ref 1 and y = ref 2 in
  for _ = 1 to 3 do let t = !x in x := !y; y := t done;
  show !x; show !y;
  let old = !x in
  decr x; show old;
  let nested = ref (ref 0) in
  incr !nested; nested := ref (! !nested + 1); show ! !nested;
  let rows = Array.make 2 (Array.make 2 0) and grid = Array.make_matrix 2 2 0 in
  rows.(0).(0) <- 1; grid.(0).(0) <- 1; show rows.(1).(0); show grid.(1).(0);
  print_newline ()
