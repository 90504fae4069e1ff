"""The public calls: signatures, docstrings, and one `Options` made from them."""
