"""`snbs.summary`: a result in, text and HTML out. It computes no interval or p-value."""
