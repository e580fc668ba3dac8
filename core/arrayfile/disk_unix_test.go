//go:build unix

package arrayfile

import (
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"reshapeot/internal/core/work"
)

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
