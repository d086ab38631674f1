// The lock of docs/internals/locking.md, without beacons or its way round a full disk. A claim that it cannot judge counts as alive.

package main

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// localMark starts the nonce of a claim made on a local disk.
const localMark = "10ca1d15"

var (
	linuxClaim    = regexp.MustCompile(`^relam_(?:linux|remote)_(\d+)_(\d+)_(\d+)_([\d-]+)_([\da-f]+)_\d+_\d+_([\da-f]{16})_([A-Za-z\d.-]*)$`)
	claimOrBeacon = regexp.MustCompile(`^(relam_.*|relam-[\da-f]{16}\.socket)$`)
	self          = identify()
)

// An author has "0" for what /proc does not tell.
type author struct{ pid, thread, started, namespaces, boot, host string }

// statFields gives the fields of a task's stat file, indexed by their numbers in proc(5).
func statFields(task string) ([]string, error) {
	line, err := os.ReadFile("/proc/" + task + "/stat")
	afterCommand := string(line[strings.LastIndexByte(string(line), ')')+1:])
	return append(make([]string, 3), strings.Fields(afterCommand)...), err
}

func identify() author {
	host, _ := os.Hostname()
	host = regexp.MustCompile(`[^A-Za-z\d.-]`).ReplaceAllString(host, "-")
	own := author{strconv.Itoa(os.Getpid()), "0", "0", "0", "0", host[:min(len(host), 64)]}
	if boot, err := os.ReadFile("/proc/sys/kernel/random/boot_id"); err == nil {
		own.boot = strings.ReplaceAll(strings.TrimSpace(string(boot)), "-", "")
	}
	fields, err := statFields("self")
	var pids, times syscall.Stat_t
	if pid, _ := os.Readlink("/proc/self"); err == nil && pid == own.pid && syscall.Stat("/proc/self/ns/pid", &pids) == nil {
		syscall.Stat("/proc/self/ns/time", &times) // Older kernels have none.
		own.started, own.namespaces = fields[22], fmt.Sprintf("%d-%d", pids.Ino, times.Ino)
	}
	return own
}

// isLocal tells whether the directory is on a disk that only this kernel can have mounted.
func isLocal(directory string) bool {
	var disk syscall.Statfs_t
	var status syscall.Stat_t
	if runtime.GOOS != "linux" || syscall.Statfs(directory, &disk) != nil || syscall.Stat(directory, &status) != nil {
		return false
	}
	switch uint32(disk.Type) {
	case 0x9123683e, 0x2fc12fc1, 0x01021994, 0x794c7630: // Btrfs, ZFS, tmpfs and overlayfs
		return true
	case 0xef53, 0x58465342, 0xf2f52010: // ext2/3/4, XFS and F2FS, if the device has a major number
		return uint64(status.Dev)&0xfffff000000fff00 != 0
	}
	return false
}

func (a author) hasEnded() bool {
	task := a.pid
	if a.thread != "0" {
		task += "/task/" + a.thread
	}
	fields, err := statFields(task)
	if err == nil {
		return fields[22] != a.started || fields[3] == "Z" && (a.thread != "0" || fields[20] == "1")
	}
	if _, processErr := os.Stat("/proc/" + a.pid); processErr == nil && errors.Is(err, fs.ErrNotExist) {
		return true
	}
	pid, _ := strconv.Atoi(a.pid)
	return syscall.Kill(pid, 0) == syscall.ESRCH // /proc may hide other users' processes.
}

func isRival(path string) bool {
	match := linuxClaim.FindStringSubmatch(filepath.Base(path))
	if match == nil {
		return strings.HasPrefix(filepath.Base(path), "relam_")
	}
	claim := author{match[1], match[2], match[3], match[4], match[5], match[7]}
	switch status, err := os.Lstat(path); {
	case errors.Is(err, fs.ErrNotExist) || err == nil && status.Size() == 1:
		return false
	case claim.boot == "0" || self.boot == "0":
		return true
	case claim.boot != self.boot:
		return !strings.HasPrefix(match[6], localMark) || !isLocal(filepath.Dir(path))
	}
	return claim.namespaces == "0" || claim.namespaces != self.namespaces || !claim.hasEnded()
}

// postings lists the claims in the directory but for own, and then the beacons.
func postings(directory, own string) (paths []string, err error) {
	entries, err := os.ReadDir(directory)
	for _, entry := range slices.Backward(entries) {
		if path := filepath.Join(directory, entry.Name()); path != own && claimOrBeacon.MatchString(entry.Name()) {
			paths = append(paths, path)
		}
	}
	if errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	return paths, err
}

// postClaim leaves the claim open, so that its directory keeps its inode number even where those are not stored.
func postClaim(directory string) (claim string, opened *os.File, posted fs.FileInfo, err error) {
	var parent syscall.Stat_t
	if err = syscall.Stat(filepath.Dir(directory), &parent); err != nil {
		return
	}
	if err = os.Mkdir(directory, 0o777); err == nil {
		os.Lchown(directory, -1, int(parent.Gid))
		heir := parent
		if parent.Uid == 0 {
			syscall.Stat(strings.TrimSuffix(directory, "-lock"), &heir)
		}
		os.Lchown(directory, int(heir.Uid), -1) // Only root may.
		syscall.Chmod(directory, uint32(parent.Mode)&0o7777|0o700)
	} else if !errors.Is(err, fs.ErrExist) {
		return
	}
	if posted, err = os.Lstat(directory); err != nil {
		return
	} else if !posted.IsDir() {
		return "", nil, nil, fmt.Errorf("%s is not a directory", directory)
	}
	witness, mark, status := "id", "00000000", posted.Sys().(*syscall.Stat_t)
	if isLocal(directory) {
		witness, mark = "linux", localMark
	} else if runtime.GOOS == "linux" {
		witness = "remote"
	}
	claim = fmt.Sprintf("%s/relam_%s_%s_0_%s_%s_%s_%d_%d_%s%08x_%s", directory, witness,
		self.pid, self.started, self.namespaces, self.boot, status.Dev, status.Ino, mark, rand.Uint32(), self.host)
	opened, err = os.OpenFile(claim, os.O_CREATE|os.O_EXCL, 0o644)
	return
}

func wins(directory, claim string, posted fs.FileInfo) bool {
	others, err := postings(directory, claim)
	if err != nil || slices.ContainsFunc(others, isRival) {
		return false
	}
	_, err = os.Lstat(claim)
	if now, _ := os.Lstat(directory); err != nil || !os.SameFile(posted, now) {
		return false
	}
	for _, path := range others {
		os.Remove(path)
	}
	return true
}

// lock owns the database, whose path has its symlinks resolved, until release is called.
func lock(database string) (release func(), err error) {
	directory := database + "-lock"
	for tries := range 100 {
		paths, err := postings(directory, "")
		if err != nil {
			return nil, err
		}
		if holder := slices.IndexFunc(paths, isRival); holder >= 0 {
			return nil, fmt.Errorf("the database is locked by %s", paths[holder])
		}
		claim, opened, posted, err := postClaim(directory)
		release = func() {
			syscall.Unlink(claim)
			opened.Close()
			syscall.Rmdir(directory)
		}
		if err == nil && wins(directory, claim, posted) {
			return release, nil
		}
		release()
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		time.Sleep(rand.N(time.Millisecond << min(tries, 6)))
	}
	return nil, fmt.Errorf("the database is locked by something that keeps changing %s", directory)
}
