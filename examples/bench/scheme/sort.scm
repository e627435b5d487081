;; Merge sort, which is given its order as a procedure.
(define (merge before? xs ys)
  (cond ((null? xs) ys)
        ((null? ys) xs)
        ((before? (car ys) (car xs)) (cons (car ys) (merge before? xs (cdr ys))))
        (else (cons (car xs) (merge before? (cdr xs) ys)))))

(define (sort before? xs)
  (if (or (null? xs) (null? (cdr xs)))
      xs
      (let deal ((xs xs) (left '()) (right '()))
        (if (null? xs)
            (merge before? (sort before? left) (sort before? right))
            (deal (cdr xs) (cons (car xs) right) left)))))

(define (random-list count seed)
  (if (= count 0)
      '()
      (cons seed (random-list (- count 1) (remainder (+ (* seed 75) 74) 65537)))))

(define (checksum xs)
  (fold-left (lambda (sum x) (remainder (+ (* sum 31) x) 1000003)) 0 xs))

(define (rounds count)
  (if (= count 0)
      0
      (+ (checksum (sort < (random-list 10000 count))) (rounds (- count 1)))))

(display (rounds 200))
(newline)
