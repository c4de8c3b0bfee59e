"""Polynomial relations Σ p[i]·f[i] = 0 of least degree modulo a prime (Beckermann and Labahn 1994).

The f[i] are truncated power series in x (Hermite-Padé approximation), or sequences of values at x = 0, 1, 2, ...
(interpolation). A basis of the relations is kept right for one condition after another: among the rows that violate the
next one, that of least degree corrects the others, and is then multiplied by the linear factor that vanishes there.

Only the residuals are updated, each as one polynomial with the next condition on top, so it shrinks as it goes. The few
relations that are wanted come from replaying the steps backwards.
"""

from collections.abc import Iterator, Sequence

from flint import nmod, nmod_poly

from orealg.runtime import tick


def relations(rows: Sequence[Sequence[nmod]], *, series: bool, spare: int) -> Iterator[list[nmod_poly]]:
    """The relations that met the last `spare` conditions without being fitted to them, without final zeros.

    Among many zeros, conditions hold for no reason. So a row must also outlast its longest pause between corrections.
    """
    size, length, p = len(rows), len(rows[0]), rows[0][0].modulus()
    residuals = [nmod_poly(list(reversed(row)), p) for row in rows]
    degrees, finished, pauses = [0] * size, [0] * size, [0] * size
    steps: list[tuple[int, int, list[tuple[int, nmod]]]] = []
    for k, top in enumerate(range(length - 1, -1, -1)):
        tick()
        violating = [i for i, r in enumerate(residuals) if r.degree() == top]
        if not violating:
            continue
        pivot = min(violating, key=degrees.__getitem__)
        r = residuals[pivot]
        scale = -1 / r[top]
        corrections = [(i, residuals[i][top] * scale) for i in violating if i != pivot]
        for i, c in corrections:
            residuals[i] += r * c
        residuals[pivot] = r.right_shift(1) if series else r * top - r.derivative().left_shift(1)
        degrees[pivot] += 1
        for i in violating:
            pauses[i], finished[i] = max(pauses[i], k - finished[i]) if finished[i] else 0, k + 1
        steps.append((k, pivot, corrections))
    for row in (i for i in range(size) if finished[i] + pauses[i] + spare <= length):
        relation = [nmod_poly([int(i == row)], p) for i in range(size)]
        for k, pivot, corrections in reversed(steps):
            if k < finished[row]:
                own = relation[pivot] * nmod_poly([0 if series else -k, 1], p)
                relation[pivot] = sum((relation[i] * c for i, c in corrections), own)
        yield relation[: max(i for i, c in enumerate(relation) if c) + 1]
