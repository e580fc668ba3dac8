package prior

// StrangerPriors are the beliefs about snapshots that hold different individuals.
type StrangerPriors struct {
	// MostUnequalSpreads is the ratio beyond which features are taken to have different units.
	MostUnequalSpreads float64
	// A plan's reg, as a share of the median cost, is one of Softnesses if pairs can choose. Otherwise it is the squared
	// distance between neighbours, which is mostly noise, from LeastSoftness to MostSoftness.
	Softnesses                  []float64
	LeastSoftness, MostSoftness float64
	// GrowthPrice is that of unknown growth, as a share of the median cost: moving far is dearer than growing.
	GrowthPrice float64
	// ClearlyDearer is the factor by which a shift of the mean must make a plan cheaper, since growth moves the mean too.
	ClearlyDearer float64
	// A clone speaks for all within WalkSteps of a random walk, among so many Neighbours. Both are far fewer
	// than CoSpar's, since the walk is on a sample.
	WalkSteps, Neighbours int
	// UnguidedWeight is what the plan and the growth without clones count for, in tracked sources for each point of that sample.
	UnguidedWeight float64
	// BlendFactors multiply that weight, and their roots divide the softness, where held-out clones favour it. In many
	// dimensions the walk blurs more than the plan does. The first is the usual one.
	BlendFactors []float64
	// FarSisters is the share of the population's variance at which the sources of a clone are no guide. The clone
	// had then spread before the step, and its targets are not its sources' descendants.
	FarSisters float64
}

var strangers = StrangerPriors{
	MostUnequalSpreads: 100,
	Softnesses:         []float64{0.3, 0.1, 0.03, 0.01},
	LeastSoftness:      0.1,
	MostSoftness:       0.25,
	GrowthPrice:        0.2,
	ClearlyDearer:      1.7,
	WalkSteps:          3,
	Neighbours:         7,
	UnguidedWeight:     0.05,
	BlendFactors:       []float64{1, 10, 100},
	FarSisters:         0.45,
}
