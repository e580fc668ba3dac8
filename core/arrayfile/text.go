package arrayfile

import (
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"reshapeot/internal/core/work"
)

// NumPy stores text as UTF-32, each item padded with zeros to the longest.

func readTexts(r io.Reader, h header) ([]string, error) {
	if h.kind != 'U' {
		return nil, work.Errorf(work.Format, "the array holds numbers, not text")
	}
	const stringHeader = 16
	if err := work.CheckMemory(float64(h.count)*float64(2*h.size+stringHeader), "the text in the file", "use shorter names"); err != nil {
		return nil, err
	}
	raw := make([]byte, h.count*h.size)
	if _, err := io.ReadFull(r, raw); err != nil {
		return nil, readError(err)
	}
	var order binary.ByteOrder = binary.LittleEndian
	if h.bigEndian {
		order = binary.BigEndian
	}
	texts := make([]string, 0, h.count)
	for item := range slices.Chunk(raw, h.size) {
		var text []byte
		for cell := range slices.Chunk(item, 4) {
			character := rune(order.Uint32(cell))
			if !utf8.ValidRune(character) {
				return nil, work.Errorf(work.Format, "the text is not valid Unicode")
			}
			text = utf8.AppendRune(text, character)
		}
		texts = append(texts, strings.TrimRight(string(text), "\x00"))
	}
	return texts, nil
}

func encodeTexts(texts []string, shape []int) []byte {
	width := 1
	for _, text := range texts {
		width = max(width, utf8.RuneCountInString(text))
	}
	work.NeedMemory(4*float64(width)*float64(len(texts)), "the text for the file", "use shorter names")
	head := encodeHeader(fmt.Sprintf("<U%d", width), false, shapeText(shape))
	encoded := make([]byte, len(head)+4*width*len(texts))
	copy(encoded, head)
	for k, text := range texts {
		for place, character := range []rune(text) {
			binary.LittleEndian.PutUint32(encoded[len(head)+4*(k*width+place):], uint32(character))
		}
	}
	return encoded
}
