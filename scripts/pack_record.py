"""Pack a gapless hourly CSV (time, wind and optionally waves, to two decimals) as a built-in record.

Usage: python scripts/pack_record.py SOURCE.csv wind_om_env/data/records/NAME.npz
"""

import sys

import numpy as np
import pandas as pd


def pack(source: str, target: str) -> None:
    table = pd.read_csv(source, index_col=0, parse_dates=True)
    hours = table.index.to_numpy().astype("datetime64[h]")
    hundredths = np.round(table.to_numpy().T * 100).astype(np.int16)
    if (np.diff(hours).astype(int) != 1).any() or (hundredths / 100 != table.to_numpy().T).any():
        sys.exit(f"{source}: packing would lose something; it needs every hour and at most two decimals")
    changes = np.diff(hundredths, prepend=0).astype(np.int16)
    np.savez_compressed(target, start=hours[0], **dict(zip(("wind", "waves"), changes, strict=False)))


if __name__ == "__main__":
    pack(*sys.argv[1:])
