"""Sunfade installed outside the checkout."""

import json
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from playwright.sync_api import expect

from components.routes import ROUTES
from tests.browser.harness import ROOT, Server


def run(*words, cwd):
    done = subprocess.run(list(map(str, words)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(params=["wheel", "git URL"])
def installed(request, tmp_path):
    """The `sunfade` of a new environment, which borrows this one's libraries to save time."""
    source, home = tmp_path / "source", tmp_path / "environment"
    litter = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "screenshots")
    shutil.copytree(ROOT, source, ignore=litter)
    if request.param == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--no-isolation", cwd=source)
        [target] = (source / "dist").glob("*.whl")
    else:
        shutil.copy(ROOT / ".gitignore", source)
        git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Snapshot"]):
            run(*git, *step, cwd=source)
        target = f"git+{source.as_uri()}"
    venv.create(home)
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    Path(paths["purelib"], "libraries.pth").write_text(sysconfig.get_path("purelib"))
    python = shutil.which("python", path=paths["scripts"])
    only_this = ["--no-deps", "--no-build-isolation", "--ignore-installed", "--no-index"]
    run(python, "-m", "pip", "install", *only_this, target, cwd=home)
    assert str(home) in run(python, "-c", "import engine; print(engine.__file__)", cwd=home)
    return shutil.which("sunfade", path=paths["scripts"])


def test_an_installed_sunfade_serves_its_pages_and_runs_its_commands(installed, new_tab, tmp_path):
    import pvlib

    miami = Path(pvlib.__file__).parent / "data" / "12839.tm2"
    words = ["life", "nist-epoxy-calibrated", "--weather", miami, "--threshold", -0.4]
    life = json.loads(run(installed, *words, "--paths", 200, "--json", cwd=tmp_path))
    assert 0 < life["b10_days"] < life["median_days"]
    with Server(tmp_path, [installed], cwd=tmp_path) as server:
        tab = new_tab(server).open("/thermal")
        expect(tab.page.locator("#navigation a")).to_have_text([r.title for r in ROUTES.values()])
        expect(tab.page.locator("#navigation")).to_have_css("position", "fixed")
        assert tab.headline()
        assert "Traceback" not in server.log()
