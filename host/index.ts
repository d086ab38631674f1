export { RelamError } from './error.js';
