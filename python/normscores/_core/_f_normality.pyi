from .arguments import Codes, Floats, Integers

def test(
    x: Floats,
    steps: Floats,
    which: int,
    method: int,
    average_ties: int,
    below: int,
    above: int,
    statistics: Floats,
    p: Floats,
    sizes: Integers,
    causes: Codes,
) -> int: ...
def simulated_pvalues(
    which: int,
    below: int,
    above: int,
    resamples: int,
    seed: int,
    sizes: Integers,
    statistics: Floats,
    p: Floats,
) -> int: ...
def pvalues(which: int, method: int, n: int, misfit: Floats) -> Floats: ...
def thin(
    n: int, depth_over_step: int, below: int, above: int, kept: Integers, room: int
) -> tuple[int, Integers, Floats, int]: ...
def strays(
    n: int,
    ranks: Integers,
    scores: Floats,
    line: Floats,
    factors: Floats,
    allowances: Floats,
    seed: int,
    found: Floats,
) -> int: ...
def scores_from(n: int, below: int, scores: Floats) -> int: ...
def residual_variances(ranks: Integers, n: int, centre: float, line: Floats, values: Floats) -> int: ...
