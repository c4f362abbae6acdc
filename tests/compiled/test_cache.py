"""The cache, on a package of two small kernels with the real machinery."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import nx_netma

CALL = """
from nx_netma.runtime.notices import when_compiling
from nx_netma.outer import outer
with when_compiling(lambda: print("compiling")):
    print(outer())
"""
FULL_DISK = """
from numba.core.caching import IndexDataCacheFile
def fail(*_):
    raise OSError(28, "No space left on device")
IndexDataCacheFile._open_for_write = fail
"""


@pytest.fixture
def run(tmp_path):
    package = tmp_path / "nx_netma"
    for part in ("compiled", "runtime"):
        shutil.copytree(
            Path(nx_netma.__file__).parent / part,
            package / part,
            ignore=shutil.ignore_patterns("__pycache__"),
        )
    (package / "__init__.py").touch()
    (package / "inner.py").write_text(
        "from .compiled import helper\n@helper\ndef inner():\n    return 1\n"
    )
    (package / "outer.py").write_text(
        "from .compiled import kernel\nfrom .inner import inner\n"
        "@kernel\ndef outer():\n    return inner()\n"
    )

    def run(before="", **variables):
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | variables
        done = subprocess.run(
            [sys.executable, "-B", "-c", before + CALL],
            cwd=tmp_path,
            env=env,
            capture_output=True,
            text=True,
        )
        return done.stdout.split() or done.stderr.splitlines()[-1]

    return run


def test_the_cache_is_used_but_never_stale_and_may_be_damaged(run, tmp_path):
    assert run(FULL_DISK) == run() == ["compiling", "1"]
    assert run() == ["1"]
    helper = tmp_path / "nx_netma" / "inner.py"
    helper.write_text(helper.read_text().replace("1", "2"))
    assert run() == ["compiling", "2"]
    [index] = tmp_path.rglob("*.nbi")
    index.write_bytes(b"")
    assert run() == ["compiling", "2"]


def test_without_the_compiler_there_is_one_clear_error(run):
    assert "unset the environment variable NUMBA_DISABLE_JIT" in run(NUMBA_DISABLE_JIT="1")
