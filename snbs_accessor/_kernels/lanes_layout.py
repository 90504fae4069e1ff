"""What `lanes` and `lanes_llvm` must agree on."""

WIDTH = 8  # the values in one 512-bit register
SHIFTS = 1, 2, 4  # the steps of a parallel prefix sum (Hillis and Steele) over WIDTH values
