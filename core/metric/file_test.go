package metric

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/arrayfile"
	"reshapeot/internal/core/work"
)

var (
	fixturesByVersion = [][]string{
		{"linear", "rbf", "polynomial", "drift"},
		{"scaled", "kinds", "classical"},
		{"gain", "tails", "two_spaces", "categories"},
	}
	fixtures = slices.Concat(fixturesByVersion...)
)

func fixtureVersion(name string) int {
	return 1 + slices.IndexFunc(fixturesByVersion, func(names []string) bool { return slices.Contains(names, name) })
}

// fixturePath is that of the saved metric with the given ending.
func fixturePath(name, ending string) string {
	return filepath.Join("testdata", fmt.Sprintf("version%d_%s%s", fixtureVersion(name), name, ending))
}

func fixture(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(fixturePath(name, ".npz"))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func decodeBytes(data []byte) (*Metric, error) {
	return Decode(work.NewControl(1), bytes.NewReader(data), int64(len(data)))
}

func encodeBytes(t testing.TB, m *Metric) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := m.Encode(work.NewControl(1), &file); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// probes are points that depend on nothing but their number of features.
func probes(features int) array.Matrix {
	points := array.New(5, features)
	for k := range points.Data {
		points.Data[k] = math.Sin(float64(k * k))
	}
	return points
}

func probeCosts(m *Metric) (costs []float64, err error) {
	x, y := probes(m.Features).Slice(0, 2), probes(m.TargetFeatures()).Slice(2, 5)
	out := array.New(2, 3)
	return out.Data, work.Run(func() error { return m.Cost(work.NewControl(1), x, y, out) })
}

func wantFormatError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || work.AsError(err).Kind != work.Format || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want a format error with %q", err, words)
	}
}

// The files and their costs must never be written again: they stand for what users have saved.
func TestSavedFilesGiveTheirCosts(t *testing.T) {
	ctl := work.NewControl(1)
	for _, name := range fixtures {
		m, err := Load(ctl, fixturePath(name, ".npz"))
		if err != nil {
			t.Fatal(err)
		}
		want, err := arrayfile.ReadNPY(ctl, fixturePath(name, "_costs.npy"))
		if err != nil {
			t.Fatal(err)
		}
		got, err := probeCosts(m)
		if err != nil || !slices.EqualFunc(got, want.Data, func(a, b float64) bool { return math.Abs(a-b) < 1e-9*b }) {
			t.Errorf("%s: got %v, %v; want %v", name, got, err, want.Data)
		}
		if m.Moves != nil {
			want, _ = arrayfile.ReadNPY(ctl, fixturePath(name, "_predicted.npy"))
			got := m.Expected(ctl, probes(m.Features)).Data
			if !slices.EqualFunc(got, want.Data, func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }) {
				t.Errorf("%s predicts %v, want %v", name, got, want.Data)
			}
		}
		if name == "linear" && !slices.Equal(m.FeatureNames, []string{"höhe", "x", "温度"}) {
			t.Errorf("the names are %q", m.FeatureNames)
		}
		if name == "two_spaces" && !slices.Equal(m.Target.Names, []string{"u", "größe"}) {
			t.Errorf("the targets' names are %q", m.Target.Names)
		}
		if m.version() != fixtureVersion(name) || !bytes.Equal(encodeBytes(t, m), fixture(t, name)) {
			t.Errorf("%s is saved otherwise than it was, with version %d", name, m.version())
		}
	}
}

