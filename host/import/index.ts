export { ImportError } from './error.js';
export { type ImportReport, importFile } from './import-file.js';
export type { ColumnType, ImportOptions, Progress, Rejection } from './options.js';
export type { ByteSource, ImportSource } from './source.js';
