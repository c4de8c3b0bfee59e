"""How a computation runs: its budget, seed, progress, workers and checkpoints. No algorithm has to pass them on."""

from orealg.runtime.images import spread, workers
from orealg.runtime.progress import stage
from orealg.runtime.settings import randomness, tick
from orealg.runtime.setup import options

__all__ = ["options", "randomness", "spread", "stage", "tick", "workers"]
