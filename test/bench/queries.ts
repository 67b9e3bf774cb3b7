// The queries that several rows share.
import { NOW, RARE_POOL, RARE_UID } from './images.js';

export const FIDS_BY_UID = ['-uid', RARE_UID, '-print-file-fid'];
export const FIDS_BY_OST = ['-ost', '5', '-print-file-fid'];
export const FIDS_BY_POOL = ['-pool', RARE_POOL, '-stripe-count', '4', '-print-file-fid'];
export const BY_NAME = ['-name', '*.core'];
export const JSON_OF_ALL = ['-print-json', 'path,file_fid,uid,size,mtime'];
export const CLOCK = `--now=${NOW}`;
