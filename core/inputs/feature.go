package inputs

import (
	"cmp"
	"math"

	"reshapeot/internal/core/array"
	"reshapeot/internal/core/work"
)

const (
	// Text is an id if this share of the rows is new in its snapshot, which allows for some repeats.
	mostlyNew = 0.9
	// Fewer levels can all differ, or be coded by numbers, in a true category.
	manyLevels = 10
	// Measured whole numbers that should tie this often fail to do so once in a thousand times.
	expectedTies = 7
)

// Feature numbers the levels of a categorical or text column: categories in their own order,
// and text with "a2" before "a10". Plain numbers get no codes, and at most a warning.
func Feature(c Column) (Reading, error) {
	r, err := c.read()
	if err != nil {
		return r, err
	}
	if !c.isText() && c.Levels == Plain {
		return c.measurement(r), nil
	}
	if err := c.checkCategory(r); err != nil {
		return r, err
	}
	if c.Levels != Plain {
		return r.sorted(cmp.Compare[int]), nil
	}
	numbers := array.Where(len(r.Values), func(code int) bool { return !math.IsNaN(c.number(r.Values[code])) })
	if len(numbers) >= manyLevels && 2*len(numbers) > len(r.Values) {
		r.warn("%s holds numbers as text, such as %s, and each is taken as a category. "+
			"Convert it to numbers, or to categories.", c.Name, c.quoted(r.Values[numbers[0]]))
	}
	return r.sorted(func(a, b int) int { return compareNaturally(c.Texts[a], c.Texts[b]) }), nil
}

func (c Column) checkCategory(r Reading) error {
	fractions := array.Where(len(r.Values), func(code int) bool {
		number := c.number(r.Values[code])
		return number > math.Floor(number)
	})
	if c.Levels == Plain && 2*len(fractions) > len(r.Values) {
		return work.Invalidf("%s holds numbers as text, such as %s; convert it to numbers, or to categories",
			c.Name, c.quoted(r.Values[fractions[0]]))
	}
	counts, known := c.sightings(r)
	if len(r.Values) >= manyLevels && float64(len(counts)) >= mostlyNew*float64(known) {
		return work.Invalidf("%s has a new value in nearly every row, such as %s, so it is an id and no feature; "+
			"take it out of the features. Its values can go in the argument ids", c.Name, c.quoted(r.Values[0]))
	}
	return nil
}

// measurement warns of whole numbers that lie too densely to be free of ties by chance.
func (c Column) measurement(r Reading) (numbers Reading) {
	least, most := math.Inf(1), math.Inf(-1)
	for _, value := range r.Values {
		number := c.number(value)
		if number != math.Floor(number) {
			return numbers
		}
		least, most = min(least, number), max(most, number)
	}
	counts, known := c.sightings(r)
	if known == 0 || len(counts) < known {
		return numbers
	}
	// A count may run through the table, or start anew in each snapshot.
	sizes := map[int64]float64{}
	for seen := range counts {
		if len(r.Values) == known {
			seen.snapshot = 0
		}
		sizes[seen.snapshot]++
	}
	var pairs float64
	for _, size := range sizes {
		pairs += size * (size - 1) / 2
	}
	if pairs/(most-least+1) >= expectedTies {
		numbers.warn("%s seems only to number the rows, from %.0f to %.0f, yet it counts as a feature. "+
			"Leave it out, unless it is a measurement.", c.Name, least, most)
	}
	return numbers
}
