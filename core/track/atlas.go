package track

import (
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/cost"
	"reshapeot/internal/core/internal/vec"
	"reshapeot/internal/core/prior"
	"reshapeot/internal/core/work"
)

const (
	// Maps are kept at so many anchors at most, and smoothed over so many of them.
	mostAnchors, mapNeighbours = 2048, 48
	// With more anchors than this for each individual, a still one would be its own neighbourhood.
	anchorsEach = 16
)

// atlas maps what all frames together show at each place.
type atlas struct {
	// home has each detection's nearest anchor, and nearby those around each anchor.
	home   []int
	nearby [][]int
	// crowding is the number of a frame's detections in a unit of volume, around each one.
	crowding []float64
}

// ballVolume takes the squared radius.
func ballVolume(dimensions int, square float64) float64 {
	half := float64(dimensions) / 2
	return math.Pow(math.Pi*square, half) / math.Gamma(half+1)
}

// newAtlas has a nearest-neighbour estimate of the crowding.
func newAtlas(ctl *work.Control, places array.Matrix, frames int) (a atlas) {
	individuals := float64(places.Rows) / float64(frames)
	anchors := places.Pick(array.Spaced(places.Rows, min(max(int(anchorsEach*individuals), mapNeighbours), mostAnchors)))
	among := cost.Squared(anchors, anchors)
	a.nearby = cost.Neighbours(ctl, among, mapNeighbours, false)
	_, a.home = cost.CTransform(ctl, cost.Squared(places, anchors), make([]float64, anchors.Rows))
	for _, home := range a.home {
		nearby := a.nearby[home]
		volume := ballVolume(places.Cols, max(among.At(home, nearby[len(nearby)-1]), 1))
		a.crowding = append(a.crowding, float64(len(nearby))/float64(anchors.Rows)*individuals/volume)
	}
	return a
}

// share estimates one from so many events among so many cases.
func share(events, cases float64) float64 {
	imagined := prior.Model.Film.ImaginedEvents
	return (events + imagined) / (cases + 2*imagined)
}

// localShares has, around each detection, the share of the other counted ones that have an event. It is
// drawn towards that of the whole film.
func (a atlas) localShares(events []float64, counted func(i int) bool) []float64 {
	sums, counts := make([]float64, len(a.nearby)), make([]float64, len(a.nearby))
	for i, home := range a.home {
		if counted(i) {
			sums[home] += events[i]
			counts[home]++
		}
	}
	usual, imagined := share(vec.Sum(sums), vec.Sum(counts)), prior.Model.Film.UsualDetections
	around, cases := make([]float64, len(sums)), make([]float64, len(sums))
	for anchor, nearby := range a.nearby {
		around[anchor], cases[anchor] = vec.Sum(array.Pick(sums, nearby)), vec.Sum(array.Pick(counts, nearby))
	}
	shares := make([]float64, len(events))
	for i, home := range a.home {
		sum, count := around[home], cases[home]
		if counted(i) {
			sum, count = max(sum-events[i], 0), max(count-1, 0)
		}
		shares[i] = min((sum+imagined*usual)/(count+imagined), prior.Model.Sure)
	}
	return shares
}
