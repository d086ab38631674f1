// Reads a program, which is as untrusted as any argument. After a fault every word reads as 0, so a parser may read on
// and test `Fault.raised` once, before it uses what it has made.

import { ErrorCode, Limit } from '../abi';
import { Fault, fail } from '../os/fault';
import { Workspace } from '../storage/workspace';

const ENDS_EARLY = 'the program ends early, at word #';

// One program is read at a time. Only `begin` sets the statics, and only the readers below move the position. They mean
// nothing once the routine that read it has returned, so an operator keeps the workspace if it needs it later.
let start: usize = 0;
let size: u32 = 0;
let position: u32 = 0;
let depth: i32 = 0;
let deepest: i32 = 0;

/** All the state of a program that waits while another is read. */
class Suspended {
  start: usize = 0;
  size: u32 = 0;
  position: u32 = 0;
  depth: i32 = 0;
  deepest: i32 = 0;
  space: Workspace = changetype<Workspace>(0);
  batchRows: u32 = 0;
  isStored: bool = false;
}

const suspended = new Suspended();

export class Program {
  /** Of the program that is being read. */
  static space: Workspace = changetype<Workspace>(0);
  /** The rows that its vectors hold. */
  static batchRows: u32 = 0;

  /** Whether it is a rule's, whose results may depend on nothing but a tuple. */
  static isStored: bool = false;

  static get isAtEnd(): bool {
    return position === size;
  }

  static get bytesLeft(): u32 {
    return size - position;
  }

  static begin(bytes: usize, length: u32, space: Workspace, batchRows: u32, isStored: bool): void {
    start = bytes;
    size = length;
    position = 0;
    depth = 0;
    deepest = 0;
    Program.space = space;
    Program.batchRows = batchRows;
    Program.isStored = isStored;
  }

  /** Lets a rule's program be read, until `resume`. */
  static suspend(): void {
    suspended.start = start;
    suspended.size = size;
    suspended.position = position;
    suspended.depth = depth;
    suspended.deepest = deepest;
    suspended.space = Program.space;
    suspended.batchRows = Program.batchRows;
    suspended.isStored = Program.isStored;
  }

  static resume(): void {
    Program.begin(suspended.start, suspended.size, suspended.space, suspended.batchRows, suspended.isStored);
    position = suspended.position;
    depth = suspended.depth;
    deepest = suspended.deepest;
  }

  static end(): bool {
    return Program.expect(Program.isAtEnd, 'the program goes on after its end, at word #');
  }

  /** Returns false after any fault. The message's `#` is the present word. */
  @inline static expect(condition: bool, message: string): bool {
    return condition ? !Fault.raised : Program.refuse(message);
  }

  /** The address of `length` bytes, which are padded to whole words. */
  static bytes(length: u32): usize {
    const padded = (<u64>length + 3) & ~(<u64>3);
    if (!Program.expect(padded <= size - position, ENDS_EARLY)) return 0;
    position += <u32>padded;
    return start + position - <u32>padded;
  }

  @inline static word(): u32 {
    if (size - position < 4 || Fault.raised) return <u32>Program.refuse(ENDS_EARLY);
    position += 4;
    return load<u32>(start + position - 4);
  }

  static wide(): u64 {
    const low = <u64>Program.word();
    return low | ((<u64>Program.word()) << 32);
  }

  @inline static below(limit: u32): u32 {
    const word = Program.word();
    return word < limit ? word : <u32>Program.refuse('word # of the program is out of range');
  }

  @inline static flag(): bool {
    return Program.below(2) === 1;
  }

  static columnCount(): u32 {
    return Program.below(Limit.QueryColumns + 1);
  }

  /** A count of things that each take a word at least. */
  static count(): u32 {
    return Program.below(((size - position) >> 2) + 1);
  }

  @inline static descend(): bool {
    depth++;
    return Program.reach(0);
  }

  /** Notes that something will run `height` levels below the present one. */
  @inline static reach(height: u32): bool {
    deepest = max(deepest, depth + <i32>height);
    return Program.expect(deepest <= Limit.ProgramDepth, 'the program nests too deeply at word #');
  }

  /** These two go around the reading of a part. The second takes what the first gave, and gives the part's height. */
  static beginHeight(): i32 {
    const before = deepest;
    deepest = depth;
    return before;
  }

  static endHeight(before: i32): u32 {
    const height = deepest - depth;
    deepest = max(deepest, before);
    return height;
  }

  static ascend(): void {
    depth--;
  }

  private static refuse(message: string): bool {
    return fail(ErrorCode.InvalidQuery, message, position >> 2);
  }
}
