let next s = (s * 1021 + 24631) mod 1048573
let mix h x = (h * 31 + x) land 16777215
let rec fill a i s = if i < Array.length a then (a.(i) <- s; fill a (i + 1) (next s))
let swap (a : int array) i j = let x = a.(i) in a.(i) <- a.(j); a.(j) <- x

let rec partition a pivot i j high =
  if j = high then (swap a i high; i)
  else if a.(j) < pivot then (swap a i j; partition a pivot (i + 1) (j + 1) high)
  else partition a pivot i (j + 1) high

let rec sort a low high =
  if low < high then begin
    let middle = partition a a.(high) low low high in
    sort a low (middle - 1);
    sort a (middle + 1) high
  end

let rec rounds n h =
  if n = 0 then h
  else begin
    let a = Array.make 100000 0 in
    fill a 0 n;
    sort a 0 (100000 - 1);
    rounds (n - 1) (Array.fold_left mix h a)
  end

let main = rounds 25 1
let () = Printf.printf "value main = %d\n" main
