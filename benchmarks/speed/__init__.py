"""Speed and memory beside the peers; run with `make bench`."""
