;;; The scanner must know beforehand what a policy may read, since paths and xattrs cost far more than numbers.
;;; Guile looks up each free name as it expands a form, so a module that the script imports sees them all.
(define-module (inoq demand)
  #:use-module (srfi srfi-1)
  #:export (watch-names! names-in-use))

(define script-module #f)
(define seen (make-hash-table))

;; With these, a script can reach a procedure whose name is not written in it.
(define reflective
  '(@ @@ eval primitive-eval eval-string local-eval compile load-compiled module-ref module-variable
    module-map module-for-each resolve-module resolve-interface current-module interaction-environment))

(define (watch-names! module)
  (let ((watcher (make-module)))
    (set-module-binder! watcher (lambda (_ name define?) (hashq-set! seen name #t) #f))
    (set-module-uses! module (append (module-uses module) (list watcher)))
    (set! script-module module)))

(define (ours? module)
  (let ((name (module-name module)))
    (and (pair? name) (memq (car name) '(lipe inoq)))))

;; Whether a name can be in use unseen: in another module, or under a prefix.
(define (imports-unseen? module)
  (or (and (not (ours? module))
           (any (lambda (used)
                  (and (ours? used)
                       (or (not (eq? module script-module)) (eq? (module-kind used) 'custom-interface))))
                (module-uses module)))
      (any imports-unseen? (hash-map->list (lambda (_ below) below) (module-submodules module)))))

;; `*' stands for all.
(define (names-in-use)
  (if (or (any (lambda (name) (hashq-ref seen name)) reflective)
          (imports-unseen? (resolve-module '() #f)))
      '(*)
      (filter (lambda (name) (not (eq? name '*))) (hash-map->list (lambda (name _) name) seen))))
