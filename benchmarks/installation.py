"""Install from a wheel and from a git URL, outside the checkout; run a command and the dashboard."""

import subprocess
import sys
import tempfile
from pathlib import Path

from browsing import Visitor, chromium, serving
from measuring import ROOT
from playwright.sync_api import expect

from stylobate.core.language.catalogues import language_of
from stylobate.dashboard.views.headline import TITLE

UV = Path(sys.executable).with_name("uv")
with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    subprocess.run(["git", "clone", "--quiet", ROOT, folder / "clone"], check=True)
    subprocess.run([UV, "build", "--quiet", "--out-dir", folder / "dist", folder / "clone"], check=True)
    (wheel,) = (folder / "dist").glob("*.whl")
    print(f"{wheel.name}: {wheel.stat().st_size / 1e6:.1f} MB")
    for kind, source in {"wheel": wheel, "git": f"git+{ROOT.as_uri()}"}.items():
        subprocess.run([UV, "venv", "--quiet", "--python", sys.executable, folder / kind], check=True)
        subprocess.run(
            [UV, "pip", "install", "--quiet", "--python", folder / kind / "bin" / "python", source],
            check=True,
        )
        program = folder / kind / "bin" / "stylobate"
        for arguments in (
            ["risk", "attica"],
            ["report", "attica", "--language", "tr", "--out", "report.pdf"],
        ):
            subprocess.run([program, *arguments], cwd=folder, check=True, capture_output=True)
        with serving(folder / "workspace", program=(program,)) as address, chromium() as browser:
            visitor = Visitor(browser, address).open("?portfolio=attica")
            expect(visitor.map.get_by_role("button", name="Temple of Aphaia")).to_be_visible()
            visitor.open("workbench?portfolio=attica&step=results&asset=parthenon").sees(
                "Made by: stylobate campaign"
            )
            for code in ("el", "it", "tr"):
                visitor.open(f"?language={code}").sees(language_of(code).say(TITLE))
        print(f"From {kind}: the commands and the dashboard work, in each language")
