"""For 10,000 assets: a freeze beside a ranking and its report, and `changes` beside a ranking."""

import tempfile
from dataclasses import replace

import numpy as np
from measuring import STYLOBATE, in_a_process, of_every_kind

from stylobate.core import api
from stylobate.core.workspace.own_hazard import compute_hazard

ROUNDS = 3

with tempfile.TemporaryDirectory() as folder:
    workspace, portfolio = api.Workspace(f"{folder}/workspace"), of_every_kind(10_000)

    def run(*arguments):
        return in_a_process(STYLOBATE, *arguments, "--workspace", workspace.folder)[:2]

    def tell(what, own, *others):
        (seconds, megabytes), others = np.median(own, axis=0), sum(np.array(each)[:, 0] for each in others)
        ratio = np.median(np.array(own)[:, 0] / others)
        print(
            f"{what}: {seconds:.1f} s, {megabytes:.0f} MB; {ratio:.2f} times {np.median(others):.1f} s",
            flush=True,
        )

    turns = []
    for name in map(str, range(ROUNDS)):
        workspace.save_portfolio(portfolio, name)
        ranked, reported = (
            run("rank", name, "--format", "csv"),
            run("report", name, "--out", f"{folder}/r.pdf"),
        )
        turns.append((ranked, reported, run("freeze", name, "then", "--by", "Somebody")))
    ranked, reported, frozen = zip(*turns, strict=True)
    tell("A report, over a ranking", reported, ranked)
    tell("A freeze, over a ranking and its report", frozen, ranked, reported)

    def compare(what, *flags):
        commands = ("changes", "0", "--since", "then"), ("rank", "0")
        turns = [[run(*each, "--format", "csv", *flags) for each in commands] for _ in range(ROUNDS)]
        tell(f"Changes of {what}, over a ranking", *zip(*turns, strict=True))

    compare("nothing")
    taller = tuple(each.replace(height_m=each.height_m + 0.01) for each in portfolio.assets)
    workspace.save_portfolio(replace(portfolio, assets=taller), "0", replace=True)
    compare("every monument")
    few = api.Portfolio("few", portfolio.assets[:40])
    workspace.save_hazard(compute_hazard(few, None, None), "other")
    compare(
        "every monument, the hazard and the assumptions",
        "--curves",
        "other",
        "--max-distance",
        500,
        "--dispersion",
        0.2,
    )
