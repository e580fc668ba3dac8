package arrayfile

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"reshapeot/internal/core/work"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestFailedWriteLeavesTheOldFile(t *testing.T) {
	folder := scratchFolder(t)
	path := filepath.Join(folder, "a.npy")
	must(t, os.WriteFile(path, []byte("old"), 0o600))

	wantError(t, Write(path, func(w io.Writer) error {
		_, _ = io.WriteString(w, "half")
		return syscall.ENOSPC
	}), work.IO, "no space")
	cancelled := work.NewControl(1)
	cancelled.Cancel()
	wantError(t, work.Run(func() error { return WriteNPY(cancelled, path, Number(1)) }), work.Cancelled, "")

	content, _ := os.ReadFile(path)
	if entries, _ := os.ReadDir(folder); string(content) != "old" || len(entries) != 1 {
		t.Errorf("the file holds %q and the folder %v", content, entries)
	}
}

func TestPathsMayHoldAnyUnicode(t *testing.T) {
	path := filepath.Join(scratchFolder(t), "Zürich 细胞 🐦.npy")
	_, err := ReadNPY(serial, path)
	wantError(t, err, work.IO, "no such file")
	for _, value := range []float64{1, 2} {
		must(t, WriteNPY(serial, path, Number(value)))
		if got, err := ReadNPY(serial, path); err != nil || got.Data[0] != value {
			t.Fatalf("%v, %v", got.Data, err)
		}
	}
	must(t, os.Remove(path))
}

// scratchFolder is t.TempDir, but emptied file by file: Wine 8 lacks the call that os.RemoveAll makes.
func scratchFolder(t *testing.T) string {
	folder := t.TempDir()
	t.Cleanup(func() {
		var paths []string
		_ = filepath.WalkDir(folder, func(path string, _ os.DirEntry, _ error) error { paths = append(paths, path); return nil })
		for _, path := range slices.Backward(paths) {
			_ = os.Remove(path)
		}
	})
	return folder
}
