"""Loads a run into pandas, and prints its error from mark to mark: python3 load_run.py runs/RUN"""
import json
import sys
from pathlib import Path

import pandas as pd

run = Path(sys.argv[1])
summary = json.loads((run / "summary.json").read_text(encoding="utf-8"))
track = pd.read_csv(run / "track.csv", dtype={"time_s": float})
events = pd.read_csv(run / "events.csv", dtype={"time_s": float, "message": str}, keep_default_na=False)

marks = events.loc[events.kind == "mark", ["time_s", "message"]].rename(columns={"message": "mark"})
track = pd.merge_asof(track, marks, on="time_s").fillna({"mark": "(start)"})

print(summary["provenance"]["statement"])
print(track.groupby("mark", sort=False).error_m.agg(fixes="size", rmse_m=lambda e: (e**2).mean() ** 0.5))