func TestEveryFitSurvivesSaving(t *testing.T) {
	random, ctl := rand.New(rand.NewPCG(3, 4)), work.NewControl(1)
	for round := range 300 {
		pairs, features, o := random.IntN(12), 1+random.IntN(20), Defaults()
		o.Kernel, o.Alpha = Kind(round%3), []float64{0, 1, 1e4}[random.IntN(3)]
		if o.Kernel != Linear {
			o.MaxRank = random.IntN(6)
		}
		g := Guidance{Source: array.New(pairs, features), Target: array.New(pairs, features)}
		for k := range g.Source.Data {
			// Features of very different sizes, so that some eigenvalues are barely above rounding.
			scale := math.Pow(10, -float64(k%features*(round%4)))
			g.Source.Data[k], g.Target.Data[k] = scale*random.NormFloat64(), scale*random.NormFloat64()
		}
		m, err := Fit(ctl, g, o)
		if err != nil {
			t.Fatal(err)
		}
		if round%5 == 0 {
			m.Drift = &Drift{Offset: slices.Repeat([]float64{0.5}, features)}
		}
		saved := encodeBytes(t, m)
		loaded, err := decodeBytes(saved)
		if err != nil {
			t.Fatalf("round %d: %v", round, err)
		}
		want, _ := probeCosts(m)
		if got, err := probeCosts(loaded); err != nil || !slices.Equal(got, want) || !bytes.Equal(encodeBytes(t, loaded), saved) {
			t.Fatalf("round %d: the metric changed (%v)", round, err)
		}
	}
}

func TestDamagedMetricIsRefusedOrUnchanged(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow under the race detector")
	}
	for _, name := range []string{"drift", "two_spaces"} {
		checkDamage(t, fixture(t, name))
	}
}

func checkDamage(t *testing.T, whole []byte) {
	for place := 0; place < len(whole); place += 3 {
		damaged := slices.Clone(whole)
		damaged[place] ^= 0x11
		if m, err := decodeBytes(damaged); err != nil {
			wantFormatError(t, err, "")
		} else if original, _ := decodeBytes(whole); !bytes.Equal(encodeBytes(t, m), encodeBytes(t, original)) {
			t.Errorf("damage at byte %d changed the metric", place)
		}
	}
}

func unzip(t testing.TB, file []byte) (names []string, contents [][]byte) {
	t.Helper()
	archive, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		t.Fatal(err)
	}
	for _, member := range archive.File {
		r, _ := member.Open()
		content, _ := io.ReadAll(r)
		names, contents = append(names, member.Name), append(contents, content)
	}
	return names, contents
}

// withArray replaces one array and keeps the checksums right.
func withArray(t testing.TB, file []byte, name string, content []byte) []byte {
	var changed bytes.Buffer
	archive := zip.NewWriter(&changed)
	names, contents := unzip(t, file)
	for k := range names {
		if names[k] == name {
			contents[k] = content
		}
		w, _ := archive.CreateHeader(&zip.FileHeader{Name: names[k]})
		_, _ = w.Write(contents[k])
	}
	_ = archive.Close()
	return changed.Bytes()
}

