package arrayfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/sbinet/npyio/npy"

	"reshapeot/internal/core/work"
)

// NumPy's own reader stops at this length too.
const longestHeader = 10000

// header describes an array whose data are known to have the promised length.
type header struct {
	element
	shape    []int
	colMajor bool
	count    int
}

// readHeader reads the start of a .npy that is size bytes long.
func readHeader(r io.Reader, size int64) (header, error) {
	dictionary, used, err := readDictionary(r)
	if err != nil {
		return header{}, err
	}
	parsed, err := parseDictionary(dictionary)
	if err != nil {
		return header{}, err
	}
	h := header{shape: parsed.Descr.Shape, colMajor: parsed.Descr.Fortran}
	if h.element, err = parseElement(parsed.Descr.Type); err != nil {
		return header{}, err
	}
	if len(h.shape) > 2 {
		return header{}, work.Errorf(work.Format, "the array has %d dimensions; at most 2 can be read", len(h.shape))
	}
	count := 1.0 // a float cannot overflow
	for _, length := range h.shape {
		count *= float64(length)
	}
	promised, held := count*float64(h.size), float64(size-used)
	if promised > held {
		return header{}, work.Errorf(work.Format, "the file is truncated: shape %s needs %.0f bytes of data but there are %.0f",
			shapeText(h.shape), promised, held)
	}
	if promised < held {
		return header{}, work.Errorf(work.Format, "%.0f stray bytes follow the array of shape %s", held-promised, shapeText(h.shape))
	}
	h.count = int(count)
	return h, nil
}

func readDictionary(r io.Reader) (dictionary []byte, used int64, err error) {
	var start [12]byte
	n, err := io.ReadFull(r, start[:10])
	if magic := min(n, len(npy.Magic)); !bytes.Equal(start[:magic], npy.Magic[:magic]) {
		if bytes.HasPrefix(start[:], zipMagic) {
			return nil, 0, work.Errorf(work.Format, "this is a .npz archive, not a .npy array")
		}
		return nil, 0, work.Errorf(work.Format, "this is not a .npy array: it does not start as one")
	}
	if err != nil {
		return nil, 0, readError(err)
	}
	used = 10
	switch major := start[6]; major {
	case 1:
	case 2, 3:
		used = 12
		if _, err := io.ReadFull(r, start[10:]); err != nil {
			return nil, 0, readError(err)
		}
	default:
		return nil, 0, work.Errorf(work.Format, "version %d of the .npy format is unknown", major)
	}
	length := binary.LittleEndian.Uint32(start[8:])
	if length > longestHeader {
		return nil, 0, work.Errorf(work.Format, "the header claims to be %d bytes long; the limit is %d", length, longestHeader)
	}
	dictionary = make([]byte, length)
	if _, err := io.ReadFull(r, dictionary); err != nil {
		return nil, 0, readError(err)
	}
	return dictionary, used + int64(length), nil
}

var dictionaryEntries = []*regexp.Regexp{
	regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([^'"}]*)['"]`),
	regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`),
	regexp.MustCompile(`['"]shape['"]\s*:\s*(\([\d\s,L]*\))`),
}

// parseDictionary respells the header as NumPy writes it before npyio sees it:
// npyio cuts at fixed offsets, so it misreads or panics on other writers' spacing.
func parseDictionary(dictionary []byte) (npy.Header, error) {
	if bytes.Contains(dictionary, []byte("[(")) {
		return npy.Header{}, work.Errorf(work.Format, "the array has named fields; save a plain array of numbers")
	}
	damaged := work.Errorf(work.Format, "the .npy header is damaged: %.80q", dictionary)
	var values [3]string
	for k, entry := range dictionaryEntries {
		match := entry.FindSubmatch(dictionary)
		if match == nil {
			return npy.Header{}, damaged
		}
		values[k] = string(match[1])
	}
	shape := strings.ReplaceAll(values[2], "L", "") // Python 2 wrote 3L
	reader, err := npy.NewReader(bytes.NewReader(encodeHeader(values[0], values[1] == "True", shape)))
	if err != nil {
		return npy.Header{}, damaged
	}
	return reader.Header, nil
}

// encodeHeader gives the bytes that NumPy reads as a version 1 header.
func encodeHeader(dtype string, colMajor bool, shape string) []byte {
	const prefix, alignment = 10, 64
	order := "False"
	if colMajor {
		order = "True"
	}
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': %s, }", dtype, order, shape)
	text += strings.Repeat(" ", alignment-1-(prefix+len(text))%alignment) + "\n"
	encoded := append(npy.Magic[:], 1, 0)
	return append(binary.LittleEndian.AppendUint16(encoded, uint16(len(text))), text...)
}

// shapeText spells a shape as Python does.
func shapeText(shape []int) string {
	if len(shape) == 1 {
		return fmt.Sprintf("(%d,)", shape[0])
	}
	lengths := make([]string, len(shape))
	for k, length := range shape {
		lengths[k] = strconv.Itoa(length)
	}
	return "(" + strings.Join(lengths, ", ") + ")"
}
