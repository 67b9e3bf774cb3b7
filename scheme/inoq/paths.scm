;;; The paths of the current file, to test and to print.
(define-module (inoq paths)
  #:use-module (inoq bytes)
  #:use-module (inoq context)
  #:use-module (srfi srfi-1)
  #:export (relative-paths absolute-paths shown-relative-path shown-absolute-path put-line on-terminal?))

(define relative-bytes (list-reader 'relative-paths 'relative_paths))
(define absolute-bytes (list-reader 'absolute-paths 'absolute_paths))

;; Such a path opens the file, but does not say where it lies. It may be printed, and must not be tested.
(define (by-fid? path)
  (and (string-prefix? ".lustre/fid/[" path) (scan-fact 'relative-paths 'lustre?)))

(define (relative-paths)
  (let ((paths (map bytes->text (relative-bytes))))
    (if (any by-fid? paths) (unknown 'relative_paths) paths)))

(define (absolute-paths)
  (let ((bytes (absolute-bytes)))
    (relative-paths)
    (map bytes->text bytes)))

(define (shown-relative-path)
  (let ((path (bytes->text (car (relative-bytes)))))
    (when (by-fid? path) (count-fid-path!))
    path))

(define (shown-absolute-path)
  (let ((path (bytes->text (car (absolute-bytes)))))
    (shown-relative-path)
    path))

(define last-port #f)
(define last-is-terminal? #f)

;; It remembers, to save a system call for each line.
(define (on-terminal? port)
  (unless (eq? port last-port)
    (set! last-port port)
    (set! last-is-terminal? (isatty? port)))
  last-is-terminal?)

(define (put-line text)
  (let ((port (current-output-port)))
    (put-text (if (on-terminal? port) (printable text '()) text) port)
    (newline port)
    #t))
