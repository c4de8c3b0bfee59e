"""Running Maxima's `Zeilberger` beside a benchmark."""

import math
import re
import shutil
import subprocess


def zeilberger(summand, limit):
    """CPU seconds for the telescoper in n of the sum over k; `math.inf` at the limit; None without Maxima."""
    if shutil.which("maxima") is None:
        return None
    script = (
        "load(zeilberger)$ MAX_ORD: 10$ start: elapsed_run_time()$ found: Zeilberger({}, k, n)$ "
        'print("seconds", elapsed_run_time() - start, "found", length(found))$'
    ).format(str(summand).replace("**", "^"))
    try:
        command = ["maxima", "--very-quiet", f"--batch-string={script}"]
        output = subprocess.run(command, capture_output=True, text=True, timeout=limit, check=True).stdout
    except subprocess.TimeoutExpired:
        return math.inf
    match = re.search(r"^seconds\s+(\S+)\s+found\s+[1-9]", output, re.MULTILINE)
    return float(match[1]) if match else None
