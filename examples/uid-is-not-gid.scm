;; Prints the FID of each file whose UID differs from its GID.
;;   lipe_scan3 -s uid-is-not-gid.scm DEVICE...
(define (policy)
  (unless (= (uid) (gid))
    (print-file-fid)))

(for-each (lambda (device)
            (lipe-scan device (lipe-getopt-client-mount-path) policy
                       (lipe-getopt-required-attrs) (lipe-getopt-thread-count)))
          (cdr (command-line)))
