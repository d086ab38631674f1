// The directory whose keys a function of the host gives. For each key it also has a reverse entry, by which a tuple's
// keys are found again without the function:
//
//   | 0xff | serial | the key's bytes |

import { RuleFlag } from '../abi';
import { Rule } from '../expression/rule';
import { Buffer } from '../os/buffer';
import { Fault } from '../os/fault';
import { KeySorter } from '../relation/key-sorter';
import { Pool } from '../storage/pool';
import { ScratchStream } from '../storage/scratch';
import { Cell } from '../vector/vector';
import { Entries } from './entries';
import { appendItem } from './host-functions';
import { DirectoryKey } from './key';
import { Multiple } from './multiple';
import { PrefixReader } from './prefix-reader';

const REVERSE_MARK: u8 = 0xff;

const reverseKey = new DirectoryKey();
const reader = new PrefixReader();
const keyList = new Buffer();

function beginReverse(serial: u64): bool {
  reverseKey.clear();
  const mark = reverseKey.extend(1);
  if (mark !== 0) store<u8>(mark, REVERSE_MARK);
  return mark !== 0 && reverseKey.appendSerial(serial);
}

/** Sets `into` to the list of keys that the directory has for a tuple. Ends the step. */
export function readStoredKeys(rule: Rule, serial: u64, into: Buffer): bool {
  into.length = 0;
  Pool.nextStep();
  let more = beginReverse(serial) && reader.seek(rule, reverseKey.start, reverseKey.length);
  while (more && appendItem(into, reader.key.start + reverseKey.length, reader.key.length - reverseKey.length))
    more = reader.next();
  return !Fault.raised;
}

@final
export class OfFunction extends Multiple {
  constructor() {
    super(RuleFlag.Function);
  }

  acceptsKeys(_rule: Rule): bool {
    return true;
  }

  /** If no keys are given, they come from the directory. */
  list(rule: Rule, tuple: usize, serial: u64, given: ScratchStream | null, into: KeySorter): bool {
    if (!(given ? given.readInto(keyList) : readStoredKeys(rule, serial, keyList))) return false;
    if (!rule.evaluate(tuple)) return !Fault.raised;
    for (let at = keyList.start; at < keyList.end; at += 4 + load<u32>(at)) {
      const isListed =
        this.listString(rule, serial, Cell.ofString(at + 4, load<u32>(at)), into) &&
        beginReverse(serial) &&
        reverseKey.append(at + 4, load<u32>(at)) &&
        Entries.add(rule, reverseKey, false, into);
      if (!isListed) return false;
    }
    return true;
  }
}
