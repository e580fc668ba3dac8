package vec

// Every arm64 processor has NEON. The routines that take little of a solve stay plain.
func accelerated() []routines {
	set := plain
	set.name = "neon"
	set.distances, set.lessDistances, set.products = distancesNEON, lessDistancesNEON, productsNEON
	set.expm1, set.gibbs, set.dot, set.minDiff, set.axpy, set.scan = expm1NEON, gibbsNEON, dotNEON, minDiffNEON, axpyNEON, scanNEON
	set.single = singleRoutines{productsSingleNEON, minDiffSingleNEON, gibbsSingleNEON, axpySingleNEON, plainWiden}
	return []routines{set}
}
