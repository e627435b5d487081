let next s = (s * 1021 + 24631) mod 1048573
let mix h x = (h * 31 + x) land 16777215

let rec compile depth s =
  if depth = 0 then (if s land 1 = 0 then fun x k -> k x else let c = s land 255 in fun _ k -> k c)
  else
    let a = compile (depth - 1) (next s) and b = compile (depth - 1) (next (s + 1)) in
    match s mod 3 with
    | 0 -> fun x k -> a x (fun m -> b x (fun n -> k ((m + n) land 32767)))
    | 1 -> fun x k -> a x (fun m -> b x (fun n -> k ((m * n + 1) land 32767)))
    | _ -> fun x k -> a x (fun m -> b m k)

let rec sample f x h = if x = 0 then h else sample f (x - 1) (f x (fun n -> mix h n))
let rec rounds n h = if n = 0 then h else rounds (n - 1) (sample (compile 9 n) 50 h)
let main = rounds 600 1
let () = Printf.printf "value main = %d\n" main
