// The kinds of fault, in the order in which they are reported: what each means, and how LFSCK repairs it.

export const CHECKS = ['layout', 'namespace', 'scrub'] as const;
export type Check = (typeof CHECKS)[number];

export interface KindOfFault {
  readonly meaning: string;
  /** The arguments of `lctl lfsck_start` after the target. With `-A` that is MDT0000, which starts all the others. */
  readonly repair: string | undefined;
  /** What to know before running it. */
  readonly caution?: string;
}

const LAYOUT = '-A -r -t layout';
const NAMESPACE = '-A -r -t namespace';
const SCRUB = '-r -t scrub';

export const KINDS = {
  'dangling-object': {
    meaning: 'A stripe of the file has no object. Its data is lost, and reading the file fails.',
    repair: `${LAYOUT} -c`,
    caution:
      'It makes an empty object, so the lost data then reads as zeros. Restore the file instead, if you can.',
  },
  'shared-object': {
    meaning: 'Two files use one object, so each overwrites the other.',
    repair: LAYOUT,
    caution: 'One of the files gets an empty object. Copy both first.',
  },
  'unmatched-object': {
    meaning: 'The object calls another file its owner. The data is intact, but a recovery would misplace it.',
    repair: LAYOUT,
  },
  'wrong-object-owner': {
    meaning: 'The object has another user, group or project than its file, so the wrong quota is charged.',
    repair: LAYOUT,
  },
  'orphan-object': {
    meaning: 'No file uses the object. It takes up space, and may hold the data of a lost file.',
    repair: `${LAYOUT} -o`,
    caution: 'The data of a file that is gone appears under .lustre/lost+found.',
  },
  'low-last-id': {
    meaning: 'The OST may hand out the number of an object that exists, so that two files would share it.',
    repair: '-r -t layout',
  },
  'dangling-name': {
    meaning: 'The name is listed, but its file is gone. It cannot be opened.',
    repair: `${NAMESPACE} -C`,
    caution: 'It makes an empty file, which you can then remove or restore.',
  },
  'wrong-entry-fid': {
    meaning: 'Looking up the name fails, or finds another file.',
    repair: NAMESPACE,
  },
  'wrong-entry-type': {
    meaning: 'Programs that walk the tree mistake the type of the file, and may skip a directory.',
    repair: NAMESPACE,
  },
  'missing-link': {
    meaning: 'The file does not record this name. It works, but lfs fid2path cannot find the name.',
    repair: NAMESPACE,
  },
  'corrupt-link': {
    meaning: 'The record of the file’s names is unreadable. The file works, but lfs fid2path fails.',
    repair: NAMESPACE,
  },
  'stale-link': {
    meaning:
      'The file records a name that it does not have. Either the name was lost, or the record is wrong.',
    repair: NAMESPACE,
  },
  'redundant-link': {
    meaning: 'The file records one name twice, so lfs fid2path repeats it.',
    repair: NAMESPACE,
  },
  'wrong-link-count': {
    meaning:
      'With too low a count, removing one name can destroy the file under its others. With too high a count, it is never freed.',
    repair: NAMESPACE,
    caution:
      'It only raises the count of a file. For a directory, or too high a count, run e2fsck on the MDT.',
  },
  'orphan-inode': {
    meaning:
      'The file or directory exists, but no path leads to it. Users cannot reach it, or anything below it.',
    repair: NAMESPACE,
    caution: 'LFSCK can miss it. Then run e2fsck on the MDT, and LFSCK again.',
  },
  'wrong-parent': {
    meaning: 'The directory’s .. leads to another directory than the one that holds it.',
    repair: NAMESPACE,
  },
  'missing-lma': {
    meaning: 'The inode does not know its own FID. If the index is rebuilt, the file gets another.',
    repair: NAMESPACE,
    caution: 'Run it before any scrub, which would assign the new FID.',
  },
  'missing-oi': {
    meaning: 'The index does not know the FID, so access by FID fails.',
    repair: SCRUB,
  },
  'wrong-oi': {
    meaning: 'The index leads from the FID to the wrong inode, so access fails.',
    repair: SCRUB,
  },
  'duplicate-fid': {
    meaning: 'Two inodes have one FID, and one of them cannot be reached.',
    repair: undefined,
    caution: 'LFSCK cannot repair it. Find out with debugfs which inode to keep.',
  },
  'bad-shard': {
    meaning: 'The parts of a striped directory disagree. Some of its files may not be listed or found.',
    repair: NAMESPACE,
  },
  'misplaced-name': {
    meaning: 'The name is in the wrong part of a striped directory. It is listed, but cannot be looked up.',
    repair: NAMESPACE,
    caution: 'It moves nothing, but makes clients search every part of that directory.',
  },
} as const satisfies Record<string, KindOfFault>;

export type Kind = keyof typeof KINDS;
