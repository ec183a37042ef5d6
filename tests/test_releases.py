import subprocess
import sys


def test_what_earlier_releases_offered_and_saved_still_works(shared):
    ran = subprocess.run(
        [sys.executable, shared / "check_releases.py"], capture_output=True, text=True
    )
    assert (ran.returncode, ran.stdout.strip()) == (0, "0 promises broken"), ran.stderr
