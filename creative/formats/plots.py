"""Pictures, by Matplotlib: the staircase of an ideal, and the blocks of a system."""

from collections.abc import Sequence
from itertools import product
from statistics import fmean
from typing import Any

import networkx as nx

from creative.api.linear_system import LinearSystem
from orealg import InvalidInput, LeftIdeal, MonomialOrder, Unsupported
from orealg.groebner.staircase import is_multiple

_INK, _FILL, _MARK = "#1f4e79", "#dbe7f3", "#c0392b"


def plot(obj: LeftIdeal | LinearSystem, order: MonomialOrder | None = None, *, axes: Any = None) -> Any:
    """Draw the staircase of an ideal for a monomial order, or the graph of a system's blocks. Returns the axes.

    This needs the extra `orealg[plot]`.

    >>> from sympy import besselj, symbols
    >>> from creative import annihilator
    >>> from orealg import Der, Shift
    >>> n, x = symbols("n x")
    >>> axes = plot(annihilator(besselj(n, x)**2, [Shift(n), Der(x)]))
    >>> axes.get_xlabel(), axes.get_ylabel()
    ('Sn', 'Dx')
    """
    if not isinstance(obj, LeftIdeal | LinearSystem) or (order is not None and isinstance(obj, LinearSystem)):
        raise InvalidInput(f"expected a LeftIdeal, perhaps with an order, or a LinearSystem, not {obj!r:.100}")
    return _staircase(obj, order, axes) if isinstance(obj, LeftIdeal) else _blocks(obj, axes)


def _axes(size: tuple[float, float], **options: Any) -> Any:
    try:
        from matplotlib import pyplot  # noqa: PLC0415
    except ImportError:
        raise Unsupported("pictures need Matplotlib; install orealg[plot]") from None
    return pyplot.figure(figsize=size, layout="constrained").add_subplot(**options)


def _staircase(ideal: LeftIdeal, order: MonomialOrder | None, axes: Any) -> Any:
    """Leading monomials are marked, and those under the staircase are filled."""
    basis = ideal._basis(order)
    names, leading = list(basis.ring.names), list(basis.leading)
    # A direction in which the staircase has no extent takes no axis.
    flat = {m.index(1) for m in leading if sum(m) == 1} if len(names) > 3 else set()
    shown = [i for i in range(len(names)) if i not in flat] or [0]
    if len(shown) > 3 or not names:
        raise Unsupported(f"a staircase can be drawn in one to three directions, and this one has {len(shown)}")
    corners = [tuple(m[i] for i in shown) for m in leading if not any(m[i] for i in flat - {*shown})]
    sizes = [max((m[i] for m in corners), default=0) + 2 for i in range(len(shown))]
    grid = list(product(*map(range, sizes)))
    under = [m for m in grid if not is_multiple(m, corners)]
    space = {"projection": "3d"} if len(shown) == 3 else {}
    axes = axes or _axes((5, 4.5 if len(shown) > 1 else 1.8), **space)
    if len(shown) == 2:
        for a, b in corners:
            axes.fill_between([a, sizes[0] - 0.5], b, sizes[1] - 0.5, color=_FILL, linewidth=0)
    if space and under:
        axes.bar3d(*([m[i] - 0.5 for m in under] for i in range(3)), 1, 1, 1, color=_FILL, edgecolor="0.6", alpha=0.3)
    others = [m for m in grid if is_multiple(m, corners) and m not in corners] if len(shown) < 3 else []
    styles = [(under, _INK, "o", "under the staircase"), (corners, _MARK, "s", "leading"), (others, "0.7", ".", None)]
    for points, colour, marker, label in styles:
        columns = [[m[i] if i < len(shown) else 0 for m in points] for i in range(max(len(shown), 2))]
        axes.scatter(
            *columns, color=colour, marker=marker, label=label, zorder=2, **({"depthshade": False} if space else {})
        )
    for i, letter in enumerate("xyz"[: len(shown)]):
        axis = getattr(axes, f"{letter}axis")
        axis.set_label_text(names[shown[i]], parse_math=False)
        axis.set_ticks(range(0, sizes[i], 1 + sizes[i] // 12))
        axes.set(**{f"{letter}lim": (-0.5, sizes[i] - 0.5)})
    if len(shown) == 1:
        axes.set_yticks([])
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    return axes


def _blocks(system: LinearSystem, axes: Any) -> Any:
    """A block stands below all that it needs. An arrow that follows from others is left out."""
    graph, places = _layout(nx.transitive_reduction(system.graph), system.blocks)
    width, height = (1 + max(values) - min(values) for values in zip(*places.values(), strict=True))
    axes = axes or _axes((max(1.2 * width, 3), max(height, 1.5)))
    boxes = {}
    for block in system.blocks:
        names = [f.func.__name__ for f in block]
        label = "\n".join(", ".join(names[i : i + 3]) for i in range(0, len(names), 3))
        frame = {"boxstyle": "round,pad=0.4", "facecolor": _FILL if len(block) > 1 else "white", "edgecolor": _INK}
        boxes[block] = axes.text(*places[block], label, ha="center", va="center", bbox=frame, parse_math=False)
    for a, b in graph.edges:
        ends = {
            "patchA": boxes.get(a),
            "patchB": boxes.get(b),
            "shrinkA": 5 * (a in boxes),
            "shrinkB": 5 * (b in boxes),
        }
        arrow = ends | {"arrowstyle": "-|>" if b in boxes else "-", "color": "0.35"}
        axes.annotate("", places[b], places[a], arrowprops=arrow, zorder=2)
    axes.set(xlim=(-width / 2, width / 2), ylim=(-0.5, height - 0.5))
    axes.set_axis_off()
    return axes


def _layout(graph: nx.DiGraph, blocks: Sequence[Any]) -> tuple[nx.DiGraph, dict[Any, tuple[float, float]]]:
    """Layers as in Sugiyama, Tagawa and Toda (1981): an arrow that skips one gets a place in it, clear of the boxes."""
    height = {block: h for h, layer in enumerate(nx.topological_generations(graph.reverse())) for block in layer}
    for a, b in list(graph.edges):
        if between := {(a, b, h): h for h in range(height[a] - 1, height[b], -1)}:
            graph.remove_edge(a, b)
            nx.add_path(graph, [a, *between, b])
            height |= between
    nodes = [*blocks, *(node for node in graph if node not in blocks)]
    layers = [[node for node in nodes if height[node] == h] for h in range(max(height.values()) + 1)]
    places: dict[Any, tuple[float, float]] = {}
    for layer in [*layers, *reversed(layers)] * 4:
        near = {v: [places[u][0] for u in nx.all_neighbors(graph, v) if u in places] for v in layer}
        layer.sort(key=lambda v: fmean(near[v] or [0]))
        places |= {v: (i - (len(layer) - 1) / 2, height[v]) for i, v in enumerate(layer)}
    return graph, places
