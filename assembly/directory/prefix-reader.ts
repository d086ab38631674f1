import { Cursor } from '../access/tree/cursor';
import { Rule } from '../expression/rule';
import { Bytes } from '../os/bytes';
import { Key } from '../relation/key';
import { Pool } from '../storage/pool';
import { DirectoryKey } from './key';

/** Reads the entries of a directory's B+tree that begin with some bytes. Each move returns whether it is at one. */
@final
export class PrefixReader {
  /** Of the entry that it is at. */
  readonly key: Key = new Key();
  private cursor: Cursor = new Cursor();
  private prefix: usize = 0;
  private length: u32 = 0;

  /** 0 after a fault. */
  get serial(): u64 {
    return DirectoryKey.serialAt(this.cursor);
  }

  /** The bytes must stay as they are while it reads. */
  seek(rule: Rule, prefix: usize, length: u32): bool {
    const cursor = this.cursor.on(<u32>rule.tuple.rootPage, rule.relation.rid);
    this.prefix = prefix;
    this.length = length;
    return cursor.seek(prefix, length) && cursor.settle() && this.isAtPrefix();
  }

  /** Ends the step. */
  next(): bool {
    Pool.nextStep();
    return this.cursor.resume() && this.cursor.next() && this.isAtPrefix();
  }

  private isAtPrefix(): bool {
    const key = this.key;
    const length = this.length;
    return (
      this.cursor.readKey(key) && key.length >= length && Bytes.sharedLength(key.start, this.prefix, length) === length
    );
  }
}
