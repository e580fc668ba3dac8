package arrayfile

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"slices"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/work"
)

var names = []string{"größe", "", "温度"}

func open(data []byte) (*Archive, error) {
	return OpenArchive(serial, bytes.NewReader(data), int64(len(data)))
}

// readSample tells whether an archive holds what generate.py puts in one.
func readSample(data []byte) (same bool, err error) {
	archive, err := open(data)
	if err != nil {
		return false, err
	}
	matches := []bool{
		slices.Equal(archive.Numbers("table", 2, Any).Data, table),
		archive.Count("count") == 7,
		archive.Text("word") == "rbf",
		slices.Equal(archive.Texts("names", 3), names),
	}
	return !slices.Contains(matches, false), archive.Err()
}

func zipped(t *testing.T, fill func(w *zip.Writer) error) []byte {
	t.Helper()
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	if err := fill(w); err != nil {
		t.Fatal(err)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestReadsArchivesFromNumPyAndFromHere(t *testing.T) {
	var ours bytes.Buffer
	if err := WriteArchive(serial, &ours, []Member{
		NumbersMember("table", Matrix(array.Matrix{Data: table, Rows: 2, Cols: 3})),
		CountMember("count", 7), TextMember("word", "rbf"), TextsMember("names", names),
	}); err != nil {
		t.Fatal(err)
	}
	for k, data := range [][]byte{sample(t, "plain.npz"), sample(t, "compressed.npz"), ours.Bytes()} {
		if same, err := readSample(data); !same || err != nil {
			t.Errorf("archive %d differs (%v)", k, err)
		}
	}
}

func TestWrongRequestsNameTheArray(t *testing.T) {
	for words, ask := range map[string]func(a *Archive){
		`"absent" is missing`:                             func(a *Archive) { a.Number("absent") },
		`"table": its shape is (2, 3) but must be (any,)`: func(a *Archive) { a.Numbers("table", Any) },
		`"word": the array holds text`:                    func(a *Archive) { a.Number("word") },
		`"count": the array holds numbers`:                func(a *Archive) { a.Text("count") },
	} {
		archive, _ := open(sample(t, "plain.npz"))
		ask(archive)
		archive.Count("count")
		wantError(t, archive.Err(), work.Format, words)
	}
}

func TestDamageIsNeverMisread(t *testing.T) {
	for _, name := range samples(t, "*.npz") {
		whole := sample(t, name)
		for place := range whole {
			_, err := readSample(whole[:place])
			wantError(t, err, work.Format, "truncated")
			damaged := slices.Clone(whole)
			damaged[place] ^= 0x14
			if same, err := readSample(damaged); !same {
				wantError(t, err, work.Format, "")
			}
		}
	}
}

func TestBombsCostNothing(t *testing.T) {
	const numbers = 6 << 20
	head := encodeHeader("<f8", false, fmt.Sprintf("(%d,)", numbers))
	for words, file := range map[string][]byte{
		"claims to unpack": zipped(t, func(w *zip.Writer) error {
			entry, _ := w.Create("table.npy")
			return encodeNPY(serial, entry, Vector(make([]float64, numbers)))
		}),
		"claims more bytes": zipped(t, func(w *zip.Writer) error {
			size := uint64(len(head) + 8*numbers)
			entry, _ := w.CreateRaw(&zip.FileHeader{Name: "table.npy", CompressedSize64: size, UncompressedSize64: size})
			_, err := entry.Write(head)
			return err
		}),
		"too many files": zipped(t, func(w *zip.Writer) (err error) {
			for k := 0; k < 50_000 && err == nil; k++ {
				_, err = w.CreateRaw(&zip.FileHeader{Name: fmt.Sprint(k)})
			}
			return err
		}),
		"twice": zipped(t, func(w *zip.Writer) (err error) {
			for _, name := range []string{"table", "table.npy"} {
				entry, _ := w.Create(name)
				_, err = io.WriteString(entry, "x")
			}
			return err
		}),
	} {
		wantLittleMemory(t, func() {
			_, err := readSample(file)
			wantError(t, err, work.Format, words)
		})
	}
}

func FuzzNPZ(f *testing.F) {
	for _, name := range samples(f, "*.npz") {
		f.Add(sample(f, name))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, err := readSample(data); err != nil {
			wantError(t, err, work.Format, "")
		}
	})
}
