"""From a specimen to its parameters: prepare the curve, then weigh the laws on it."""
