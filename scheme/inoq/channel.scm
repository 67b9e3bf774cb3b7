;;; Requests to the scanner, which has started Guile. runtime/scheme/channel.ts describes the format.
(define-module (inoq channel)
  #:use-module (ice-9 binary-ports)
  #:use-module (inoq bytes)
  #:use-module (rnrs bytevectors)
  #:export (request-bytes request setting fail))

(define (private-port descriptor mode)
  (fcntl descriptor F_SETFD FD_CLOEXEC)
  (fdopen descriptor mode))

(define from-scanner (private-port 3 "rb"))
(define to-scanner (private-port (dup->fdes 3) "wb"))

(define (fail template . values)
  (scm-error 'lipe-error #f template values #f))

(define (put-size size)
  (let ((bytes (make-bytevector 4)))
    (bytevector-u32-set! bytes 0 size (endianness little))
    (put-bytevector to-scanner bytes)))

(define (get-bytes size)
  (let ((bytes (if (zero? size) #vu8() (get-bytevector-n from-scanner size))))
    ;; The scanner is gone.
    (unless (and (bytevector? bytes) (= (bytevector-length bytes) size)) (primitive-exit 1))
    bytes))

(define (get-size) (bytevector-u32-ref (get-bytes 4) 0 (endianness little)))

(define (request-bytes . words)
  (let ((message (text->bytes (string-join (map (lambda (word) (object->string word display)) words) "\x00"))))
    ;; Ctrl-C at the prompt must not part a request from its reply.
    (call-with-blocked-asyncs
     (lambda ()
       (put-size (bytevector-length message))
       (put-bytevector to-scanner message)
       (force-output to-scanner)
       (let* ((refused? (positive? (get-size)))
              (reply (get-bytes (get-size))))
         (if refused? (fail "~a" (bytes->text reply)) reply))))))

;; For a reply that is a datum.
(define (request . words)
  (let decode ((datum (call-with-input-string (utf8->string (apply request-bytes words)) read)))
    (cond ((bytevector? datum) (bytes->text datum))
          ((pair? datum) (map decode datum))
          (else datum))))

(define settings (delay (request 'settings)))

;; What the command line says.
(define (setting name) (cadr (assq name (force settings))))
