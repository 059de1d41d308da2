"""Annuity guarantees and capital, after Ellul, Jotikasthira, Kartasheva, Lundblad and Wagner."""
