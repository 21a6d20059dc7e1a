import os
import re
import shutil
import subprocess

import pytest

import mmsp_models as mmsp
from mmsp_models.reports.summary import summary_lines

HOSTILE = ["<script>document.title='run'</script>", "<img src=x onerror=alert(1)>", "$\\frac$", "_车"]


def hostile_result():
    models = [mmsp.Model(name, 2, [8 + 2 * m], options=[HOSTILE[2]] if m % 2 else []) for m, name in enumerate(HOSTILE)]
    line = {"stations": [mmsp.Station(HOSTILE[1], 12)], "options": [mmsp.Option(HOSTILE[2], 1, 3)], "name": HOSTILE[0]}
    return mmsp.solve(mmsp.Instance(models, cycle_time=10, **line))


def test_the_report_in_a_browser(tmp_path):
    browser = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if browser is None:
        pytest.skip("Chromium is not installed")
    mmsp.write_report(hostile_result(), tmp_path / "plan.html")
    # The page allows no scripts, so a second page looks into it.
    (tmp_path / "probe.html").write_text(
        """<iframe src="plan.html" width=900 onload="const d = this.contentDocument; document.body.textContent = [
        d.scripts.length, d.images.length, [...d.images].filter(i => i.naturalWidth > 0 && i.width < 900).length,
        d.querySelectorAll('tbody tr').length, d.title.startsWith('<script>')].join('|')"></iframe>"""
    )
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    flags += " disable-sync allow-file-access-from-files dump-dom"
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags += " no-sandbox"
    command = [browser, *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={tmp_path / 'profile'}"]
    page = subprocess.run([*command, (tmp_path / "probe.html").as_uri()], capture_output=True, text=True, timeout=120)
    assert "0|5|5|8|true" in page.stdout


def test_users_text_is_escaped_and_nothing_is_fetched(tmp_path):
    result = hostile_result()
    mmsp.write_report(result, tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert set(re.findall(r'(?:src|href)="(\w+)', page)) == {"data"}
    for html in (page, result._repr_html_(), result.instance._repr_html_()):
        assert "<script" not in html
        assert "&lt;script&gt;" in html


@pytest.mark.parametrize(
    ("objective", "others", "all_of_them"),
    [
        (None, "violated-windows 1, color-changes 1", "utility-work + violated-windows + color-changes"),
        (
            "unit-violations then line-stoppage",
            "color-changes 1",
            "unit-violations then line-stoppage then color-changes",
        ),
        ("utility-work + violated-windows + changes(attribute=color)", None, None),
    ],
)
def test_the_summary_gives_what_the_objective_leaves_out(objective, others, all_of_them):
    models = [mmsp.Model("A", 2, [9], options=["roof"], color="red"), mmsp.Model("B", 1, [12], color="blue")]
    plant = {"stations": [mmsp.Station("S", 12)], "options": [mmsp.Option("roof", 1, 2)], "frozen": ["A", "A"]}
    lines = dict(summary_lines(mmsp.solve(mmsp.Instance(models, cycle_time=10, **plant), objective)))
    assert lines.get("Not minimised") == others
    assert lines.get("To weigh them all") == (all_of_them and f'--objective "{all_of_them}"')
