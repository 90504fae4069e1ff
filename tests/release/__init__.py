"""What each release offered and returned. `test_release.py` holds later code to it."""
