// The lock of docs/locking.md, without beacons. A claim that it cannot judge counts as alive.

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

var (
	linuxClaim    = regexp.MustCompile(`^relam_linux_(\d+)_(\d+)_(\d+)_([\d-]+)_([\da-f]+)_\d+_\d+_[\da-f]{16}_([A-Za-z\d.-]*)$`)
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
	claim := author{match[1], match[2], match[3], match[4], match[5], match[6]}
	switch status, err := os.Lstat(path); {
	case errors.Is(err, fs.ErrNotExist) || err == nil && status.Size() > 0:
		return false
	case claim.boot == "0" || self.boot == "0":
		return true
	case claim.boot != self.boot:
		return claim.host != self.host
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

func postClaim(directory string) (claim string, posted fs.FileInfo, err error) {
	var parent syscall.Stat_t
	if err = syscall.Stat(filepath.Dir(directory), &parent); err != nil {
		return
	}
	if err = os.Mkdir(directory, 0o777); err == nil {
		os.Lchown(directory, -1, int(parent.Gid))
		os.Lchown(directory, int(parent.Uid), -1) // Only root may.
		syscall.Chmod(directory, uint32(parent.Mode)&0o7777|0o700)
	} else if !errors.Is(err, fs.ErrExist) {
		return
	}
	if posted, err = os.Lstat(directory); err != nil {
		return
	} else if !posted.IsDir() {
		return "", nil, fmt.Errorf("%s is not a directory", directory)
	}
	witness, status := "pid", posted.Sys().(*syscall.Stat_t)
	if runtime.GOOS == "linux" {
		witness = "linux"
	}
	claim = fmt.Sprintf("%s/relam_%s_%s_0_%s_%s_%s_%d_%d_%016x_%s", directory, witness,
		self.pid, self.started, self.namespaces, self.boot, status.Dev, status.Ino, rand.Uint64(), self.host)
	file, err := os.OpenFile(claim, os.O_CREATE|os.O_EXCL, 0o644)
	if err == nil {
		file.Close()
	}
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
		claim, posted, err := postClaim(directory)
		release = func() {
			syscall.Unlink(claim)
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
