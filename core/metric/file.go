package metric

import (
	"io"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/arrayfile"
	"reshapeot/internal/core/work"
)

// formatVersion rises with any change that an older reader would misread. Every
// earlier version must stay readable. docs/file-format.md describes the arrays.
const formatVersion = 1

// Save writes the metric to path, atomically.
func (m *Metric) Save(ctl *work.Control, path string) error {
	return arrayfile.Write(path, func(w io.Writer) error { return m.Encode(ctl, w) })
}

// Load reads what Save wrote.
func Load(ctl *work.Control, path string) (m *Metric, err error) {
	err = arrayfile.Read(path, func(file io.ReaderAt, size int64) (err error) {
		m, err = Decode(ctl, file, size)
		return err
	})
	return m, err
}

// Encode writes the metric as a .npz. Equal metrics give equal bytes.
func (m *Metric) Encode(ctl *work.Control, w io.Writer) error {
	return arrayfile.WriteArchive(ctl, w, m.members())
}

// StoredNumbers is about how many numbers Encode writes.
func (m *Metric) StoredNumbers() int {
	rows := 1 + m.Directions.Rows + 2*m.From.Rows
	if m.Drift != nil {
		rows += 2 * (1 + m.Drift.Inputs.Rows + m.Drift.Anchors.Rows)
	}
	return rows*m.Features + len(m.Projection.Data)
}

// members leaves nothing optional: zip has no checksum on names, so a damaged
// name would pass for an absent array.
func (m *Metric) members() []arrayfile.Member {
	number := func(name string, value float64) arrayfile.Member {
		return arrayfile.NumbersMember(name, arrayfile.Number(value))
	}
	vector := func(name string, values []float64) arrayfile.Member {
		return arrayfile.NumbersMember(name, arrayfile.Vector(values))
	}
	// A matrix without rows may not know its width.
	matrix := func(name string, values array.Matrix, cols int) arrayfile.Member {
		values.Cols = cols
		return arrayfile.NumbersMember(name, arrayfile.Matrix(values))
	}
	d := m.Features
	members := []arrayfile.Member{
		arrayfile.CountMember("format_version", formatVersion),
		arrayfile.TextMember("kernel", m.Kernel.Kind.String()),
		number("gamma", m.Kernel.Gamma), number("coef0", m.Kernel.Coef0), arrayfile.CountMember("degree", m.Kernel.Degree),
		arrayfile.CountMember("features", d), arrayfile.TextsMember("feature_names", m.FeatureNames),
		arrayfile.CountMember("pairs", m.Pairs),
		number("alpha", m.Alpha), number("eta", m.Eta), number("error_bound", m.ErrorBound),
	}
	if m.Kernel.Kind == Linear {
		members = append(members, vector("center", m.Center), matrix("directions", m.Directions, d), vector("eigenvalues", m.Eigenvalues))
	} else {
		members = append(members, matrix("step_from", m.From, d), matrix("step_to", m.To, d), matrix("projection", m.Projection, m.From.Rows))
	}
	drift := m.Drift
	if drift == nil {
		return append(members, arrayfile.CountMember("has_drift", 0))
	}
	center := make([]float64, d) // a drift without inputs needs none
	copy(center, drift.Center)
	return append(members, arrayfile.CountMember("has_drift", 1),
		vector("drift_offset", drift.Offset), vector("drift_center", center),
		matrix("drift_inputs", drift.Inputs, d), matrix("drift_outputs", drift.Outputs, d),
		number("drift_gamma", drift.Gamma), matrix("drift_anchors", drift.Anchors, d), matrix("drift_weights", drift.Weights, d))
}

// Decode reads and checks the bytes of a saved metric.
func Decode(ctl *work.Control, file io.ReaderAt, size int64) (*Metric, error) {
	archive, err := arrayfile.OpenArchive(ctl, file, size)
	if err != nil {
		return nil, err
	}
	switch version := archive.Count("format_version"); {
	case archive.Err() != nil:
		return nil, work.Errorf(work.AsError(archive.Err()).Kind, "this is not a saved metric, or it is damaged: %v", archive.Err())
	case version > formatVersion:
		return nil, work.Errorf(work.Format, "the metric has format version %d, which is newer than this library's %d; upgrade ReshapeOT", version, formatVersion)
	case version == 0:
		return nil, work.Errorf(work.Format, "the file is damaged: there is no format version 0")
	}
	kind, err := readKind(archive)
	if err != nil {
		return nil, err
	}
	m := readVersion1(archive, kind)
	if archive.Err() != nil {
		return nil, archive.Err()
	}
	if err := m.checkLoaded(); err != nil {
		return nil, work.Errorf(work.Format, "the file holds no valid metric: %v", err)
	}
	return m, nil
}

func readKind(archive *arrayfile.Archive) (Kind, error) {
	name := archive.Text("kernel")
	for kind := Linear; kind <= Custom; kind++ {
		if name == kind.String() || archive.Err() != nil {
			return kind, archive.Err()
		}
	}
	return 0, work.Errorf(work.Format, "the file names the unknown kernel %.40q", name)
}

func readVersion1(a *arrayfile.Archive, kind Kind) *Metric {
	const some = arrayfile.Any
	d := a.Count("features")
	m := &Metric{
		Kernel:   Kernel{Kind: kind, Gamma: a.Number("gamma"), Coef0: a.Number("coef0"), Degree: a.Count("degree")},
		Features: d, Pairs: a.Count("pairs"),
		Alpha: a.Number("alpha"), Eta: a.Number("eta"), ErrorBound: a.Number("error_bound"),
	}
	if names := a.Texts("feature_names", some); len(names) > 0 {
		m.FeatureNames = names
	}
	if kind == Linear {
		m.Center, m.Eigenvalues = a.Numbers("center", d).Data, a.Numbers("eigenvalues", some).Data
		m.Directions = a.Numbers("directions", len(m.Eigenvalues), d).Matrix
	} else {
		m.From = a.Numbers("step_from", some, d).Matrix
		m.To, m.Projection = a.Numbers("step_to", m.From.Rows, d).Matrix, a.Numbers("projection", some, m.From.Rows).Matrix
	}
	if a.Count("has_drift") != 0 {
		inputs, anchors := a.Numbers("drift_inputs", some, d).Matrix, a.Numbers("drift_anchors", some, d).Matrix
		m.Drift = &Drift{
			Offset: a.Numbers("drift_offset", d).Data, Center: a.Numbers("drift_center", d).Data,
			Inputs: inputs, Outputs: a.Numbers("drift_outputs", inputs.Rows, d).Matrix,
			Gamma: a.Number("drift_gamma"), Anchors: anchors, Weights: a.Numbers("drift_weights", anchors.Rows, d).Matrix,
		}
	}
	return m
}
