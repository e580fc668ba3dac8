package arrayfile

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"

	"reshapeot/internal/core/platform"
	"reshapeot/internal/core/work"
)

var errNotRegular = errors.New("it is not a regular file")

// Read opens a regular file for parse, and names the file in any error.
func Read(path string, parse func(file io.ReaderAt, size int64) error) error {
	file, err := platform.OpenToRead(path)
	if err != nil {
		return aboutFile("read", path, err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return aboutFile("read", path, err)
	}
	if !info.Mode().IsRegular() {
		return aboutFile("read", path, errNotRegular)
	}
	return aboutFile("read", path, parse(file, info.Size()))
}

// Write fills a new file beside path and then renames it, so that a failure
// leaves an old file whole. It follows links and keeps an old file's permissions.
func Write(path string, fill func(io.Writer) error) error {
	return aboutFile("write", path, replace(followLinks(path), fill))
}

func replace(path string, fill func(io.Writer) error) error {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && path != "":
	case err != nil:
		return err
	case !old.Mode().IsRegular():
		return errNotRegular
	default:
		if err := platform.CheckWritable(path); err != nil {
			return err
		}
	}
	folder, _ := filepath.Split(path)
	draft, err := os.OpenFile(fmt.Sprintf("%s.reshapeot-%016x", folder, rand.Uint64()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	// Deferred, because cancelling unwinds through here. Both fail harmlessly after a success.
	defer os.Remove(draft.Name())
	defer draft.Close()
	if old != nil {
		_ = draft.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	if err := fill(draft); err != nil {
		return err
	}
	if err := draft.Sync(); err != nil {
		return err
	}
	if err := draft.Close(); err != nil {
		return err
	}
	return os.Rename(draft.Name(), path)
}

// followLinks also follows a link to a file that does not exist yet. It stops in
// a loop of links, which the next system call then reports.
func followLinks(path string) string {
	const mostLinks = 40
	for range mostLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			folder, _ := filepath.Split(path)
			target = folder + target
		}
		path = target
	}
	return path
}

func aboutFile(verb, path string, err error) error {
	if err == nil {
		return nil
	}
	kind := work.IO
	var known *work.Error
	if errors.As(err, &known) {
		kind = known.Kind
	} else if cause := platform.Cause(err); cause != nil {
		err = cause // without the path, which may be the draft's
	}
	// The cause must fit in a C message, however long the path.
	const longestPath = 200
	if characters := []rune(path); len(characters) > longestPath {
		path = "..." + string(characters[len(characters)-longestPath:])
	}
	return work.Errorf(kind, "cannot %s %q: %v", verb, path, err)
}

// readError sorts a failed read into a fault of the system or of the content.
func readError(err error) error {
	var known *work.Error
	switch {
	case errors.As(err, &known):
		return known
	case platform.Cause(err) != nil:
		return work.Errorf(work.IO, "%v", platform.Cause(err))
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return work.Errorf(work.Format, "the file is empty or truncated")
	case errors.Is(err, zip.ErrChecksum):
		return work.Errorf(work.Format, "the file is damaged: a checksum does not match")
	case errors.Is(err, zip.ErrAlgorithm):
		return work.Errorf(work.Format, "the archive uses a compression that NumPy does not write")
	}
	return work.Errorf(work.Format, "the file is damaged or truncated (%v)", err)
}
