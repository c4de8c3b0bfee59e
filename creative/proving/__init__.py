"""Proofs of identities: their steps, the search for them, their checker, and counterexamples."""
