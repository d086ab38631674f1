// A file as the system's cache has it, as the medium has it, and the changes that lie between the two.
// A sector's bytes never change once it is made, so copies of a file share them.

import type { Random } from './random.js';

export const SECTOR_SIZE = 512;
const ZEROS = new Uint8Array(SECTOR_SIZE);

export type Change =
  { kind: 'write'; position: number; end: number; sectors: Uint8Array[] } | { kind: 'truncate'; size: number };

class Image {
  constructor(
    readonly sectors: (Uint8Array | undefined)[] = [],
    public size = 0,
  ) {}

  copy(): Image {
    return new Image(this.sectors.slice(), this.size);
  }

  apply(change: Change, keepsSector = (): boolean => true): void {
    if (change.kind === 'truncate') {
      const last = Math.floor(change.size / SECTOR_SIZE);
      this.sectors[last] = this.sectors[last]?.slice().fill(0, change.size % SECTOR_SIZE);
      this.sectors.length = Math.ceil(change.size / SECTOR_SIZE);
      this.size = change.size;
      return;
    }
    let index = Math.floor(change.position / SECTOR_SIZE);
    for (const sector of change.sectors) {
      if (keepsSector()) {
        this.sectors[index] = sector;
        this.size = Math.max(this.size, Math.min(change.end, (index + 1) * SECTOR_SIZE));
      }
      index++;
    }
  }
}

let lastInode = 0;

export class SimulatedFile {
  readonly inode = ++lastInode;
  changeCount = 0;

  constructor(
    private cached = new Image(),
    private stored = new Image(),
    public unsynced: Change[] = [],
  ) {}

  get size(): number {
    return this.cached.size;
  }

  get storedSize(): number {
    return this.stored.size;
  }

  read(target: Uint8Array, position: number): number {
    const length = Math.max(0, Math.min(target.length, this.size - position));
    for (let done = 0; done < length; ) {
      const sector = this.cached.sectors[Math.floor((position + done) / SECTOR_SIZE)] ?? ZEROS;
      const within = (position + done) % SECTOR_SIZE;
      const count = Math.min(SECTOR_SIZE - within, length - done);
      target.set(count === SECTOR_SIZE ? sector : sector.subarray(within, within + count), done);
      done += count;
    }
    return length;
  }

  write(source: Uint8Array, position: number): void {
    const within = position % SECTOR_SIZE;
    const bytes = new Uint8Array(Math.ceil((within + source.length) / SECTOR_SIZE) * SECTOR_SIZE);
    if (bytes.length > source.length) this.read(bytes, position - within);
    bytes.set(source, within);
    const sectors: Uint8Array[] = [];
    for (let at = 0; at < bytes.length; at += SECTOR_SIZE) sectors.push(bytes.subarray(at, at + SECTOR_SIZE));
    this.change({ kind: 'write', position, end: position + source.length, sectors });
  }

  truncate(size: number): void {
    this.change({ kind: 'truncate', size });
  }

  sync(): void {
    for (const change of this.unsynced) this.stored.apply(change);
    this.unsynced = [];
  }

  /** As Linux does: the changes stay in the cache, but no later sync stores those that this one missed. */
  failSync(random: Random): void {
    this.stored = this.survivor(random);
    this.unsynced = [];
  }

  copy(): SimulatedFile {
    return new SimulatedFile(this.cached.copy(), this.stored.copy(), [...this.unsynced]);
  }

  afterPowerCut(random: Random): SimulatedFile {
    const image = this.survivor(random);
    return new SimulatedFile(image, image.copy());
  }

  private change(change: Change): void {
    this.changeCount++;
    this.cached.apply(change);
    this.unsynced.push(change);
  }

  /** Each unsynced change is kept, dropped or torn, in any order. Nearly all and nearly none are both likely. */
  private survivor(random: Random): Image {
    const image = this.stored.copy();
    const harm = random.pick([0, 0.05, 0.5, 0.5, 1]);
    for (const change of random.chance(0.25) ? random.shuffled(this.unsynced) : this.unsynced) {
      if (!random.chance(harm)) {
        image.apply(change);
      } else if (change.kind === 'write') {
        const share = random.pick([0, 0, 0.5, 0.95]);
        image.apply(change, () => random.chance(share));
        // A file's new size may be stored without its new bytes.
        if (random.chance(0.3)) image.size = Math.max(image.size, change.end);
      }
    }
    return image;
  }
}
