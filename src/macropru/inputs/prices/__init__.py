"""Prices of firms, the market and Treasuries, and the groups that firms form."""
