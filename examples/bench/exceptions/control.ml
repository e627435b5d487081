exception Leave_loop
exception Leave_call of int

type term =
  | Num of int | Var of int | Add of term * term | And of term * term | Set of int * term | Seq of term * term
  | Unless of term * term | Loop of term | Break | Call of term | Return of term

let rec forever body vars : int =
  ignore (eval body vars);
  forever body vars

and eval t vars =
  match t with
  | Num n -> n
  | Var i -> vars.(i)
  | Add (a, b) -> let x = eval a vars in x + eval b vars
  | And (a, b) -> let x = eval a vars in x land eval b vars
  | Set (i, a) -> let x = eval a vars in vars.(i) <- x; x
  | Seq (a, b) -> ignore (eval a vars); eval b vars
  | Unless (a, b) -> let x = eval a vars in if x = 0 then eval b vars else x
  | Loop body -> (try forever body vars with Leave_loop -> 0)
  | Break -> raise_notrace Leave_loop
  | Call body -> (try eval body vars with Leave_call n -> n)
  | Return a -> raise_notrace (Leave_call (eval a vars))

let program =
  Seq (Set (0, Num 1000000), Seq (Loop (Seq (Unless (Var 0, Break), Seq (Set (1, Add (Var 1, Call (Seq (Set
  (2, Var 0), Seq (Set (3, Num 0), Loop (Seq (Unless (Var 2, Return (Var 3)), Seq (Set (2, And (Var 2, Add
  (Var 2, Num (-1)))), Set (3, Add (Var 3, Num 1)))))))))), Seq (Set (2, Num 2), Seq (Loop (Seq (Unless (Var
  2, Break), Set (2, Add (Var 2, Num (-1))))), Set (0, Add (Var 0, Num (-1)))))))), Var 1))

let () = Printf.printf "value main = %d\n" (eval (Sys.opaque_identity program) (Array.make 4 0))
