"""Writes the simulated samples into a folder: python examples/simulate_samples.py FOLDER."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

START = pd.Timestamp("2023-01-01")
EXPORTS = pd.date_range("2026-08-31", "2026-11-30", freq="ME")


def pumps(rng: np.random.Generator) -> pd.DataFrame:
    """Both models wear out. Sixty P-200 pumps installed in November 2026 are a bad batch, and fail within weeks."""
    designs = [
        ("P-100", 260, 2.2, 1700, 0, 1400),
        ("P-200", 200, 1.9, 2300, 0, 1400),
        ("P-200", 60, 1.1, 70, 1400, 1405),
    ]
    batches = []
    for model, count, shape, scale, first, last in designs:
        installed = START + pd.to_timedelta(rng.integers(first, last, count), "D")
        life = pd.to_timedelta(np.ceil(scale * rng.weibull(shape, count)), "D")
        batches.append(pd.DataFrame({"model": model, "installed": installed, "failed_on": installed + life}))
    fleet = pd.concat(batches).sort_values("installed", kind="stable", ignore_index=True)
    fleet.insert(0, "unit", [f"{number:05}" for number in fleet.index + 1])
    return fleet


def export(fleet: pd.DataFrame, day: pd.Timestamp) -> pd.DataFrame:
    known = fleet[fleet["installed"] <= day]
    failed = known["failed_on"] <= day
    return known.assign(failed_on=known["failed_on"].where(failed), last_seen=known["failed_on"].where(failed, day))


def outages(rng: np.random.Generator) -> pd.DataFrame:
    """Eight compressors that fail at a steady rate through 2025, and are serviced every quarter."""
    causes = {"valve": (0.45, 5), "seal": (0.3, 9), "bearing": (0.15, 30), "controls": (0.1, 2)}
    rows = []
    for unit in range(1, 9):
        stops = [(2190 * quarter + 1000 + 48 * unit, 12.0, "maintenance", "") for quarter in range(4)]
        for hour in rng.uniform(0, 8700, rng.poisson(11)):
            cause = rng.choice(list(causes), p=[share for share, _ in causes.values()])
            stops.append((hour, causes[cause][1] * rng.lognormal(0, 0.6), "repair", cause))
        rows += [(f"C-{unit}", down, down + length, kind, cause) for down, length, kind, cause in sorted(stops)]
    log = pd.DataFrame(rows, columns=["unit", "down", "up", "kind", "mode"])
    for end in ("down", "up"):
        log[end] = (pd.Timestamp("2025-01-01") + pd.to_timedelta(log[end], "h")).dt.strftime("%Y-%m-%d %H:%M")
    return log


def work_orders(rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Twelve slurry pumps that joined the plant over four years, and their orders up to November 2026.

    Seals wear out, and are otherwise changed after 300 days. The other parts run to failure.
    """
    parts = {"Seal": (2.8, 260, 300, 1100), "Bearing": (1.5, 700, np.inf, 2400), "Impeller": (2.2, 900, np.inf, 3800)}
    first_day, last = pd.Timestamp("2021-01-04"), 2156
    joined = np.append(0, np.sort(rng.integers(0, 1500, 11)))
    names = [f"SP-{number:02}" for number in range(1, 13)]
    rows = []
    for name, start in zip(names, joined, strict=True):
        for part, (shape, scale, interval, price) in parts.items():
            day = start
            while (day := day + min(life := np.ceil(scale * rng.weibull(shape)), interval)) <= last:
                failed = life < interval
                text = f"{part} failed, replace" if failed else f"Change {part.lower()} on schedule"
                cost = price * (5 if failed else 1) * rng.lognormal(0, 0.25)
                rows.append((name, "PM01" if failed else "PM02", day, part, text, round(cost, 2)))
        # The export also lists the inspections that are planned for the next quarter.
        rounds = np.arange(start + 180, last + 90, 180)
        rows += [(name, "PM02", day, "", "Half-yearly inspection", 150.0 * (day <= last)) for day in rounds]
    columns = ["Equipment", "Order type", "Basic start date", "Component", "Description", "Total actual cost"]
    orders = pd.DataFrame(rows, columns=columns).sort_values("Basic start date", kind="stable", ignore_index=True)
    orders["Basic start date"] = first_day + pd.to_timedelta(orders["Basic start date"], "D")
    orders.insert(0, "Order", 4000100 + orders.index)
    return orders, pd.DataFrame({"Equipment": names, "Commissioned": first_day + pd.to_timedelta(joined, "D")})


