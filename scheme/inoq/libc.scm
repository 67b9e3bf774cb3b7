;;; What Guile lacks of the C library.
(define-module (inoq libc)
  #:use-module (inoq bytes)
  #:use-module (rnrs bytevectors)
  #:use-module (system foreign)
  #:export (fnmatch? reader-left? die-with-parent!))

(define (c-function name . parameters)
  (pointer->procedure int (dynamic-func name (dynamic-link)) parameters))

(define c-fnmatch (c-function "fnmatch" '* '* int))

(define (c-string text)
  (when (string-index text #\nul)
    (scm-error 'wrong-type-arg "fnmatch?" "~s holds a NUL" (list text) (list text)))
  (bytevector->pointer (text->bytes (string-append text "\x00"))))

(define* (fnmatch? pattern text #:optional (flags 0))
  (eq? 0 (c-fnmatch (c-string pattern) (c-string text) flags)))

;; Whether standard output is a pipe or a socket that no one reads any more.
(define (reader-left?)
  (let ((pollfd (make-bytevector 8 0))
        (POLLERR+POLLHUP #x18))
    (bytevector-s32-native-set! pollfd 0 1)
    ((c-function "poll" '* unsigned-long int) (bytevector->pointer pollfd) 1 0)
    (logtest POLLERR+POLLHUP (bytevector-u16-native-ref pollfd 6))))

;; For a scanner that is killed outright, and so cannot end this process.
(define (die-with-parent!)
  (let ((PR_SET_PDEATHSIG 1))
    ((c-function "prctl" int unsigned-long) PR_SET_PDEATHSIG SIGKILL)))
