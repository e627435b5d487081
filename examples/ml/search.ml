(* Backtracking over lists: all placements of n queens, and the countdown numbers game. *)

let rec range a b = if a > b then [] else a :: range (a + 1) b

let safe column placed =
  let rec check distance = function
    | [] -> true
    | c :: rest -> c <> column && abs (c - column) <> distance && check (distance + 1) rest
  in
  check 1 placed

let queens n =
  let columns = range 1 n in
  let extend placed =
    columns |> List.filter (fun c -> safe c placed) |> List.map (fun c -> c :: placed)
  in
  let rec place row = if row = 0 then [[]] else List.concat_map extend (place (row - 1)) in
  place n

type op = Add | Sub | Mul | Div
type expr = Value of int | Apply of op * expr * expr

let apply op x y =
  match op with
  | Add when x <= y -> Some (x + y)
  | Sub when x > y -> Some (x - y)
  | Mul when x > 1 && x <= y -> Some (x * y)
  | Div when y > 1 && x mod y = 0 -> Some (x / y)
  | _ -> None

let rec splits = function
  | [] | [_] -> []
  | x :: rest -> ([x], rest) :: List.map (fun (l, r) -> (x :: l, r)) (splits rest)

let rec picks = function
  | [] -> []
  | x :: rest -> (x, rest) :: List.map (fun (y, others) -> (y, x :: others)) (picks rest)

let rec arrangements numbers =
  [] :: List.concat_map (fun (x, rest) -> List.map (List.cons x) (arrangements rest)) (picks numbers)

let combine (l, x) (r, y) =
  List.filter_map
    (fun op -> match apply op x y with Some v -> Some (Apply (op, l, r), v) | None -> None)
    [Add; Sub; Mul; Div]

let rec results = function
  | [n] -> [(Value n, n)]
  | numbers ->
    splits numbers
    |> List.concat_map (fun (left, right) ->
        let rights = results right in
        List.concat_map (fun l -> List.concat_map (combine l) rights) (results left))

let solutions numbers target =
  arrangements numbers
  |> List.concat_map (fun ns ->
      List.filter_map (fun (e, v) -> if v = target then Some e else None) (results ns))

let rec show = function
  | Value n -> string_of_int n
  | Apply (op, l, r) ->
    let symbol = match op with Add -> '+' | Sub -> '-' | Mul -> '*' | Div -> '/' in
    Printf.sprintf "(%s %c %s)" (show l) symbol (show r)

let () =
  for n = 8 to 11 do
    Printf.printf "%d queens: %d placements\n" n (List.length (queens n))
  done;
  List.iter
    (fun (numbers, target) ->
       let found = solutions numbers target in
       Printf.printf "%d: %d ways, first %s\n" target (List.length found) (show (List.hd found)))
    [ [1; 3; 7; 10; 25; 50], 765; [2; 4; 5; 9; 25; 75], 831; [3; 6; 8; 9; 10; 100], 952;
      [1; 2; 6; 7; 50; 75], 419 ]
