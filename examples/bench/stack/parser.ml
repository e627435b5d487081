type tree = Char of int | Pair of tree * tree
type result = Failed | Parsed of tree * int

let mix h x = (h * 31 + x) land 16777215

let between low high text at =
  if at < String.length text && low <= Char.code text.[at] && Char.code text.[at] <= high
  then Parsed (Char (Char.code text.[at]), at + 1)
  else Failed

let empty at_end _ at = Parsed (Char at_end, at)

let sequence first second text at =
  match first text at with
  | Failed -> Failed
  | Parsed (a, middle) ->
    (match second () text middle with Failed -> Failed | Parsed (b, stop) -> Parsed (Pair (a, b), stop))

let either first second text at = match first text at with Failed -> second () text at | found -> found

let rec term () =
  either (between 48 57) (fun () -> sequence (between 40 40) (fun () -> sequence (sum ()) (fun () -> between 41 41)))

and sum () = sequence (term ()) (fun () -> either (sequence (between 43 43) sum) (fun () -> empty 0))

let rec hash t h = match t with Char c -> mix h c | Pair (a, b) -> hash b (hash a h)
let parse text h = match sum () text 0 with Failed -> 0 | Parsed (t, stop) -> hash t (h + stop)
let rec rounds n h = if n = 0 then h else rounds (n - 1) (parse "1+(2+3+(4+5))+((6))+7+(8+(9+0)+1)+2" h)
let main = rounds 300000 1
let () = Printf.printf "value main = %d\n" main
