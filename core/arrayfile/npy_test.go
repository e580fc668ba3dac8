package arrayfile

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/sbinet/npyio/npy"
	"gonum.org/v1/gonum/mat"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/work"
)

var (
	serial = work.NewControl(1)
	table  = []float64{1, -2, 3, 40, 0, -6}
)

func sample(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func samples(t testing.TB, pattern string) (names []string) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join("testdata", pattern))
	if len(paths) == 0 {
		t.Fatalf("no samples match %s", pattern)
	}
	for _, path := range paths {
		names = append(names, filepath.Base(path))
	}
	return names
}

func decode(data []byte) (Array, error) {
	return decodeNPY(serial, bytes.NewReader(data), int64(len(data)))
}

func wantError(t *testing.T, err error, kind work.Kind, words string) {
	t.Helper()
	if err == nil || work.AsError(err).Kind != kind || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want an error of kind %d with %q", err, kind, words)
	}
}

func wantLittleMemory(t *testing.T, body func()) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	body()
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used > 16<<20 {
		t.Errorf("allocated %d bytes", used)
	}
}

func withDictionary(dictionary string, data []byte) []byte {
	return slices.Concat(npy.Magic[:], []byte{1, 0, byte(len(dictionary)), 0}, []byte(dictionary), data)
}

func TestReadsWhatNumPyWrites(t *testing.T) {
	type content struct {
		shape []int
		data  []float64
	}
	wanted := map[string]content{
		"bool.npy":     {[]int{2}, []float64{1, 0}},
		"unsigned.npy": {[]int{2}, []float64{1 << 63, 255}},
		"half.npy":     {[]int{3}, []float64{0x1p-24, -65504, math.Inf(-1)}},
		"scalar.npy":   {nil, []float64{2.5}},
		"empty.npy":    {[]int{0, 4}, nil},
	}
	for _, name := range samples(t, "table_*.npy") {
		wanted[name] = content{[]int{2, 3}, table}
	}
	for name, want := range wanted {
		got, err := ReadNPY(serial, filepath.Join("testdata", name))
		if err != nil || !slices.Equal(got.Shape(), want.shape) || !slices.Equal(got.Data, want.data) || got.ColMajor {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestReadsOtherWritersHeaders(t *testing.T) {
	for _, dictionary := range []string{
		"{'descr': '|u1', 'fortran_order': False, 'shape': (2, 1)}\n",
		`{"shape":(2,1),"fortran_order":True,"descr":"u1"}`,
		"{'descr': '|u1', 'fortran_order': False, 'shape': (2L, 1L), }\n",
	} {
		got, err := decode(withDictionary(dictionary, []byte{7, 9}))
		if err != nil || !slices.Equal(got.Shape(), []int{2, 1}) || !slices.Equal(got.Data, []float64{7, 9}) {
			t.Errorf("%s: got %v, %v", dictionary, got, err)
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	for name, words := range map[string]string{
		"pickled.npy": "pickled", "complex.npy": "complex", "text.npy": "text", "dates.npy": "dates",
		"fields.npy": "named fields", "cube.npy": "3 dimensions", "plain.npz": ".npz archive", "generate.py": "not a .npy",
	} {
		_, err := ReadNPY(serial, filepath.Join("testdata", name))
		wantError(t, err, work.Format, words)
		wantError(t, err, work.Format, name)
	}
	whole := sample(t, "table_f8.npy")
	for length := range len(whole) {
		_, err := decode(whole[:length])
		wantError(t, err, work.Format, "truncated")
	}
	_, err := decode(append(whole, 0))
	wantError(t, err, work.Format, "stray")
}

func TestLyingHeadersCostNothing(t *testing.T) {
	claim := func(shape string) []byte { return encodeHeader("<f8", false, shape) }
	for _, lie := range []struct {
		file  []byte
		words string
	}{
		{claim("(100000000,)"), "needs 800000000 bytes"},
		{claim("(4294967296, 4294967296)"), "truncated"},
		{claim("(99999999999999999999,)"), "damaged"},
		{claim("(-1,)"), "damaged"},
		{[]byte("\x93NUMPY\x02\x00\xff\xff\xff\xff"), "header claims"},
		{[]byte("\x93NUMPY\x09\x00\x00\x00"), "version 9"},
	} {
		wantLittleMemory(t, func() {
			_, err := decode(lie.file)
			wantError(t, err, work.Format, lie.words)
		})
	}
}

func TestWritesWhatNumPyWrites(t *testing.T) {
	for name, a := range map[string]Array{
		"table_f8.npy": Matrix(array.Matrix{Data: table, Rows: 2, Cols: 3}),
		"scalar.npy":   Number(2.5),
		"empty.npy":    Matrix(array.Matrix{Cols: 4}),
	} {
		var written bytes.Buffer
		if err := encodeNPY(serial, &written, a); err != nil || !bytes.Equal(written.Bytes(), sample(t, name)) {
			t.Errorf("%s: wrote %q, %v", name, written.Bytes(), err)
		}
	}
}

func TestLargeMatricesAgreeWithNpyio(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, colMajor := range []bool{false, true} {
		m := array.New(311, 257) // several pieces and a rest
		m.ColMajor = colMajor
		for k := range m.Data {
			m.Data[k] = random.NormFloat64()
		}
		var written bytes.Buffer
		if err := encodeNPY(serial, &written, Matrix(m)); err != nil {
			t.Fatal(err)
		}
		ours, err := decode(written.Bytes())
		if want := m.Clone().Data; err != nil || !slices.Equal(ours.Data, want) {
			t.Errorf("column-major %v: the round trip differs (%v)", colMajor, err)
		}
		var theirs mat.Dense
		if err := npy.Read(&written, &theirs); err != nil || !slices.Equal(theirs.RawMatrix().Data, ours.Data) {
			t.Errorf("column-major %v: npyio reads something else (%v)", colMajor, err)
		}
	}
}

func FuzzNPY(f *testing.F) {
	for _, name := range samples(f, "*.npy") {
		f.Add(sample(f, name))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		a, err := decode(data)
		if err != nil {
			wantError(t, err, work.Format, "")
		} else if len(a.Data) != a.Rows*a.Cols || len(a.Data) > len(data) {
			t.Errorf("%d bytes gave %d numbers in shape %v", len(data), len(a.Data), a.Shape())
		}
	})
}
