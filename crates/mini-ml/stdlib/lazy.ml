type 'a t = 'a lazy_t

external force : 'a t -> 'a = "%force"
let force_val = force
let from_val x = lazy x
let from_fun f = lazy (f ())
let map f x = lazy (f (force x))
