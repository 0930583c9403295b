"""What ``--out`` writes: a report, the draws and a material card."""
