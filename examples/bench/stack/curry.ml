let mix h x = (h * 31 + x) land 16777215
let curry f x y = f (x, y)
let choose n = if n land 1 = 0 then fun (x, y) -> mix x (y + n) else fun (x, y) -> mix y (x lxor n)
let rec chain f times h = if times = 0 then h else chain f (times - 1) (f h times)
let rec rounds n h = if n = 0 then h else rounds (n - 1) (chain (curry (choose n)) (1 + n land 7) h)
let main = rounds 10000000 1
let () = Printf.printf "value main = %d\n" main
