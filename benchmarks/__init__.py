"""Speed, memory and accuracy targets, as ratios within one run: `make bench`."""
