// One kernel at a time mounts a local disk. So if two kernels each found a directory on a local disk, either the
// directories are two or the first kernel has let go. No other comparison of what two systems see proves anything.

import { lstatSync, statfsSync } from 'node:fs';
import { attempt } from './lock-evidence.js';

/** ext2/3/4, XFS, F2FS, JFS, bcachefs, FAT, exFAT, NTFS, SquashFS and EROFS. */
const ON_A_BLOCK_DEVICE = new Set([
  0xef53, 0x58465342, 0xf2f52010, 0x3153464a, 0xca451a4e, 0x4d44, 0x2011bab0, 0x7366746e, 0x73717368, 0xe0f5e1e2,
]);
/** Btrfs, ZFS, UBIFS, tmpfs, ramfs and overlayfs. */
const WITH_NO_DEVICE = new Set([0x9123683e, 0x2fc12fc1, 0x24051905, 0x01021994, 0x858458f6, 0x794c7630]);
const LINUX_MAJOR_BITS = 0xfffff000000fff00n;

/** A directory as one process sees it. Another system, or another mount, may show other numbers. */
export interface View {
  device: string;
  inode: string;
  isLocal: boolean;
}

/** Returns undefined if there is no such directory. */
export function viewOf(directory: string): View | undefined {
  const status = lstatSync(directory, { bigint: true, throwIfNoEntry: false });
  if (!status) return undefined;
  const device = String(status.dev);
  return { device, inode: String(status.ino), isLocal: attempt(() => isLocal(directory, device)) ?? false };
}

/** Linux gives the major number 0 to network and FUSE mounts, among others. */
export function isLinuxBlockDevice(device: string): boolean {
  return (BigInt(device) & LINUX_MAJOR_BITS) !== 0n;
}

function isLocal(directory: string, device: string): boolean {
  // Resolving a path on a mapped drive, or in WSL, gives the name of its share.
  if (process.platform === 'win32') return !/^[\\/]{2}/.test(directory);
  const type = statfsSync(directory).type >>> 0;
  // Other systems number their file systems as they load them.
  if (process.platform !== 'linux') return type === statfsSync('/').type >>> 0;
  // A 9P mount repeats the type of its server's file system, but has no device.
  return WITH_NO_DEVICE.has(type) || (ON_A_BLOCK_DEVICE.has(type) && isLinuxBlockDevice(device));
}
