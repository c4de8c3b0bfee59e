"""From an expression to its module and its annihilator."""
