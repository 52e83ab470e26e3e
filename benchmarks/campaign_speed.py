"""Whole campaigns, as commands on all cores. Usage: campaign_speed [RELEASE] [MESH.obj]

RELEASE is another release's command, which takes turns with this one. With a mesh, its stripes too.
"""

import io
import sys
import tempfile
from collections import defaultdict
from itertools import count
from pathlib import Path

import pandas as pd
from measuring import STYLOBATE, in_a_process, in_turns

from stylobate.core import api
from stylobate.core.campaigns.stopping import reached_error

ROUNDS = 3
TABLE = """id,name,lon,lat,height_m,base_diameter_m,drums,columns,beam_mass_ratio,spacing_m,layout,vs30
nemea,Nemea,22.71048,37.80956,10.36,1.6,13,,,,,800
hephaisteion,Hephaisteion,23.72141,37.9756,5.71,1.02,1,34,0.6,2.58,peristyle,800
"""
"""Releases describe their bundled monuments differently, so all are given these."""
SEEDS = defaultdict(count)


def campaign(program, title, *arguments):
    """Each round has another seed, as one campaign's estimate of its own error is rough."""
    arguments = *arguments, "--seed", next(SEEDS[program, title])
    with tempfile.TemporaryDirectory() as folder:
        flags = "--model", "dem", "--out", Path(folder, "runs"), "--workspace", Path(folder, "workspace")
        seconds, memory, output = in_a_process(program, "campaign", *arguments, *flags, "--format", "csv")
    figures = {f"{title}, s": seconds, f"{title}, MB": memory}
    runs = pd.read_csv(io.StringIO(output))
    if "rate" in runs:
        figures |= {f"{title}, runs": len(runs), f"{title}, error": (error := reached_error(runs))}
        figures[f"{title}, s at an error of 10%"] = seconds * (error / 0.1) ** 2
    return figures


meshes = [each for each in sys.argv[1:] if each.endswith(".obj")]
programs = [STYLOBATE, *(each for each in sys.argv[1:] if each not in meshes)]
with tempfile.TemporaryDirectory() as scratch:
    (table := Path(scratch, "monuments.csv")).write_text(TABLE)
    site = "--plan", "site", "--curves", "eshm20"
    for program in programs:  # So that no round waits for the compiler.
        campaign(program, "", table, "nemea", *site, "--runs", 32)
    jobs = [("The study", "attica", "parthenon", "--plan", "psycharis2013")]
    jobs += [(asset.name, table, asset.id, *site) for asset in api.read_portfolio(table).assets]
    for job in jobs:
        in_turns(lambda program, job=job: campaign(program, *job), programs, ROUNDS)
    to_error = "Nemea, to 10%", table, "nemea", *site, "--error", 0.1
    in_turns(lambda program: campaign(program, *to_error), [STYLOBATE], ROUNDS)
jobs = [(f"{mesh}, stripes", "attica", "parthenon", "--plan", "stripes", "--blocks", mesh) for mesh in meshes]
for job in jobs:
    in_turns(lambda program, job=job: campaign(program, *job), [STYLOBATE], 1)
