"""The cost of writing a report, beside `check`, and the time that its page takes to open.

Usage: python benchmarks/report.py PATH...
"""

import sys
import tempfile
from pathlib import Path
from statistics import median

from measure import ALIASFLOW, process_cost

sys.path.append(str(Path(__file__).parents[1]))
from tests.support.browser import chromium

# From the start of navigation to the first frame after the script has filled the page.
PAINTED = "() => new Promise(done => requestAnimationFrame(() => done(performance.now())))"


def opening_seconds(page: Path, repeats: int = 5) -> tuple[float, float]:
    """The medians of the wall time, and of the CPU time of the page's process."""
    walls, cpus = [], []
    with chromium() as browser:
        for _ in range(repeats):
            tab = browser.new_page()
            tab.goto(page.as_uri())
            walls.append(tab.evaluate(PAINTED) / 1000)
            session = tab.context.new_cdp_session(tab)
            session.send("Performance.enable")
            metrics = session.send("Performance.getMetrics")["metrics"]
            cpus += [metric["value"] for metric in metrics if metric["name"] == "ProcessTime"]
            tab.close()
    return median(walls), median(cpus)


def main(paths: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "report.html")
        check = process_cost([*ALIASFLOW, "check", *paths])
        report = process_cost([*ALIASFLOW, "report", *paths, "-o", page])
        print(f"check: {check}")
        print(f"report: {report}, {report.seconds / check.seconds:.1f} times the time of check")
        wall, cpu = opening_seconds(page)
        print(
            f"page: {page.stat().st_size / 1e6:.2f} MB, opens in {wall:.2f} s ({cpu:.2f} s of CPU)"
        )


if __name__ == "__main__":
    main(sys.argv[1:]) if len(sys.argv) > 1 else sys.exit(__doc__)
