package arrayfile

import (
	"archive/zip"
	"encoding/binary"
	"hash/crc32"
	"io"

	"reshapeot/internal/core/work"
)

// Member is one array of a .npz that is to be written.
type Member struct {
	name   string
	encode func(ctl *work.Control, w io.Writer) error
}

// NumbersMember is a float64 array.
func NumbersMember(name string, a Array) Member {
	return Member{name, func(ctl *work.Control, w io.Writer) error { return encodeNPY(ctl, w, a) }}
}

// CountMember is a single int64.
func CountMember(name string, count int) Member {
	return encodedMember(name, binary.LittleEndian.AppendUint64(encodeHeader("<i8", false, "()"), uint64(count)))
}

// TextMember is a single text.
func TextMember(name, text string) Member {
	return encodedMember(name, encodeTexts([]string{text}, nil))
}

// TextsMember is a vector of texts.
func TextsMember(name string, texts []string) Member {
	return encodedMember(name, encodeTexts(texts, []int{len(texts)}))
}

func encodedMember(name string, encoded []byte) Member {
	return Member{name, func(_ *work.Control, w io.Writer) error {
		_, err := w.Write(encoded)
		return err
	}}
}

// WriteArchive writes a .npz. With no compression and no time in it, the same
// members always give the same bytes.
func WriteArchive(ctl *work.Control, w io.Writer, members []Member) error {
	const (
		january1980 = 1<<5 | 1 // the first date that zip can hold
		zipVersion  = 20
	)
	archive := zip.NewWriter(w)
	for _, member := range members {
		// A dry run puts size and checksum before the data, where NumPy has them.
		var sum checksum
		if err := member.encode(ctl, &sum); err != nil {
			return err
		}
		entry, err := archive.CreateRaw(&zip.FileHeader{
			Name: member.name + ".npy", Method: zip.Store,
			//lint:ignore SA1019 CreateRaw does not read Modified, which replaces it.
			ModifiedDate:   january1980,
			CreatorVersion: zipVersion, ReaderVersion: zipVersion,
			CRC32: sum.crc, CompressedSize64: sum.length, UncompressedSize64: sum.length,
		})
		if err != nil {
			return err
		}
		if err := member.encode(ctl, entry); err != nil {
			return err
		}
	}
	return archive.Close()
}

type checksum struct {
	crc    uint32
	length uint64
}

func (c *checksum) Write(data []byte) (int, error) {
	c.crc = crc32.Update(c.crc, crc32.IEEETable, data)
	c.length += uint64(len(data))
	return len(data), nil
}