func TestImpossibleMetricsNameTheCause(t *testing.T) {
	numbers := func(name string, dimensions, rows int, values ...float64) arrayfile.Member {
		return arrayfile.NumbersMember(name, arrayfile.Array{Matrix: array.Matrix{Data: values, Rows: rows, Cols: len(values) / rows}, Dimensions: dimensions})
	}
	for _, c := range []struct {
		fixture string
		member  arrayfile.Member
		words   string
	}{
		{"linear", arrayfile.CountMember("format_version", 4), "newer than this library"},
		{"linear", arrayfile.TextMember("format_version", "1"), "not a saved metric"},
		{"linear", arrayfile.TextMember("kernel", "cosine"), `unknown kernel "cosine"`},
		{"linear", arrayfile.TextMember("kernel", "rbf"), `"step_from" is missing`},
		{"linear", arrayfile.CountMember("features", 1<<40), `"center": its shape is (3,)`},
		{"linear", arrayfile.CountMember("pairs", -1), "whole number"},
		{"linear", arrayfile.CountMember("has_drift", 1), "drift_inputs"},
		{"linear", arrayfile.TextsMember("feature_names", []string{"a"}), "1 feature names"},
		{"linear", numbers("eta", 0, 1, math.NaN()), "eta is NaN"},
		{"linear", numbers("eigenvalues", 1, 2, 1, 2), "falling"},
		{"linear", numbers("directions", 2, 2, 1, 0, 0, 1, 0, 0), "orthonormal"},
		{"linear", numbers("center", 1, 3, 0, math.Inf(1), 0), "center"},
		{"rbf", numbers("gamma", 0, 1, 0), "do not suit"},
		{"rbf", numbers("projection", 2, 1, 1), "projection"},
		{"polynomial", arrayfile.CountMember("degree", 1<<30), "do not suit"},
		{"drift", numbers("drift_gamma", 0, 1, -1), "drift_gamma"},
		{"linear", arrayfile.CountMember("format_version", 2), `"scale" is missing`},
		{"scaled", numbers("scale", 1, 3, 1, 0, 1), "scale must be"},
		{"scaled", numbers("moves_scale", 1, 1, 1), "moves_scale must be"},
		{"scaled", numbers("temperature", 0, 1, 1), "a temperature needs"},
		{"kinds", arrayfile.CountMember("kinds", 1<<40), "kind2_inputs"},
		{"kinds", numbers("gate_offset", 1, 2, 0, math.NaN()), "gate_offset"},
		{"scaled", arrayfile.CountMember("format_version", 3), `"target_scale" is missing`},
		{"gain", numbers("drift_gain", 1, 2, 1, 1), "drift_gain has 2 entries"},
		{"gain", numbers("kind0_gain", 1, 8, 1, math.NaN(), 1, 1, 1, 1, 1, 1), "kind0_gain"},
		{"gain", arrayfile.TextMember("drift_absolute", "no"), "drift_absolute"},
		{"gain", numbers("target_scale", 1, 8, 1, 1, 1, 1, 1, 1, 1, 1), "absolute drift without a gain"},
		{"tails", numbers("tails", 1, 2, 2, 2), "tails must be"},
		{"tails", numbers("tails", 1, 8, 2, 2, 2, 0.5, 2, 2, 2, 2), "below 1"},
		{"tails", numbers("tails", 1, 8, 2, 2, 2, math.NaN(), 2, 2, 2, 2), "tails"},
		{"tails", numbers("tails", 1, 8, 2, 2, 2, math.Inf(1), 2, 2, 2, 2), "tails"},
		{"tails", numbers("temperature", 0, 1, 1), "no temperature"},
		{"two_spaces", numbers("tails", 1, 2, 2, 2), "no directions"},
		{"two_spaces", numbers("target_scale", 1, 2, 1, 0), "target_scale must be"},
		{"two_spaces", numbers("target_scale", 1, 3, 1, 1, 1), `"center": its shape is (2,)`},
		{"two_spaces", arrayfile.TextsMember("target_names", []string{"u"}), "1 feature names"},
		{"two_spaces", arrayfile.CountMember("has_drift", 0), "absolute drift"},
		{"two_spaces", arrayfile.CountMember("drift_absolute", 0), "absolute drift"},
		{"two_spaces", arrayfile.CountMember("kind0_absolute", 0), "absolute drift"},
		{"two_spaces", numbers("drift_gain", 1, 3, 1, 1, 1), "without a gain"},
	} {
		var single bytes.Buffer
		if err := arrayfile.WriteArchive(work.NewControl(1), &single, []arrayfile.Member{c.member}); err != nil {
			t.Fatal(err)
		}
		names, contents := unzip(t, single.Bytes())
		_, err := decodeBytes(withArray(t, fixture(t, c.fixture), names[0], contents[0]))
		wantFormatError(t, err, c.words)
	}
}

// checkUntrusted holds that a file is refused, or else gives a metric that is safe to use.
func checkUntrusted(t *testing.T, data []byte) {
	m, err := decodeBytes(data)
	if err != nil {
		wantFormatError(t, err, "")
		return
	}
	if max(m.Features, m.TargetFeatures()) > 1000 {
		return
	}
	costs, err := probeCosts(m)
	if err != nil && work.AsError(err).Kind != work.Invalid || err == nil && !(slices.Min(costs) >= 0) {
		t.Errorf("the metric gives %v, %v", costs, err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, name := range fixtures {
		f.Add(fixture(f, name))
	}
	f.Fuzz(checkUntrusted)
}

// FuzzOneArray gets past the checksums, which stop nearly all that FuzzDecode tries.
func FuzzOneArray(f *testing.F) {
	var files [][]byte
	for k, name := range fixtures {
		files = append(files, fixture(f, name))
		names, contents := unzip(f, files[k])
		for n := range names {
			f.Add(uint8(k), names[n], contents[n])
		}
	}
	f.Fuzz(func(t *testing.T, file uint8, name string, content []byte) {
		checkUntrusted(t, withArray(t, files[int(file)%len(files)], name, content))
	})
}
