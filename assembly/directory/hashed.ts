// The hashed directory, whose keys are short however long the values are:
//
//   | u32 hash of the values' bytes | those bytes, if the directory is unique | serial |

import { Compare, RuleFlag } from '../abi';
import { hashKey } from '../access/hash/siphash';
import { RuleTuple } from '../catalog/master-tuples';
import { Rule } from '../expression/rule';
import { DirectoryKey } from './key';
import { Ordered } from './ordered';

@final
export class Hashed extends Ordered {
  constructor() {
    super(RuleFlag.Hashed);
    this.holdsValues = false;
  }

  endValues(into: DirectoryKey, stored: RuleTuple): bool {
    const length = into.length;
    if (!into.reserve(length + 16)) return false;
    const hash = hashKey(into.start, length);
    const kept: u32 = stored.has(RuleFlag.Unique) ? length : 0;
    memory.copy(into.start + 4, into.start, kept);
    store<u32>(into.start, hash);
    into.length = 4 + kept;
    return true;
  }

  servesRange(equalCount: u32, boundCount: u32): bool {
    return equalCount > 0 && boundCount === 0;
  }

  servesScan(rule: Rule, compare: Compare): bool {
    return compare === Compare.Equal && rule.keys.count === 1;
  }
}
