// The module's exports. `c-headers/relam.h` declares them.

export { ADDDOMAIN, DROPDOMAIN, RENAME, SETATTRIBUTE } from './am/alterations';
export { ALLOCATE, RELEASE, REPORT } from './am/caller-memory';
export {
  BACKUP,
  BEGIN,
  CHECK,
  COMPACT,
  END,
  INIT,
  RTRV_STATS,
  SETTLE,
  TXBEGIN,
  TXCOMMIT,
  TXROLLBACK,
} from './am/database';
export { DELETE_F64, GET_F64, GETNEXT_F64, REPLACE_F64 } from './am/doubles';
export { LOCREATE, LODESTROY, LOREAD, LOTRUNCATE, LOWRITE } from './am/objects';
export { CLOSEQUERY, FEED, FETCH, OPENQUERY, PROFILE } from './am/queries';
export { CREATE, DESTROY, FINDRID, RESTRUCTURE, RTRV_DOM_INFO, RTRV_REL, RTRV_REL_INFO } from './am/relations';
export { ADDRULE, DROPRULE, REGISTER, SETKEYS } from './am/rules';
export { COPYOUT, GETNEXT, SETSCAN } from './am/scans';
export { COPYIN, DELETE, FINDTID, GET, INSERT, REPLACE } from './am/tuples';
