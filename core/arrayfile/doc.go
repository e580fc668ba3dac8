// Package arrayfile reads and writes NumPy's .npy and .npz files.
//
// No file is trusted. A size is checked against the bytes that are really there,
// and against free memory, before anything is allocated, and nothing is ever
// unpickled. npyio parses the headers; the data are converted here, since npyio
// converts no types and moves one element at a time.
//
// Bad content is a work.Format error and a failing system call a work.IO error.
// Like all of the core, these functions must run under work.Run.
package arrayfile
