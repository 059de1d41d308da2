"""Realized, rolling and dynamic conditional gamma, after Brunetti, Foley-Fisher and Verani."""
