// The module imports nothing but WASI, so it cannot call a function of the host. The host says which functions it has,
// and hands over their results before each write, as lists of keys:
//
//   list: | u32 the size of the rest | u32 length, bytes | ... one for each key

import { ErrorCode, RuleFlag } from '../abi';
import { Rule } from '../expression/rule';
import { Buffer } from '../os/buffer';
import { Bytes } from '../os/bytes';
import { fail, failNamed } from '../os/fault';
import { ScratchStream } from '../storage/scratch';

/** Laid out as the keys of a list. */
const registered = new Buffer();
/** Only `stage` adds to it. The write that it is for reads it and clears it; so does `SETKEYS` with no lists. */
export const stagedLists = new ScratchStream();

/** Whether the bytes are items, each a `u32` length and that many bytes. */
function isItems(start: usize, size: u32): bool {
  for (let at: u64 = 0; at < size; ) {
    at += 4 + (at + 4 <= size ? <u64>load<u32>(start + <u32>at) : 0);
    if (at > size) return fail(ErrorCode.InvalidArgument, 'a list of keys, or a key, runs past its end');
  }
  return true;
}

function isRegistered(name: usize, length: u32): bool {
  for (let at = registered.start; at < registered.end; at += 4 + load<u32>(at)) {
    if (Bytes.compare(at + 4, load<u32>(at), name, length) === 0) return true;
  }
  return false;
}

export function appendItem(items: Buffer, bytes: usize, length: u32): bool {
  const item = items.extend(4 + length);
  if (item === 0) return false;
  store<u32>(item, length);
  memory.copy(item + 4, bytes, length);
  return true;
}

export class Functions {
  static register(name: usize, length: u32): bool {
    return isRegistered(name, length) || appendItem(registered, name, length);
  }

  static forget(): void {
    registered.dispose();
    stagedLists.clear();
  }

  static stage(lists: usize, size: u32): bool {
    if (!isItems(lists, size)) return false;
    for (let at = lists; at < lists + size; at += 4 + load<u32>(at)) if (!isItems(at + 4, load<u32>(at))) return false;
    for (let at = lists; at < lists + size; at += 4 + load<u32>(at))
      if (!stagedLists.write(at + 4, load<u32>(at))) return false;
    return true;
  }

  /** Whether the rule, if it has a function, can be kept right by a write that needs `listCount` lists in all. */
  static serve(rule: Rule, listCount: u64): bool {
    if (!rule.tuple.has(RuleFlag.Function)) return true;
    const isKnown = isRegistered(rule.functionName, rule.functionLength);
    if (isKnown && (listCount === 0 || stagedLists.itemCount === listCount)) return stagedLists.rewind();
    const message = isKnown
      ? 'SETKEYS has not given one list for each tuple, from the function '
      : 'a directory needs a function that is not registered: ';
    return failNamed(ErrorCode.FunctionMissing, message, rule.functionName, rule.functionLength, rule.relation.rid, 0);
  }
}
