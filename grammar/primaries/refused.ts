// Primaries of GNU find, lfs find and LiPE that have no meaning here, each with the reason and a way round.

export interface Refusal {
  readonly names: readonly string[];
  readonly reason: string;
}

const refuse = (names: string, reason: string): Refusal => ({ names: names.split(' '), reason });

export const REFUSALS: readonly Refusal[] = [
  refuse('-ok -okdir', 'a scan runs on many threads, and cannot stop to ask; preview -exec with --dry-run'),
  refuse('-execdir', 'a scan visits no directory; use -exec, whose {} is an absolute path'),
  refuse(
    '-readable -writable -executable',
    'only a mounted file system can judge access; use -perm, -user and -group',
  ),
  refuse('-xtype -follow', 'a scan does not follow symbolic links; use -type l and -lname'),
  refuse('-fstype', 'all the files of a device are on one file system; inoq info describes it'),
  refuse('-context', 'a scan does not consult the SELinux policy; use -xattr-match security.selinux PATTERN'),
  refuse('-files0-from', 'a scan has no starting points; select files with -path or -fid'),
  refuse('-warn -nowarn', 'warnings are always shown; inoq explain --check shows them without a scan'),
  refuse('-threads', 'it is an option here; put --thread-count=N before the expression'),
  refuse('-skip', 'it belongs to lfs find; put --dialect=lfs first, or use -limit'),
  refuse('-collect-fsize-stats', 'reports take its place; use -fsummarize FILE size-range'),
];
