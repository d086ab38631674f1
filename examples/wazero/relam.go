// An instance of the module on wazero's own WASI.

package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/api"
	"github.com/tetratelabs/wazero/imports/wasi_snapshot_preview1"
)

// From c-headers/relam.h.
const (
	reportMessageLength = 8
	reportMessage       = 28
)

const (
	preopenedDirectory = 3
	slotsSize          = 3 * 8
	bufferSize         = 4096
)

type relamError struct {
	status  uint32
	message string
}

func (e relamError) Error() string { return fmt.Sprintf("status %d: %s", e.status, e.message) }

// A relam can reach the files of one directory. Its out and buffer are addresses in the module's memory.
type relam struct {
	module      api.Module
	out, buffer uint64
}

func instantiate(ctx context.Context, runtime wazero.Runtime, wasm []byte, directory string) (*relam, error) {
	wasi_snapshot_preview1.MustInstantiate(ctx, runtime)
	config := wazero.NewModuleConfig().
		WithFSConfig(wazero.NewFSConfig().WithDirMount(directory, "/")).
		WithRandSource(rand.Reader). // The default gives the same bytes in every run.
		WithStartFunctions("_initialize")
	module, err := runtime.InstantiateWithConfig(ctx, wasm, config)
	if err != nil {
		return nil, err
	}
	block, err := module.ExportedFunction("ALLOCATE").Call(ctx, slotsSize+bufferSize)
	if err != nil || block[0] == 0 {
		return nil, errors.Join(errors.New("the module has no memory"), err)
	}
	return &relam{module, block[0], block[0] + slotsSize}, nil
}

func (am *relam) call(ctx context.Context, routine string, arguments ...uint64) error {
	status, err := am.module.ExportedFunction(routine).Call(ctx, arguments...)
	if err != nil || api.DecodeU32(status[0]) == 0 {
		return err
	}
	report, err := am.module.ExportedFunction("REPORT").Call(ctx)
	if err != nil {
		return err
	}
	length, _ := am.module.Memory().ReadUint32Le(uint32(report[0]) + reportMessageLength)
	message, _ := am.module.Memory().Read(uint32(report[0])+reportMessage, length)
	return relamError{api.DecodeU32(status[0]), string(message)}
}

// bytes is a view of the buffer, good until the next call.
func (am *relam) bytes() []byte {
	view, _ := am.module.Memory().Read(uint32(am.buffer), bufferSize)
	return view
}

func (am *relam) slot(index uint32) uint64 {
	value, _ := am.module.Memory().ReadUint64Le(uint32(am.out) + 8*index)
	return value
}
