"""Named problems, timed and checked: `make bench`."""
