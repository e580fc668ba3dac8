package arrayfile

import (
	"archive/zip"
	"bytes"
	"io"
	"math"
	"slices"
	"strings"

	"reshapeot/internal/core/work"
)

const (
	// A compressed archive may unpack to freeUnpacking plus unpackingRatio times
	// its size. Measurements compress far less; a zip bomb needs far more.
	freeUnpacking  = 32 << 20
	unpackingRatio = 32
	// Enough for the table of contents of thousands of arrays.
	longestDirectory = 1 << 20
)

var zipMagic = []byte("PK")

// Any stands for any length in a wanted shape.
const Any = -1

// Archive reads the arrays of a .npz. After a failure its methods return zero
// values, so that a reader can ask for all it needs and then check Err once.
type Archive struct {
	ctl     *work.Control
	members map[string]*zip.File
	err     error
}

// OpenArchive reads the table of contents.
func OpenArchive(ctl *work.Control, file io.ReaderAt, size int64) (*Archive, error) {
	start := make([]byte, len(zipMagic))
	if _, err := file.ReadAt(start, 0); err != nil {
		return nil, readError(err)
	}
	if !bytes.Equal(start, zipMagic) {
		return nil, work.Errorf(work.Format, "this is not a .npz archive: it does not start as one")
	}
	rationed := &rationedReader{file, longestDirectory}
	directory, err := zip.NewReader(rationed, size)
	if err != nil {
		return nil, readError(err)
	}
	rationed.left = math.MaxInt64

	archive := &Archive{ctl: ctl, members: map[string]*zip.File{}}
	var unpacked float64
	for _, member := range directory.File {
		name := strings.TrimSuffix(member.Name, ".npy")
		if archive.has(name) {
			return nil, work.Errorf(work.Format, "the archive holds %.80q twice", name)
		}
		archive.members[name] = member
		unpacked += float64(member.UncompressedSize64)
		if member.CompressedSize64 > uint64(size) || member.Method == zip.Store && member.CompressedSize64 != member.UncompressedSize64 {
			return nil, work.Errorf(work.Format, "the file is damaged: %.80q claims more bytes than it has", name)
		}
	}
	if unpacked > freeUnpacking+unpackingRatio*float64(size) {
		return nil, work.Errorf(work.Format, "the archive has %d bytes but claims to unpack to %.0f; if that is true, save it without compression", size, unpacked)
	}
	return archive, nil
}

// rationedReader keeps a huge table of contents from filling the memory.
type rationedReader struct {
	io.ReaderAt
	left int64
}

func (r *rationedReader) ReadAt(into []byte, offset int64) (int, error) {
	if r.left -= int64(len(into)); r.left < 0 {
		return 0, work.Errorf(work.Format, "the archive lists too many files")
	}
	return r.ReaderAt.ReadAt(into, offset)
}

// Err is the first failure.
func (a *Archive) Err() error { return a.err }

func (a *Archive) has(name string) bool { return a.members[name] != nil }

// Numbers reads an array of the given shape, row-major.
func (a *Archive) Numbers(name string, shape ...int) (numbers Array) {
	a.read(name, shape, func(r io.Reader, h header) (err error) {
		numbers, err = readNumbers(a.ctl, r, h)
		return err
	})
	return numbers
}

// Number reads a single number.
func (a *Archive) Number(name string) float64 { return first(a.Numbers(name).Data) }

// Count reads a single whole number that is not negative.
func (a *Archive) Count(name string) int {
	value := a.Number(name)
	if a.err == nil && !(value >= 0 && value <= 1<<53 && value == math.Trunc(value)) {
		a.err = work.Errorf(work.Format, "array %q is %v; it must be a whole number, 0 or more", name, value)
		return 0
	}
	return int(value)
}

// Texts reads text of the given shape.
func (a *Archive) Texts(name string, shape ...int) (texts []string) {
	a.read(name, shape, func(r io.Reader, h header) (err error) {
		texts, err = readTexts(r, h)
		return err
	})
	return texts
}

// Text reads a single text.
func (a *Archive) Text(name string) string { return first(a.Texts(name)) }

func first[T any](values []T) (value T) {
	if len(values) > 0 {
		return values[0]
	}
	return value
}

func (a *Archive) read(name string, shape []int, readData func(io.Reader, header) error) {
	if a.err != nil {
		return
	}
	if !a.has(name) {
		a.err = work.Errorf(work.Format, "array %q is missing", name)
	} else if err := readMember(a.members[name], shape, readData); err != nil {
		a.err = work.Errorf(work.AsError(err).Kind, "array %q: %v", name, err)
	}
}

func readMember(member *zip.File, shape []int, readData func(io.Reader, header) error) error {
	r, err := member.Open()
	if err != nil {
		return readError(err)
	}
	defer r.Close()
	h, err := readHeader(r, int64(member.UncompressedSize64))
	if err != nil {
		return err
	}
	if !slices.EqualFunc(h.shape, shape, func(has, wanted int) bool { return has == wanted || wanted == Any }) {
		return work.Errorf(work.Format, "its shape is %s but must be %s", shapeText(h.shape), strings.ReplaceAll(shapeText(shape), "-1", "any"))
	}
	if err := readData(r, h); err != nil {
		return err
	}
	// The checksum is compared only on reaching the end.
	if _, err := io.ReadFull(r, make([]byte, 1)); err != io.EOF {
		return readError(err)
	}
	return nil
}
