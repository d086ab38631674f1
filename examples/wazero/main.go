// Adds the parts on standard input to a database, reopens it and lists them all.
//
//	echo '1 Nut 12.5' | go run . relam.wasm parts.relam
package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"

	"github.com/tetratelabs/wazero"
)

// From c-headers/relam.h.
const (
	typeChars, typeReal, typeInteger = 0, 1, 2
	indexed, compareAll              = 2, 7
	findRidNotFound                  = 24101
	domainTupleLength                = 40
)

// A domain is a tuple of relam_domains, followed by its name.
type domain struct {
	Rid, Did, Type, Key, Offset, Length int32
	NameOffset, NameLength              uint32
	Nullable                            bool
	_                                   [7]byte
	Name                                [8]byte
}

type part struct {
	Number int32
	Name   [12]byte
	Weight float64
}

var partSize = uint64(binary.Size(part{}))

// newDomain takes a name of 1 to 8 bytes.
func newDomain(name string, kind, key, offset, length int32) domain {
	d := domain{Type: kind, Key: key, Offset: offset, Length: length, NameOffset: domainTupleLength}
	d.NameLength = uint32(copy(d.Name[:], name))
	return d
}

func withDatabase(ctx context.Context, am *relam, path string, work func() error) error {
	release, err := lock(path)
	if err != nil {
		return err
	}
	defer release()
	length := uint64(copy(am.bytes(), filepath.Base(path)))
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		if err := am.call(ctx, "INIT", preopenedDirectory, am.buffer, length); err != nil {
			return err
		}
	}
	if err := am.call(ctx, "BEGIN", preopenedDirectory, am.buffer, length, 0, 0); err != nil {
		return err
	}
	return errors.Join(work(), am.call(ctx, "END"))
}

func findOrCreateParts(ctx context.Context, am *relam) (rid uint64, err error) {
	length := uint64(copy(am.bytes(), "parts"))
	err = am.call(ctx, "FINDRID", am.buffer, length, am.out)
	if failure := (relamError{}); errors.As(err, &failure) && failure.status == findRidNotFound {
		domains := []domain{
			newDomain("number", typeInteger, -1, 0, 4),
			newDomain("name", typeChars, 0, 4, 12),
			newDomain("weight", typeReal, 0, 16, 8),
		}
		size, _ := binary.Encode(am.bytes()[length:], binary.LittleEndian, domains)
		err = am.call(ctx, "CREATE", am.buffer, length, partSize,
			am.buffer+length, uint64(size), uint64(len(domains)), 0, indexed, am.out)
	}
	return am.slot(0), err
}

func addParts(ctx context.Context, am *relam) error {
	rid, err := findOrCreateParts(ctx, am)
	if err != nil {
		return err
	}
	if err := am.call(ctx, "TXBEGIN"); err != nil {
		return err
	}
	log.Print("Enter parts: number name weight")
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		var p part
		var name string
		if _, err := fmt.Sscan(lines.Text(), &p.Number, &name, &p.Weight); err != nil {
			return err
		}
		copy(p.Name[:], fmt.Sprintf("%-12s", name))
		binary.Encode(am.bytes(), binary.LittleEndian, p)
		if err := am.call(ctx, "INSERT", rid, am.buffer, partSize, am.out); err != nil {
			return err
		}
	}
	return am.call(ctx, "TXCOMMIT")
}

func listParts(ctx context.Context, am *relam) error {
	rid, err := findOrCreateParts(ctx, am)
	if err != nil {
		return err
	}
	if err := am.call(ctx, "SETSCAN", rid, compareAll, 0, 0, 0, 0, am.out); err != nil {
		return err
	}
	for tid, code := am.slot(0), am.slot(2); tid != 0; tid, code = am.slot(0), am.slot(1) {
		if err := am.call(ctx, "GETNEXT", rid, tid, code, am.buffer, partSize, am.out); err != nil {
			return err
		}
		var p part
		binary.Decode(am.bytes(), binary.LittleEndian, &p)
		fmt.Printf("%d %s %.2f\n", p.Number, bytes.TrimRight(p.Name[:], " "), p.Weight)
	}
	return nil
}

func run(ctx context.Context, modulePath, path string) error {
	wasm, err := os.ReadFile(modulePath)
	if err != nil {
		return err
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	if path, err = filepath.Abs(path); err != nil {
		return err
	}
	runtime := wazero.NewRuntime(ctx)
	defer runtime.Close(ctx)
	am, err := instantiate(ctx, runtime, wasm, filepath.Dir(path))
	if err != nil {
		return err
	}
	if err := withDatabase(ctx, am, path, func() error { return addParts(ctx, am) }); err != nil {
		return err
	}
	return withDatabase(ctx, am, path, func() error { return listParts(ctx, am) })
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: go run . relam.wasm parts.relam")
	}
	if err := run(context.Background(), os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}
