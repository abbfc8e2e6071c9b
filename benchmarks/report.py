"""Time and size of a solution's report and exports: python benchmarks/report.py [SOLUTION] [--campaign NAME]

The report is timed as a user meets it: the whole command in a new process, first with nothing compiled.
With --picture FILE.png nothing is timed, and the head of a run's page is photographed: SOLUTION is then the run's
folder. That needs chromium and pngquant.

With `chromium` and `pngquant` installed, this makes the README's picture:

    overflight init "Mozambique floods" && overflight run Mozambique*/*.yaml --out plan
    python benchmarks/report.py plan --picture docs/images/report.png
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import strict  # noqa: F401

from overflight.optim.campaign import load_campaign
from overflight.optim.run import open_run
from overflight.optim.solution_files import read_solution
from overflight.report.export import FORMATS, export_solution
from overflight.report.run_page import write_run_report

PICTURE_WIDTH_PX = 1280
PICTURE_MARGIN_PX = 24


def run_report(solution: Path, campaign: str, folder: Path) -> None:
    """Run the command, with numba's cache in `folder`."""
    command = [sys.executable, "-m", "overflight.cli", "report", str(solution), "--campaign", campaign]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    subprocess.run([*command, "-o", str(folder / "report.html")], env=environment, check=True, stdout=subprocess.PIPE)


def show(what: str, start_s: float, paths: list[Path]) -> None:
    size_mb = sum(path.stat().st_size for path in paths) / 1e6
    print(f"{what:<24}{time.perf_counter() - start_s:6.1f} s{size_mb:8.1f} MB")


def photograph(report: Path, picture: Path) -> None:
    """The page from its top to the foot of the map, in 256 colours."""
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium")
    if chromium is None or shutil.which("pngquant") is None:
        sys.exit("the picture needs chromium and pngquant on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": PICTURE_WIDTH_PX, "height": 2000}, offline=True)
        page.set_default_timeout(120_000)
        page.goto(report.as_uri())
        page.wait_for_selector("body[data-state=ready]")
        foot_px = page.evaluate("document.querySelector('.map').getBoundingClientRect().bottom")
        shot = page.screenshot(clip={"x": 0, "y": 0, "width": PICTURE_WIDTH_PX, "height": foot_px + PICTURE_MARGIN_PX})
    picture.write_bytes(
        subprocess.run(["pngquant", "--strip", "-"], input=shot, stdout=subprocess.PIPE, check=True).stdout
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solution", nargs="?", type=Path, default=Path("results/ctoc11/solution.txt"))
    parser.add_argument("--campaign", default="ctoc11")
    parser.add_argument("--picture", type=Path, metavar="FILE.png")
    arguments = parser.parse_args()
    if arguments.picture:
        with tempfile.TemporaryDirectory() as name:
            write_run_report(open_run(arguments.solution), Path(name, "report.html"))
            photograph(Path(name, "report.html"), arguments.picture)
        return
    campaign = load_campaign(arguments.campaign)
    files = read_solution(campaign.family, arguments.solution)
    campaign.family.verify(campaign.scenario, files)  # So that the exports are timed compiled.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for what in ("report, first time", "report"):
            start_s = time.perf_counter()
            run_report(arguments.solution, arguments.campaign, folder)
            show(what, start_s, [folder / "report.html"])
        for format in FORMATS:
            start_s = time.perf_counter()
            paths = export_solution(campaign.family, campaign.scenario, files, format, folder)
            show(format, start_s, paths)


if __name__ == "__main__":
    main()
