"""A message offers only a cure that fits its cause, and that its command has."""

import errno
from pathlib import Path

import duckdb
import pytest
from conftest import stones

import sqlnrsp


def test_only_a_search_that_runs_out_of_memory_is_told_to_search_less(monkeypatch):
    def exhausted(*_, **__):
        raise duckdb.OutOfMemoryException("Out of Memory Error: could not allocate")

    with monkeypatch.context() as patch:
        patch.setattr("sqlnrsp._source.local.LocalSource.fetch", exhausted)
        with pytest.raises(sqlnrsp.ResourceError, match=r"fewer columns with --attributes\.$"):
            sqlnrsp.compare(stones(), "method")
    monkeypatch.setattr("sqlnrsp._api.narrator.Narrator.tell_all", exhausted)
    with pytest.raises(sqlnrsp.ResourceError, match="search less with --max-depth"):
        sqlnrsp.run(stones())


def test_a_page_that_cannot_be_written_is_named(monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    found = sqlnrsp.compare(stones(), "method")
    monkeypatch.setattr(Path, "write_text", full)
    with pytest.raises(sqlnrsp.ResourceError, match=r"^'page.html' cannot be written \(No space"):
        found.report("page.html")
    assert list(Path().iterdir()) == []
