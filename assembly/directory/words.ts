// The directory of words: an entry for each word of one text.

import { ErrorCode, RuleFlag, ValueType } from '../abi';
import { Rule } from '../expression/rule';
import { Fault, fail } from '../os/fault';
import { KeySorter } from '../relation/key-sorter';
import { ScratchStream } from '../storage/scratch';
import { firstWord, wordAfter } from '../vector/characters';
import { Cell } from '../vector/vector';
import { DirectoryKey } from './key';
import { Multiple } from './multiple';

/** Of a longer word, only the start is kept. */
const WORD_BYTES: u32 = 255;

@final
export class Words extends Multiple {
  constructor() {
    super(RuleFlag.Words);
  }

  acceptsKeys(rule: Rule): bool {
    return (
      (rule.keys.count === 1 && rule.keys.at(0).type === ValueType.String) ||
      fail(ErrorCode.InvalidRule, 'words come from one text')
    );
  }

  list(rule: Rule, tuple: usize, serial: u64, _given: ScratchStream | null, into: KeySorter): bool {
    if (!rule.evaluate(tuple)) return !Fault.raised;
    const text = rule.keys.at(0).cell(0);
    for (let word = firstWord(text); word !== 0; word = wordAfter(text, word))
      if (!this.listString(rule, serial, word, into)) return false;
    return true;
  }

  appendValue(into: DirectoryKey, type: ValueType, cell: u64, isNull: bool): bool {
    if (type === ValueType.String) cell = Cell.ofString(Cell.start(cell), min(Cell.length(cell), WORD_BYTES));
    return into.appendValue(type, cell, isNull);
  }
}
