"""Confidence and credible regions: their coverage, their calibration and checks on them."""
