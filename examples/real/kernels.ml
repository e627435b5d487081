(* Numeric kernels on arrays of floats: dense and sparse linear algebra, a Fourier transform, a stencil,
   an integrator, gravitation, and a small neural network. *)

module Vector = struct
  let dot a b =
    let sum = ref 0. in
    for i = 0 to Array.length a - 1 do sum := !sum +. (a.(i) *. b.(i)) done;
    !sum

  let add_scaled target factor x = Array.iteri (fun i v -> target.(i) <- target.(i) +. (factor *. v)) x
  let distance a b = sqrt (Array.fold_left ( +. ) 0. (Array.map2 (fun x y -> (x -. y) *. (x -. y)) a b))
  let random n = Array.init n (fun _ -> Random.float 2. -. 1.)
end

module Matrix = struct
  exception Singular

  let random rows columns = Array.init rows (fun _ -> Vector.random columns)
  let apply m x = Array.map (Vector.dot x) m

  let multiply a b =
    let columns = Array.length b.(0) in
    let c = Array.make_matrix (Array.length a) columns 0. in
    for i = 0 to Array.length a - 1 do
      for j = 0 to columns - 1 do
        let sum = ref 0. in
        for k = 0 to Array.length b - 1 do sum := !sum +. (a.(i).(k) *. b.(k).(j)) done;
        c.(i).(j) <- !sum
      done
    done;
    c

  (* Gaussian elimination with partial pivoting. *)
  let solve m b =
    let n = Array.length m in
    let m = Array.mapi (fun i row -> Array.append row [| b.(i) |]) m in
    for k = 0 to n - 1 do
      let best = ref k in
      for i = k + 1 to n - 1 do if abs_float m.(i).(k) > abs_float m.(!best).(k) then best := i done;
      let pivot = m.(!best) in
      if pivot.(k) = 0. then raise Singular;
      m.(!best) <- m.(k);
      m.(k) <- pivot;
      for i = k + 1 to n - 1 do
        let row = m.(i) in
        let factor = row.(k) /. pivot.(k) in
        for j = k to n do row.(j) <- row.(j) -. (factor *. pivot.(j)) done
      done
    done;
    let x = Array.make n 0. in
    for i = n - 1 downto 0 do x.(i) <- (m.(i).(n) -. Vector.dot x m.(i)) /. m.(i).(i) done;
    x
end

let dense n =
  let a = Matrix.random n n in
  let m = Matrix.multiply a (Matrix.random n n) and x = Vector.random n in
  Printf.printf "dense: corner %.6f, solved %b\n" m.(0).(n - 1) (Vector.distance x (Matrix.solve m (Matrix.apply m x)) < 1e-6)

type sparse = { starts : int array; columns : int array; values : float array }

(* Conjugate gradients on the Laplacian of a grid. *)
let sparse side =
  let n = side * side in
  let row i =
    [ (i - side, i >= side); (i - 1, i mod side > 0); (i, true); (i + 1, i mod side < side - 1); (i + side, i < n - side) ]
    |> List.filter_map (fun (j, inside) -> if inside then Some (j, if i = j then 4. else -1.) else None)
    |> Array.of_list
  in
  let rows = Array.init n row and starts = Array.make (n + 1) 0 in
  Array.iteri (fun i entries -> starts.(i + 1) <- starts.(i) + Array.length entries) rows;
  let columns, values = Array.split (Array.concat (Array.to_list rows)) in
  let times m x =
    Array.init n (fun i ->
        let sum = ref 0. in
        for k = m.starts.(i) to m.starts.(i + 1) - 1 do sum := !sum +. (m.values.(k) *. x.(m.columns.(k))) done;
        !sum)
  in
  let x = Array.make n 0. and residual = Array.make n 1. in
  let rec iterate steps direction error =
    if error < 1e-12 then steps
    else begin
      let image = times { starts; columns; values } direction in
      let length = error /. Vector.dot direction image in
      Vector.add_scaled x length direction;
      Vector.add_scaled residual (-.length) image;
      let next = Vector.dot residual residual in
      iterate (steps + 1) (Array.map2 (fun r d -> r +. (next /. error *. d)) residual direction) next
    end
  in
  let steps = iterate 0 (Array.copy residual) (float n) in
  Printf.printf "sparse: %d steps, peak %.4f\n" steps (Array.fold_left max 0. x)

let transform ~sign re im =
  let n = Array.length re and j = ref 0 in
  let swap a i j = let t = a.(i) in a.(i) <- a.(j); a.(j) <- t in
  for i = 1 to n - 1 do
    let bit = ref (n lsr 1) in
    while !j land !bit <> 0 do j := !j lxor !bit; bit := !bit lsr 1 done;
    j := !j lor !bit;
    if i < !j then (swap re i !j; swap im i !j)
  done;
  let half = ref 1 in
  while !half < n do
    for k = 0 to !half - 1 do
      let angle = sign *. Float.pi *. float k /. float !half in
      let c = cos angle and s = sin angle and i = ref k in
      while !i < n do
        let other = !i + !half in
        let x = (c *. re.(other)) -. (s *. im.(other)) and y = (s *. re.(other)) +. (c *. im.(other)) in
        re.(other) <- re.(!i) -. x;
        im.(other) <- im.(!i) -. y;
        re.(!i) <- re.(!i) +. x;
        im.(!i) <- im.(!i) +. y;
        i := other + !half
      done
    done;
    half := 2 * !half
  done

