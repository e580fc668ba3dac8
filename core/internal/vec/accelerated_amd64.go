package vec

import "golang.org/x/sys/cpu"

func accelerated() []routines {
	var sets []routines
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return nil
	}
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL {
		sets = append(sets, routines{
			"avx512", distancesAVX512, lessDistancesAVX512, productsAVX512, cityblocksAVX512,
			expm1AVX512, gibbsAVX512, dotAVX512, minDiffAVX512, axpyAVX512, scanAVX512, relaxAVX512,
			logAVX512, sqrtAVX512, archaversineAVX512, extentAVX512,
			singleRoutines{productsSingleAVX512, minDiffSingleAVX512, gibbsSingleAVX512, axpySingleAVX512, widenAVX512},
			nil,
		})
	}
	return append(sets, routines{
		"avx2", distancesAVX2, lessDistancesAVX2, productsAVX2, cityblocksAVX2,
		expm1AVX2, gibbsAVX2, dotAVX2, minDiffAVX2, axpyAVX2, scanAVX2, relaxAVX2,
		logAVX2, sqrtAVX2, archaversineAVX2, extentAVX2,
		singleRoutines{productsSingleAVX2, minDiffSingleAVX2, gibbsSingleAVX2, axpySingleAVX2, widenAVX2},
		addProductsAVX2,
	})
}
