package arrayfile

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"reshapeot/internal/core/work"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestFailedWriteLeavesTheOldFile(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "a.npy")
	must(t, os.WriteFile(path, []byte("old"), 0o600))

	wantError(t, Write(path, func(w io.Writer) error {
		_, _ = io.WriteString(w, "half")
		return unix.ENOSPC
	}), work.IO, "no space")
	cancelled := work.NewControl(1)
	cancelled.Cancel()
	wantError(t, work.Run(func() error { return WriteNPY(cancelled, path, Number(1)) }), work.Cancelled, "")

	content, _ := os.ReadFile(path)
	if entries, _ := os.ReadDir(folder); string(content) != "old" || len(entries) != 1 {
		t.Errorf("the file holds %q and the folder %v", content, entries)
	}
}

func TestWriteKeepsLinksAndPermissions(t *testing.T) {
	folder := t.TempDir()
	path, link := filepath.Join(folder, "a.npy"), filepath.Join(folder, "link.npy")
	must(t, os.Symlink("a.npy", link))
	must(t, WriteNPY(serial, link, Number(1)))
	must(t, os.Chmod(path, 0o640))
	must(t, WriteNPY(serial, link, Number(2)))

	got, err := ReadNPY(serial, path)
	must(t, err)
	if info, _ := os.Stat(path); got.Data[0] != 2 || info.Mode().Perm() != 0o640 {
		t.Errorf("the target holds %v with mode %v", got.Data, info.Mode())
	}
}

func TestPathsThatAreNoFile(t *testing.T) {
	folder := t.TempDir()
	pipe, loop := filepath.Join(folder, "pipe"), filepath.Join(folder, "loop")
	must(t, unix.Mkfifo(pipe, 0o600))
	must(t, os.Symlink("loop", loop))
	for path, words := range map[string]string{
		folder: "not a regular file", pipe: "not a regular file", loop: "symbolic links",
		filepath.Join(folder, "absent", "a.npy"): "no such file", "": "no such file",
	} {
		_, err := ReadNPY(serial, path)
		wantError(t, err, work.IO, words)
		wantError(t, WriteNPY(serial, path, Number(1)), work.IO, words)
	}
}
