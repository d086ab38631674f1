/* Whether a directory is on a disk that no other kernel can have mounted. */

#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>
#ifdef __linux__
#include <sys/vfs.h>
#else
#include <sys/mount.h>
#include <sys/param.h>
#endif

#include "lock-claim.h"

#define LINUX_MAJOR_BITS UINT64_C(0xfffff000000fff00)

/** Linux gives the major number 0 to network and FUSE mounts, among others. */
bool relam_is_linux_block_device(uint64_t device) {
  return (device & LINUX_MAJOR_BITS) != 0;
}

static bool is_local(int directory, uint64_t device) {
#ifdef __linux__
  struct statfs status;
  if (fstatfs(directory, &status) != 0) return false;
  switch ((uint32_t)status.f_type) {
    /* Btrfs, ZFS, UBIFS, tmpfs, ramfs and overlayfs. */
    case 0x9123683e: case 0x2fc12fc1: case 0x24051905: case 0x01021994: case 0x858458f6: case 0x794c7630:
      return true;
    /* ext2/3/4, XFS, F2FS, JFS, bcachefs, FAT, exFAT, NTFS, SquashFS and EROFS. */
    case 0xef53: case 0x58465342: case 0xf2f52010: case 0x3153464a: case 0xca451a4e:
    case 0x4d44: case 0x2011bab0: case 0x7366746e: case 0x73717368: case 0xe0f5e1e2:
      /* A 9P mount repeats the type of its server's file system, but has no device. */
      return relam_is_linux_block_device(device);
  }
  return false;
#elif defined(__APPLE__) || defined(__FreeBSD__)
  (void)device;
  struct statfs status;
  return fstatfs(directory, &status) == 0 && (status.f_flags & MNT_LOCAL);
#else
  (void)directory, (void)device;
  return false;
#endif
}

int relam_view(int directory, struct view *view) {
  struct stat status;
  if (fstat(directory, &status) != 0) return errno;
  snprintf(view->device, sizeof view->device, "%ju", (uintmax_t)status.st_dev);
  snprintf(view->inode, sizeof view->inode, "%ju", (uintmax_t)status.st_ino);
  view->is_local = is_local(directory, (uint64_t)status.st_dev);
  return 0;
}
