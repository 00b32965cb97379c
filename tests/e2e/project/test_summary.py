"""The last lines of tools/test."""
import json
import sys

from harness import BUILD, ROOT, isolated, run

TESTS = """
import pytest
def test_good(): pass
def test_bad(): assert False
@pytest.mark.parametrize("number", [1, 2])
def test_far(number): pytest.skip("GNU Radio is not installed")
"""


def test_it_says_what_was_skipped_and_how_to_run_it(tmp_path):
    (tmp_path / "test_some.py").write_text(TESTS)
    (tmp_path / "test_none.py").write_text("import pytest\npytest.importorskip('selenium_absent')")
    run(sys.executable, "-m", "pytest", "--junitxml", "pytest.xml", cwd=tmp_path, status=1)
    stages = run(BUILD / "tests" / "dsp" / "test_stages", env=isolated(AMPWATCH_CORPUS=""))
    programs = [{"name": "ampwatch:dsp / stages", "result": "OK", "stdout": stages.stdout},
                {"name": "crash", "result": "FAIL", "stdout": "[ RUN      ] first\n"}]
    (tmp_path / "testlog.json").write_text("\n".join(map(json.dumps, programs)))
    passed, skipped = stages.stdout.count(" OK ]"), stages.stdout.count("is not set")

    lines = run(sys.executable, ROOT / "tools" / "count_tests.py", "testlog.json", "pytest.xml",
                "absent.xml", cwd=tmp_path).stdout.splitlines()
    assert lines[0] == f"Skipped {skipped} in stages: AMPWATCH_CORPUS is not set."
    assert "AMPWATCH_CORPUS=FOLDER tools/test" in lines[1]
    assert lines[2].startswith("Skipped 1 in test_none: could not") and ".ci/run" in lines[3]
    assert lines[4] == "Skipped 2 in test_some: GNU Radio is not installed."
    assert "apt-get install gnuradio" in lines[5]
    assert lines[6:] == [f"{passed + 1} passed, 3 failed, {skipped + 3} skipped"]
