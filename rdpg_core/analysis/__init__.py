"""What can be learnt from a fit: errors, regions, clusters, bias and model checks."""
