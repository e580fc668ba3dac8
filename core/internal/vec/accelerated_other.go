//go:build !amd64

package vec

func accelerated() []routines { return nil }
