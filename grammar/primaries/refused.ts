// Primaries of GNU find, lfs find and LiPE that have no meaning here, each with the reason and a way round.

export interface Refusal {
  readonly names: readonly string[];
  readonly reason: string;
}

const refuse = (names: string, reason: string): Refusal => ({ names: names.split(' '), reason });

export const REFUSALS: readonly Refusal[] = [
  refuse(
    '-L -follow',
    'a scan does not follow symbolic links; -H follows starting points, and -xtype tests where a link leads',
  ),
  refuse('-context', 'a scan does not consult the SELinux policy; use -xattr-match security.selinux PATTERN'),
  refuse('-threads', 'it is an option here; put --thread-count=N before the expression'),
  refuse('-skip', 'it belongs to lfs find; put --dialect=lfs first, or use -limit'),
  refuse('-collect-fsize-stats', 'reports take its place; use -fsummarize FILE size-range'),
];
