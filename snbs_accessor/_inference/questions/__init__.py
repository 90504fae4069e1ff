"""What can be asked of a series: one file for each public call, and the bases that they share."""
