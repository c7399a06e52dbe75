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
def thinned_statistics(
    which: int, n: int, ranks: Integers, counts: Floats, x: Floats
) -> tuple[int, Floats]: ...
def pvalues(which: int, method: int, n: int, misfit: Floats) -> Floats: ...
def order_statistics(gammas: Floats) -> Floats: ...
def scores_from(n: int, below: int, scores: Floats) -> int: ...
def residual_variances(ranks: Integers, n: int, centre: float, line: Floats, values: Floats) -> int: ...
