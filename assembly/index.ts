// The module's exports. `c-headers/relam.h` declares them.

export { ALLOCATE, RELEASE, REPORT } from './am/caller-memory';
export { BACKUP, BEGIN, CHECK, COMPACT, END, INIT, RTRV_STATS, TXBEGIN, TXCOMMIT, TXROLLBACK } from './am/database';
export { DELETE_F64, GET_F64, GETNEXT_F64, REPLACE_F64 } from './am/doubles';
export { CREATE, DESTROY, FINDRID, RESTRUCTURE, RTRV_DOM_INFO, RTRV_REL, RTRV_REL_INFO } from './am/relations';
export { COPYOUT, GETNEXT, SETSCAN } from './am/scans';
export { COPYIN, DELETE, FINDTID, GET, INSERT, REPLACE } from './am/tuples';
