;;; No encoding of a port turns the stand-ins in a name back into bytes, and the commands that a script starts need
;;; its ports to be plain files. So Guile's procedures that write text are wrapped.
(define-module (inoq writers)
  #:use-module (ice-9 format)
  #:use-module (inoq bytes)
  #:export (wrap-writers!))

;; Guile 2.0 lacks some of the modules.
(define (wrap! module-name name wrapper)
  (let* ((module (resolve-module module-name #:ensure #f))
         (variable (and module (module-variable module name))))
    (when variable (variable-set! variable (wrapper (variable-ref variable))))))

(define (wrap-display write-value)
  (lambda* (value #:optional (port (current-output-port)))
    (if (needs-bytes? port)
        (put-text (call-with-output-string (lambda (text) (write-value value text))) port)
        (write-value value port))))

(define (wrap-put-string put-string)
  (lambda (port . rest)
    (if (needs-bytes? port)
        (put-text (call-with-output-string (lambda (text) (apply put-string text rest))) port)
        (apply put-string port rest))))

(define (wrap-format format)
  (lambda (destination . rest)
    (let ((port (if (eq? destination #t) (current-output-port) destination)))
      (if (needs-bytes? port)
          (put-text (apply format #f rest) port)
          (apply format destination rest)))))

;; Whether simple-format knows all the directives in TEMPLATE.
(define (simple? template from)
  (let ((at (string-index template #\~ from)))
    (or (not at)
        (and (< (+ at 1) (string-length template))
             (string-index "aAsS%~" (string-ref template (+ at 1)))
             (simple? template (+ at 2))))))

;; The scripts of lipe_find3 use ~d and ~o without importing (ice-9 format). That one is much slower than
;; simple-format, so it gets only the templates that need it.
(define (either-format destination . rest)
  (apply (if (and (pair? rest) (string? (car rest)) (simple? (car rest) 0)) simple-format format)
         destination rest))

(define (wrap-writers!)
  (wrap! '(guile) 'display wrap-display)
  (wrap! '(ice-9 rdelim) 'write-line wrap-display)
  (wrap! '(guile) 'simple-format wrap-format)
  (wrap! '(ice-9 format) 'format wrap-format)
  (wrap! '(ice-9 textual-ports) 'put-string wrap-put-string)
  (module-define! the-root-module 'format either-format))
