export { type ErrorCode, InoqError } from './errors.js';
