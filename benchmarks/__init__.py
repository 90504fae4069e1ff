"""Benchmarks and studies. A regular package, so that no installed one of its name hides it."""
