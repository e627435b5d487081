type step = Done | Yield of int * (unit -> step)

let next s = (s * 1021 + 24631) mod 1048573
let mix h x = (h * 31 + x) land 16777215
let rec elements l () = match l with [] -> Done | x :: r -> Yield (x, elements r)
let rec map f it () = match it () with Done -> Done | Yield (x, rest) -> Yield (f x, map f rest)

let rec greatest it best =
  match it () with Done -> best | Yield (x, rest) -> greatest rest (if best < x then x else best)

let distance a b = let dx = a land 31 - b land 31 and dy = a asr 5 - b asr 5 in dx * dx + dy * dy
let spread l = greatest (map (fun a -> greatest (map (distance a) (elements l)) 0) (elements l)) 0
let tail = function [] -> [] | _ :: r -> r

let rec simulate graph n s h =
  if n = 0 then h
  else
    let node = (s asr 3) land 1023 and t = next s in
    if t mod 100 < 55 then begin
      graph.(node) <- t asr 10 :: graph.(node);
      simulate graph (n - 1) (next (t + n land 1)) (mix h (spread graph.(node)))
    end else begin
      graph.(node) <- tail graph.(node);
      simulate graph (n - 1) (next (t + n land 1)) h
    end

let rec rounds n h = if n = 0 then h else rounds (n - 1) (simulate (Array.make 1024 []) 20000 n h)
let main = rounds 30 1
let () = Printf.printf "value main = %d\n" main
