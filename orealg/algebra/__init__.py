"""Ore algebras: generators, rings and their elements, monomial orders, morphisms, and operators as text."""
