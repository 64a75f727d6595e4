"""Poles that coincide at a sample get their own rows there, and share its residue."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..numerics.arrays import TINY, Array, peak
from .assignment import Assignment
from .terms import Terms
from .tracking import Tracker

ROUNDS = 5
EXPLAINED = 0.05
"""A second path is taken to end in a pole if that leaves this share of the misses, or less."""


def separated(places: Array, samples: Sequence[Terms]) -> list[Assignment]:
    """The matching of the samples, which get a row for every path through each pole."""
    samples = list(samples)
    tracker = Tracker(places, samples, None)
    assignments = tracker.run()
    for _ in range(ROUNDS):
        split = [_split(tracker, assignments, k) for k in range(len(samples))]
        if all(new is old for new, old in zip(split, samples, strict=True)):
            break
        samples = split
        assignments = Tracker(places, samples, None).run()
        samples = [_shared_out(places, samples, assignments, k) for k in range(len(samples))]
        tracker = Tracker(places, samples, None)
        assignments = tracker.run()
    return assignments


def twins(terms: Terms) -> list[Array]:
    """The groups of rows that have one pole."""
    _, group, counts = np.unique(terms.poles, return_inverse=True, return_counts=True)
    return [np.flatnonzero(group == label) for label in np.flatnonzero(counts > 1)]


def _split(tracker: Tracker, assignments: list[Assignment], k: int) -> Terms:
    """Sample k, with more rows where paths from the better known side end in one pole."""
    terms = tracker.samples[k]
    ways = [way for way in (1, -1) if 0 <= k - way < len(tracker.samples)]
    arrivals = {
        way: assignments[k - 1].partners if way > 0 else assignments[k].sources for way in ways
    }
    forecasts = {way: tracker.forecast(k - way, way) for way in ways if (arrivals[way] < 0).any()}
    for way in sorted(forecasts, key=lambda way: -forecasts[way].known.sum()):
        before, hosts = tracker.samples[k - way], arrivals[way].copy()
        line, curve, _ = forecasts[way]
        misses = (np.abs(x[:, :1] - terms.poles).min(axis=1, initial=np.inf) for x in (curve, line))
        guess = np.where(np.less(*misses)[:, None], curve, line)
        if len(forecasts) == 2 and not forecasts[way].known.any():
            guess = _bridged(tracker, k, way)
        for row in np.flatnonzero(hosts < 0).tolist():
            hosts[row] = _host(terms, before, guess, hosts, row)
        if np.array_equal(hosts, arrivals[way]):
            continue
        extra = np.flatnonzero(hosts != arrivals[way])
        grown = terms.select(np.append(np.arange(len(terms)), hosts[extra]))
        own = arrivals[way].copy()
        own[extra] = len(terms) + np.arange(len(extra))
        rows, repeats = grown.rows.copy(), grown.repeats.copy()
        for host in np.unique(hosts[extra]):
            paths = np.flatnonzero(hosts == host)
            rows[own[paths], 1:] = _adding_up(guess[paths, 1:], terms.rows[host, 1:])
            repeats[own[paths]] = before.repeats[paths]
        return replace(grown, rows=rows, repeats=repeats)
    return terms


def _bridged(tracker: Tracker, k: int, way: int) -> Array:
    """The rows before sample k, each on the line to a row beyond it that best meets a pole."""
    before, terms, after = (tracker.samples[k + x].rows for x in (-way, 0, way))
    start, middle, end = (tracker.places[k + x] for x in (-way, 0, way))
    t = (middle - start) / (end - start)
    guess = before.copy()
    for row in guess if len(terms) and len(after) else ():
        lines = (1 - t) * row + t * after
        row[:] = lines[np.abs(lines[:, :1] - terms[:, 0]).min(axis=1).argmin()]
    return guess


def _host(terms: Terms, before: Terms, guess: Array, hosts: Array, row: int) -> int:
    """The pole in which the path of a row without a partner ends, or −1."""
    alike = np.flatnonzero(terms.paired == before.paired[row])
    if not len(alike):
        return -1
    host = int(alike[np.argmin(np.abs(terms.poles[alike] - guess[row, 0]))])
    others = hosts == host
    if not others.any():
        return -1
    if terms.repeats[host] >= before.repeats[others].sum() + before.repeats[row]:
        return host
    pole, rest = terms.poles[host], terms.rows[host, 1:] - guess[others, 1:].sum(axis=0)
    left_over = peak(rest - guess[row, 1:])
    gap, start = abs(guess[row, 0] - pole), abs(before.poles[row] - pole)
    return host if gap <= 2 * start and left_over * gap <= EXPLAINED * start * peak(rest) else -1


def _shared_out(
    places: Array, samples: list[Terms], assignments: list[Assignment], k: int
) -> Terms:
    """Sample k, with the residues of its twins taken from their paths on both sides."""
    terms = samples[k]
    rows = terms.rows.copy()
    for group in twins(terms):
        guesses = [_along(places, samples, assignments, k, row) for row in group]
        rows[group, 1:] = _adding_up(np.array(guesses), rows[group, 1:].sum(axis=0))
    return replace(terms, rows=rows)


def _along(
    places: Array, samples: list[Terms], assignments: list[Assignment], k: int, row: int
) -> Array:
    """A residue from the nearest three samples in which its pole stands alone."""
    known: dict[float, Array] = {}
    for way in (1, -1):
        at, own, enough = k, row, len(known) + 3
        while 0 <= at + way < len(samples) and len(known) < enough:
            own = (assignments[at].partners if way > 0 else assignments[at - 1].sources)[own]
            at += way
            if own < 0:
                break
            if np.count_nonzero(samples[at].poles == samples[at].poles[own]) == 1:
                known[places[at]] = samples[at].rows[own, 1:]
    nearest = sorted(known, key=lambda x: abs(x - places[k]))[:3]
    if len(nearest) < 2:
        return known[nearest[0]] if nearest else np.array(samples[k].rows[row, 1:])
    weights = [np.prod([(places[k] - y) / (x - y) for y in nearest if y != x]) for x in nearest]
    residue: Array = np.array(weights) @ np.array([known[x] for x in nearest])
    return residue


def _adding_up(guesses: Array, total: Array) -> Array:
    """The guesses, each corrected in proportion to its size, so that their sum is `total`."""
    sizes = np.linalg.norm(guesses, axis=1, keepdims=True) + TINY
    shares: Array = guesses + sizes / sizes.sum() * (total - guesses.sum(axis=0))
    return shares
