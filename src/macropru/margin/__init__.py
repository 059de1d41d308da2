"""Swap margin, today and over ten years, after Berends and King."""
