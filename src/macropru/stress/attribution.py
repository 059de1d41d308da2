"""Each channel's Shapley share: what it adds, on average over every order in which the channels could join."""

from dataclasses import replace
from itertools import combinations
from math import comb

import numpy as np
import polars as pl

from macropru.stress.fire_sale import FireSale


def channel_table(run: FireSale) -> pl.DataFrame:
    channels = tuple(run.channels)
    sets = [frozenset(some) for size in range(1, len(channels) + 1) for some in combinations(channels, size)]
    outcomes = {some: (run if len(some) == len(channels) else replace(run, channels=some)).outcome for some in sets}
    totals = {some: np.array([own.sales.sum(), own.spillover.sum()]) for some, own in outcomes.items()}
    totals[frozenset()] = np.zeros(2)
    rows = []
    for channel in channels:
        steps = ((totals[some] - totals[some - {channel}], len(some)) for some in sets if channel in some)
        share = np.sum([step / (size * comb(len(channels), size)) for step, size in steps], axis=0)
        share[np.abs(share) < 1e-10 * np.abs(totals[sets[-1]])] = 0  # what the rounds leave undone
        rows.append((channel, *share, *totals[frozenset([channel])], all(own.converged for own in outcomes.values())))
    names = ("channel", "sales", "spillover_loss", "sales_alone", "spillover_loss_alone", "converged")
    return pl.DataFrame(rows, names, orient="row")
