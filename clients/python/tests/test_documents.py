"""Runs the README and the example as a user would."""

import gzip
import re
import runpy
import sys
from pathlib import Path

import pytest

from rootset import Ref

PACKAGE = Path(__file__).parents[1]
BUILD_CACHE = PACKAGE.parents[1] / "examples" / "build-cache" / "build_cache.py"


@pytest.fixture(autouse=True)
def environment(monkeypatch, heap_name, tmp_path):
    monkeypatch.setenv("ROOTSET_HEAP", heap_name)
    monkeypatch.chdir(tmp_path)


def test_the_readmes_examples_run_in_order(direct):
    blocks = re.findall(r"```python\n(.*?)```", (PACKAGE / "README.md").read_text(encoding="utf-8"), re.DOTALL)
    exec(compile("\n".join(blocks), "README.md", "exec"), {})
    assert direct.get("tickets") == {"last": 10}


@pytest.fixture
def cache(monkeypatch, direct):
    class Cache:
        def run(self, *arguments):
            monkeypatch.setattr(sys, "argv", ["build_cache.py", *arguments])
            runpy.run_path(str(BUILD_CACHE), run_name="__main__")

        def files_after_cleaning(self):
            direct.gc()
            self.run("clean", "files", "--once")
            return sorted(gzip.decompress(file.read_bytes()).decode() for file in Path("files").iterdir())

    for name in ("first", "second", "shared"):
        Path(name).write_text(name)
    return Cache()


def test_the_build_cache_deletes_a_file_with_its_last_build(cache, direct, capsys):
    cache.run("build", "files", "one", "first", "shared")
    cache.run("build", "files", "two", "shared", "second")
    assert capsys.readouterr().out.splitlines() == ["built first", "built shared", "cached shared", "built second"]
    assert cache.files_after_cleaning() == ["first", "second", "shared"]
    direct.delete("build/one")
    assert cache.files_after_cleaning() == ["second", "shared"]
    cache.run("build", "files", "two", "first")
    assert cache.files_after_cleaning() == ["first"]


def test_the_build_cache_deletes_the_files_of_an_evicted_build(cache, direct):
    direct.create_heap(max_bytes="8MB")
    cache.run("build", "files", "old", "first", "shared")
    cache.run("build", "files", "pinned", "shared")
    direct.put("build/pinned", Ref.root("build/pinned"), evictable=False)
    for n in range(200):
        direct.put(f"filler/{n}", "x" * 400_000, evictable=True)
        if "build/old" not in [root.name for root in direct.roots("build/")]:
            break
    assert cache.files_after_cleaning() == ["shared"]


def test_the_build_cache_deletes_the_files_of_a_failed_build(cache):
    with pytest.raises(FileNotFoundError):
        cache.run("build", "files", "one", "first", "missing")
    assert len(list(Path("files").iterdir())) == 1
    assert cache.files_after_cleaning() == []
