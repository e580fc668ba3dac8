// Package platform is all that the core asks of the operating system, with a file for each:
//
//   - Available: the bytes of memory, and of address space, that the process may still take.
//   - MapZeros: a large block whose refusal is an error, and that is given back at once.
//   - OpenToRead, CheckWritable and Cause: what atomic saves and their messages need.
package platform