let fourier n rounds =
  let signal = Vector.random n in
  let re = Array.copy signal and im = Array.make n 0. in
  for _ = 1 to rounds do
    transform ~sign:(-1.) re im;
    transform ~sign:1. re im;
    for i = 0 to n - 1 do re.(i) <- re.(i) /. float n; im.(i) <- im.(i) /. float n done
  done;
  Printf.printf "fourier: restored %b\n" (Vector.distance signal re < 1e-9)

let heat side steps =
  let plate () = Array.init side (fun i -> Array.make side (if i = 0 then 100. else 0.)) in
  let rec run steps old next =
    if steps = 0 then old
    else begin
      for i = 1 to side - 2 do
        for j = 1 to side - 2 do
          next.(i).(j) <- 0.25 *. (old.(i - 1).(j) +. old.(i + 1).(j) +. old.(i).(j - 1) +. old.(i).(j + 1))
        done
      done;
      run (steps - 1) next old
    end
  in
  Printf.printf "heat: %.6f\n" (run steps (plate ()) (plate ())).(side / 8).(side / 2)

(* Runge and Kutta's method on the oscillator of van der Pol. *)
let oscillator steps =
  let slope y = [| y.(1); (2. *. (1. -. (y.(0) *. y.(0))) *. y.(1)) -. y.(0) |] and h = 1e-4 in
  let along y factor k = Array.mapi (fun i v -> v +. (factor *. k.(i))) y in
  let step f y =
    let k1 = f y in
    let k2 = f (along y (h /. 2.) k1) in
    let k3 = f (along y (h /. 2.) k2) in
    let k4 = f (along y h k3) in
    along y (h /. 6.) (Array.init (Array.length y) (fun i -> k1.(i) +. (2. *. (k2.(i) +. k3.(i))) +. k4.(i)))
  in
  let y = ref [| 1.; 0. |] in
  for _ = 1 to steps do y := step slope !y done;
  Printf.printf "oscillator: %.6f %.6f\n" !y.(0) !y.(1)

type body = { mutable x : float; mutable y : float; mutable vx : float; mutable vy : float; mass : float }

let gravitation count steps =
  let planet i =
    let radius = 1. +. float i in
    if i = 0 then { x = 0.; y = 0.; vx = 0.; vy = 0.; mass = 1. } else { x = radius; y = 0.; vx = 0.; vy = 1. /. sqrt radius; mass = 1e-6 }
  in
  let bodies = Array.init count planet and dt = 0.01 in
  for _ = 1 to steps do
    for i = 0 to count - 1 do
      let a = bodies.(i) in
      for j = i + 1 to count - 1 do
        let b = bodies.(j) in
        let dx = b.x -. a.x and dy = b.y -. a.y in
        let square = (dx *. dx) +. (dy *. dy) in
        let pull = dt /. (square *. sqrt square) in
        a.vx <- a.vx +. (dx *. b.mass *. pull);
        a.vy <- a.vy +. (dy *. b.mass *. pull);
        b.vx <- b.vx -. (dx *. a.mass *. pull);
        b.vy <- b.vy -. (dy *. a.mass *. pull)
      done
    done;
    Array.iter (fun b -> b.x <- b.x +. (dt *. b.vx); b.y <- b.y +. (dt *. b.vy)) bodies
  done;
  Printf.printf "gravitation: %.5f %.5f\n" bodies.(1).x bodies.(1).y

(* One hidden layer learns whether a point is inside a circle. *)
let network hidden examples =
  let first = Matrix.random hidden 3 and second = Vector.random hidden in
  let sigmoid v = 1. /. (1. +. exp (-.v)) and loss = ref 0. in
  for _ = 1 to examples do
    let input = Array.append (Vector.random 2) [| 1. |] in
    let target = if Vector.dot input input < 1.5 then 1. else 0. in
    let middle = Array.map sigmoid (Matrix.apply first input) in
    let output = sigmoid (Vector.dot second middle) in
    let change = 0.1 *. (target -. output) in
    Array.iteri (fun i m -> Vector.add_scaled first.(i) (change *. second.(i) *. m *. (1. -. m)) input) middle;
    Vector.add_scaled second change middle;
    loss := (0.999 *. !loss) -. (0.001 *. log (if target = 1. then output else 1. -. output))
  done;
  Printf.printf "network: loss %.3f\n" !loss

let () =
  Random.init 3;
  dense 320;
  sparse 130;
  fourier 4096 150;
  heat 128 3000;
  oscillator 700_000;
  gravitation 12 200_000;
  network 16 120_000
