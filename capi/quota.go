//go:build go1.25

// Where the toolchain can, count only the cores that a container's quota allows.
//
//go:debug containermaxprocs=1
package main
