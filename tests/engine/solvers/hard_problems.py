"""Seeded stores with what defeats floats: odd units, loose bounds, penalties, rare outcomes, tails and ties."""

from functools import cache
from random import Random

from geometry import Problem

UNITS = ["1e-12", "1e-6", "1", "1e6", "1e12"]
STRESSES = ["loose bound", "penalty", "rare outcome", "ties", "walls"]
PRICES = ["uniform(1*P, 5*P)", "triangular(0, 2*P, 5*P)", "normal(3*P, 1*P)"]
DEMANDS = ["uniform(0, 6*S)", "normal(3*S, 1*S)", "exponential(mean = 2*S)"]


@cache
def store(seed, kind, stores, horizon, flaw="", risk="mean"):
    """Stocks are in the unit S, purchases in the unit B, and costs in the unit C.

    The `kind` says what is continuous: "nothing", "price", "demand" at stage 2, "demand and price", or the "prices"
    or "demands" of each store.
    A `flaw` makes the problem "infeasible" or "unbounded", by one part in 1e12.
    """
    rng = Random(seed)
    stresses = {STRESSES[seed % len(STRESSES)], *(each for each in STRESSES if rng.random() < 0.3)}
    stock, purchase, cost = (rng.choice(UNITS) for _ in range(3))
    every = f"for i in 1..{stores}"
    lines = [f"S = {stock}", f"B = {purchase}", f"C = {cost}", "P = C/B", "stage 1", f"variables level[1..{stores}]"]
    lines += [f"minimize sum(({rng.randint(1, 3)} + i/7)*C/S*level[i] {every})", f"0 <= level <= {rng.randint(5, 9)}*S"]
    for stage in range(2, horizon + 1):
        is_continuous = kind.startswith("demand") and stage == 2
        lines += [f"stage {stage}", *_draws(rng, kind, every, is_continuous, "rare outcome" in stresses)]
        lines.append(f"risk {risk}")
        price = "price[i]" if kind == "prices" else "price"
        demand = "demand[i]" if kind == "demands" else "demand"
        penalty = "1e8" if "penalty" in stresses else rng.randint(6, 9)
        holding = 0 if "ties" in stresses else "1/4"
        room = "1e9" if "loose bound" in stresses and seed % 3 == 0 else rng.randint(6, 10)
        lines += [
            f"variables level[1..{stores}], buy[1..{stores}], short[1..{stores}], spill[1..{stores}]",
            f"minimize sum({price}*buy[i] + C/S*({penalty}*short[i] + {holding}*level[i]) {every})",
            f"0 <= level <= {room}*S",
            f"0 <= buy <= {rng.randint(2, 4)}*B",
            f"sum(buy) <= {rng.randint(2, 3) * stores}*B",
            "0 <= short, spill <= 1e9*S" if "loose bound" in stresses and not is_continuous else "short, spill >= 0",
            f"level[i] = prev(level[i]) + 0.9*S/B*buy[i] + short[i] - spill[i] - {demand} {every}",
        ]
        if "walls" in stresses and not is_continuous and "rare outcome" not in stresses and stage == horizon:
            lines.append("short <= S/2")
    if flaw == "infeasible":
        lines += ["short[1] <= S", "short[1] >= (1 + 1e-12)*S"]
    elif flaw == "unbounded":
        at = max(index for index, line in enumerate(lines) if line.startswith("minimize"))
        lines[at - 1] += ", lent, owed"
        lines[at] += " + C*owed - (1 + 1e-12)*C*lent"
        lines.append("0 <= lent <= owed")
    return Problem.from_text("\n".join(lines))._engine


def _draws(rng, kind, every, has_continuous_demand, has_rare_outcome):
    if kind == "prices":
        price = f"price[i] ~ {rng.choice(PRICES)} {every}"
    else:
        price = f"price ~ {rng.choice(PRICES) if kind.endswith('price') else rng.choice(['{2*P}', '{1*P, 4*P}'])}"
    if has_continuous_demand:
        law = rng.choice(DEMANDS)
        return [price, f"demand[i] ~ {law} {every}" if kind == "demands" else f"demand ~ {law}"]
    low, high = rng.randint(0, 2), rng.randint(3, 5)
    rare = f"{{{low}*S: 1/2, {high}*S: 1/2 - 1e-6, 40*S: 1e-6}}"
    fixed = f"demand ~ {rare if has_rare_outcome else f'{{{low}*S, {high}*S}}'}"
    return [price, fixed]
