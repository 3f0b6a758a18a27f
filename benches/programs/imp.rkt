#lang racket/base
;; The 16 rules of examples/rules/imp.rules in PLT Redex. `racket imp.rkt N` sums the numbers up to N.
;; It prints the final state as semrun does, then the steps and the seconds that they took.

(require racket/match racket/string redex/reduction-semantics)

(define-language Imp
  (n ::= integer)
  (x ::= variable-not-otherwise-mentioned)
  (σ ::= ((x n) ...))
  (b ::= true false)
  (v ::= n b)
  (e ::= v x (+ e e) (<= e e))
  (c ::= skip (:= x e) (seq c c) (if e c c) (while e c))
  (C ::= (e σ) (c σ)))

(define-metafunction Imp
  [(update (any_1 ... (x any) any_2 ...) x n) (any_1 ... (x n) any_2 ...)]
  [(update (any ...) x n) (any ... (x n))])

;; There is no contract, since Redex would check it against the whole term at every premise.
(define-judgment-form Imp
  #:mode (→ I O)
  [(where (_ ... (x n) _ ...) σ)
   --- Var
   (→ (x σ) (n σ))]
  [(→ (e_1 σ) (e_3 σ))
   --- AddLeft
   (→ ((+ e_1 e_2) σ) ((+ e_3 e_2) σ))]
  [(→ (e_2 σ) (e_3 σ))
   --- AddRight
   (→ ((+ n_1 e_2) σ) ((+ n_1 e_3) σ))]
  [(where n ,(+ (term n_1) (term n_2)))
   --- Add
   (→ ((+ n_1 n_2) σ) (n σ))]
  [(→ (e_1 σ) (e_3 σ))
   --- LeqLeft
   (→ ((<= e_1 e_2) σ) ((<= e_3 e_2) σ))]
  [(→ (e_2 σ) (e_3 σ))
   --- LeqRight
   (→ ((<= n_1 e_2) σ) ((<= n_1 e_3) σ))]
  [(side-condition ,(<= (term n_1) (term n_2)))
   --- LeqTrue
   (→ ((<= n_1 n_2) σ) (true σ))]
  [(side-condition ,(> (term n_1) (term n_2)))
   --- LeqFalse
   (→ ((<= n_1 n_2) σ) (false σ))]
  [(→ (e σ) (e_1 σ))
   --- AssignStep
   (→ ((:= x e) σ) ((:= x e_1) σ))]
  [--- Assign
   (→ ((:= x n) σ) (skip (update σ x n)))]
  [(→ (c_1 σ) (c_3 σ_1))
   --- SeqStep
   (→ ((seq c_1 c_2) σ) ((seq c_3 c_2) σ_1))]
  [--- SeqSkip
   (→ ((seq skip c) σ) (c σ))]
  [(→ (e σ) (e_1 σ))
   --- IfStep
   (→ ((if e c_1 c_2) σ) ((if e_1 c_1 c_2) σ))]
  [--- IfTrue
   (→ ((if true c_1 c_2) σ) (c_1 σ))]
  [--- IfFalse
   (→ ((if false c_1 c_2) σ) (c_2 σ))]
  [--- While
   (→ ((while e c) σ) ((if e (seq c (while e c)) skip) σ))])

(define (sum limit)
  (term (seq (:= i 0) (seq (:= s 0) (while (<= i ,limit) (seq (:= s (+ s i)) (:= i (+ i 1))))))))

(define (show state)
  (match-define (list command store) state)
  (define entries (for/list ([entry store]) (format "~a ↦ ~a" (car entry) (cadr entry))))
  (format "⟨~a, [~a]⟩" command (string-join entries ", ")))

(module+ main
  (define program (sum (string->number (vector-ref (current-command-line-arguments) 0))))
  (define started (current-inexact-monotonic-milliseconds))
  (let run ([state (list program '())] [steps 0])
    (match (judgment-holds (→ ,state any) any)
      [(cons next _) (run next (add1 steps))]
      ['() (printf "~a\n~a ~a\n" (show state) steps (/ (- (current-inexact-monotonic-milliseconds) started) 1000))])))
