package platform

import "testing"

func TestAMappedBlockFitsAndIsZero(t *testing.T) {
	const size = 16 << 20
	if memory, addresses := Available(); !(memory > size && memory < 1<<48 && addresses > size) {
		t.Fatalf("%g bytes of memory and %g of addresses", memory, addresses)
	}
	block, release, err := MapZeros(size)
	if err != nil {
		t.Fatal(err)
	}
	defer release()
	if block[0]++; len(block) != size || block[0] != 1 || block[size-1] != 0 {
		t.Fatal("the block is not fresh memory")
	}
	if _, _, err := MapZeros(1 << 60); err == nil {
		t.Fatal("an impossible block was granted")
	}
}
