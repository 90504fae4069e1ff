"""Convolutions and moving moments that a spike cannot spoil."""