def scooters(rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Two years' sales, and the claims filed by November 2026 under a warranty of 365 days or 10,000 km.

    Scooters fail by distance and are repaired. Those made in June 2025 fail four times as often.
    """
    units, first_day, last = 3600, pd.Timestamp("2024-12-01"), 729
    sold = np.sort(rng.integers(0, last + 1, units))
    produced = first_day + pd.to_timedelta(sold - rng.integers(5, 30, units), "D")
    serial = np.array([f"S{number:04}" for number in range(1, units + 1)])
    km_a_day = rng.lognormal(np.log(22), 0.5, units)
    proneness = np.where(produced.strftime("%Y-%m") == "2025-06", 4, 1)
    km = 38_000 * (rng.exponential(size=(4, units)).cumsum(axis=0) / proneness) ** (1 / 1.4)
    failed = sold + np.ceil(km / km_a_day)
    reported = failed + np.floor(rng.gamma(1.5, 20, km.shape))
    claimed = (km <= 10_000) & (failed - sold <= 365) & (reported <= last)
    claims = pd.DataFrame(
        {
            "serial": np.broadcast_to(serial, km.shape)[claimed],
            "failed on": first_day + pd.to_timedelta(failed[claimed], "D"),
            "reported": first_day + pd.to_timedelta(reported[claimed], "D"),
            "odometer (km)": np.ceil(km[claimed]).astype(int),
            "cost": rng.lognormal(np.log(140), 0.6, claimed.sum()).round(2),
        }
    )
    sales = pd.DataFrame({"serial": serial, "produced": produced, "sold": first_day + pd.to_timedelta(sold, "D")})
    return sales, claims.sort_values("reported", kind="stable")


# By class and part: the Weibull shape and scale, the present interval, the price of a change, and the copies.
PLANT = {
    ("Pump", "seal"): (2.8, 330, 365, 1100, 1),
    ("Pump", "bearing"): (1.0, 900, 365, 900, 1),
    ("Pump", "coupling"): (0.6, 700, np.inf, 500, 1),
    ("Pump", "hose"): (3.0, 1300, np.inf, 150, 4),
    ("Pump", "snubber"): (3.0, 600, np.inf, 300, 1),
    ("Fan", "belt"): (3.5, 480, 120, 350, 1),
    ("Fan", "seal"): (2.8, 1000, np.inf, 400, 1),
    ("Fan", "motor"): (1.5, 9000, np.inf, 2500, 1),
}
SPELLINGS = {
    "seal": ["seal", "mech seal", "seals"],
    "bearing": ["bearing", "brg", "bearng"],
    "belt": ["belt", "V-belts"],
}
SYMPTOMS = {"seal": "leaking", "bearing": "noisy", "hose": "burst", "belt": "snapped", "motor": "burnt out"}


def plant(rng: np.random.Generator) -> pd.DataFrame:
    """Six years of orders on 24 pumps and 16 fans. Only the text names the part, and a failure costs five changes."""
    machines = {
        "Pump": [f"P-{number:02}" for number in range(1, 25)],
        "Fan": [f"F-{number:02}" for number in range(1, 17)],
    }
    last, rows = 2190, []
    for (kind, part), (shape, scale, interval, price, copies) in PLANT.items():
        for name in machines[kind] * copies:
            day = -rng.uniform(0, 3000)
            while (day := day + min(life := scale * rng.weibull(shape), interval)) <= last:
                word, failed = rng.choice(SPELLINGS.get(part, [part])), life < interval
                texts = [f"{word} {SYMPTOMS.get(part, 'failed')}", f"replace broken {word}"]
                text = rng.choice(texts if failed else [f"change {word} on schedule", f"C/O {word}"]).upper()
                cost = round(price * (5 if failed else 1) * rng.lognormal(0, 0.25))
                rows.append((name, kind, "PM01" if failed else "PM02", np.floor(day), text, cost))
    for kind, text in (("Pump", "TOP UP BEARING OIL"), ("Fan", "INSPECT BELTS")):
        days = [(name, day) for name in machines[kind] for day in range(rng.integers(365), last, 365)]
        rows += [(name, kind, "PM02", day, text, 60) for name, day in days]
    orders = pd.DataFrame(rows, columns=["Equipment", "Class", "Order type", "Date", "Short text", "Cost"])
    orders = orders[orders["Date"] >= 0].sort_values("Date", kind="stable")
    return orders.assign(Date=pd.Timestamp("2020-12-01") + pd.to_timedelta(orders["Date"], "D"))


if __name__ == "__main__":
    folder, fleet = Path(sys.argv[1]), pumps(np.random.default_rng(1))
    for name in ("simulated_pumps", "simulated_work_orders", "simulated_warranty"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for day in EXPORTS:
        export(fleet, day).to_csv(folder / "simulated_pumps" / f"{day:%Y-%m}.csv", index=False, mode="x")
    outages(np.random.default_rng(2)).to_csv(folder / "simulated_compressors.csv", index=False, mode="x")
    for name, table in zip(("orders", "equipment"), work_orders(np.random.default_rng(3)), strict=True):
        table.to_csv(folder / "simulated_work_orders" / f"{name}.csv", index=False, mode="x")
    for name, table in zip(("sales", "claims"), scooters(np.random.default_rng(5)), strict=True):
        table.to_csv(folder / "simulated_warranty" / f"{name}.csv", index=False, mode="x")
    plant(np.random.default_rng(6)).to_csv(folder / "simulated_plant.csv", index=False, mode="x")
