"""Seeded damage to sound texts. `python -m tests.creative.formats.fuzz COUNT` makes a long run."""

import random
import re
import sys
import time

from creative import export, parse
from creative.formats.names import FUNCTIONS
from orealg import OreError
from tests.creative.formats.test_parse import MEANINGS

PIECES = [*"0123()[]{},;:=^*/-+!'\"`#&.$ \n\\xnε²", "99999", "1/2", "-1", "oo", "I", "(*", "**", "..", "->", "Der[x]"]


def mutant(rng):
    syntax = rng.choice(list(MEANINGS))
    if rng.random() < 0.15:
        values = ["x", "n", "0", "-1", "1/2", "12", "96", "1000", "99999", "oo", "pi", "I", "x+n", "[x]", "1/99999"]
        return f"{rng.choice(list(FUNCTIONS))}({', '.join(rng.choices(values, k=rng.randint(1, 4)))})", "sympy"
    tokens, others = (re.findall(r"\w+|\W", rng.choice(MEANINGS[syntax])[0]) for _ in range(2))
    for _ in range(rng.randint(1, 3)):
        i, j = rng.randrange(len(tokens) + 1), rng.randrange(len(others))
        tokens[i : i + rng.choice((0, 1, 1, 4))] = rng.choice(
            [[], [rng.choice(PIECES)], others[j : j + rng.randint(1, 6)]]
        )
    return "".join(tokens), rng.choice([syntax, syntax, "auto"])


def outcome(text, syntax):
    """Whether it is read. Only the library's errors may be raised, and what is exported must read again."""
    try:
        value = parse(text, syntax)
    except OreError:
        return False
    for target in MEANINGS:
        try:
            written = export(value, target)
        except OreError:
            continue
        parse(written, target)
    return True


if __name__ == "__main__":
    read = 0
    for seed in range(int(sys.argv[1])):
        case, start = mutant(random.Random(seed)), time.process_time()
        try:
            read += outcome(*case)
        except Exception as error:
            print(seed, case, repr(error)[:200], flush=True)
        if time.process_time() - start > 2:
            print(seed, case, "is slow", flush=True)
    print(read, "were read")
