// The entries that tuples have in a directory, of whatever kind, listed on their way to its tree:
//
//   | key | whether the key must be unique | what the tree holds for it: a cell and a null flag for each sum |

import { ValueType } from '../abi';
import { Rule } from '../expression/rule';
import { Bytes } from '../os/bytes';
import { KeySorter, SortEntry } from '../relation/key-sorter';
import { Cell } from '../vector/vector';
import { DirectoryKey } from './key';
import { SUMMED_VALUE_SIZE } from './summary';

export class Entries {
  @inline static valueSize(rule: Rule): u32 {
    return rule.sums.count * SUMMED_VALUE_SIZE;
  }

  @inline static valueIn(entry: SortEntry): usize {
    return entry.payload + 1;
  }

  @inline static isUnique(entry: SortEntry): bool {
    return load<bool>(entry.payload);
  }

  /** The rule has been evaluated for the entry's tuple. */
  static add(rule: Rule, key: DirectoryKey, isUnique: bool, into: KeySorter): bool {
    const payload = into.add(key.start, key.length, 1 + Entries.valueSize(rule));
    if (payload === 0) return false;
    store<bool>(payload, isUnique);
    for (let index: u32 = 0; index < rule.sums.count; index++) {
      const sum = rule.sums.at(index);
      store<u64>(
        payload + 1 + index * SUMMED_VALUE_SIZE,
        sum.type === ValueType.Real ? Cell.canonicalReal(sum.cell(0)) : sum.cell(0),
      );
      store<bool>(payload + 1 + index * SUMMED_VALUE_SIZE, sum.isNull(0), 8);
    }
    return true;
  }

  /** These two take sorted lists. */
  static isRepeat(entries: KeySorter, index: u32): bool {
    return index > 0 && entries.at(index).compare(entries.at(index - 1)) === 0;
  }

  static areSame(rule: Rule, left: KeySorter, right: KeySorter): bool {
    for (let index: u32 = 0; index < min(left.count, right.count); index++) {
      const one = left.at(index);
      const other = right.at(index);
      if (
        Bytes.compare(
          one.key,
          one.length + 1 + Entries.valueSize(rule),
          other.key,
          other.length + 1 + Entries.valueSize(rule),
        ) !== 0
      )
        return false;
    }
    return left.count === right.count;
  }
}
