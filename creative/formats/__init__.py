"""Other systems' syntax, and saved results."""
