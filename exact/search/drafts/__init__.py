"""Curves and proofs while they are being made. Both sorts of engine read and write them."""
