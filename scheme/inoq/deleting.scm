;;; A policy only names what is to go. The scanner checks it through the mount and removes it, as for -delete.
(define-module (inoq deleting)
  #:use-module (inoq channel)
  #:use-module (inoq context)
  #:use-module (inoq paths)
  #:use-module (srfi srfi-1)
  #:export (lipe-delete guard-deletions!))

(define (lipe-delete) (condemn! 'lipe-delete 'all))

(define (components path)
  (remove (lambda (part) (member part '("" "."))) (string-split path #\/)))

;; Which of the current file's links PATH is, or #f.
(define (link-at path)
  (define mount (catch '*lipe-no-context* (lambda () (scan-fact 'delete-file 'mount)) (const "")))
  (define wanted (components (if (string-prefix? "/" path) path (in-vicinity (getcwd) path))))
  (and (not (string-null? mount))
       (list-index (lambda (own) (equal? (components own) wanted)) (absolute-paths))))

;; Policies that were written for lipe_scan3 delete with Guile's own procedures.
(define (guard-deletions!)
  (for-each
   (lambda (name directory?)
     (let ((unchecked (module-ref the-root-module name))
           (mode (number-reader name 'mode)))
       (module-set! the-root-module name
                    (lambda (path)
                      (let ((link (link-at path)))
                        (cond ((and link (eq? directory? (= (logand (mode) #o170000) #o040000)))
                               (condemn! name link))
                              (link (scm-error 'system-error (symbol->string name) "~a: ~s"
                                               (list (strerror (if directory? ENOTDIR EISDIR)) path)
                                               (list (if directory? ENOTDIR EISDIR))))
                              ((setting 'dry-run?) (force-output) (request 'pretend path))
                              (else (unchecked path))))))))
   '(delete-file rmdir)
   '(#f #t)))
