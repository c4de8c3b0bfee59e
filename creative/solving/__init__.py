"""Linear recurrences and differential equations: solutions in closed form, and expansions in a parameter."""
