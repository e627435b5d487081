let step self base n = if n = 0 then base else 1 + !self (n - 1)
let knot base = let self = ref (fun n -> n) in self := (fun n -> step self base n); !self
let rec rounds n sum = if n = 0 then sum else rounds (n - 1) ((sum + knot n (n land 3)) land 16777215)
let main = rounds 10000000 0
let () = Printf.printf "value main = %d\n" main
