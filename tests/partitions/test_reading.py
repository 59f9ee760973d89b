"""Files read piece by piece say and refuse what they do when they are read whole."""

import tempfile
from datetime import UTC, date, datetime, timedelta

import polars as pl
import pytest

import tardis_graphdb as tg
from tardis_graphdb.runtime import memory

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning")]

DAYS = [date(2024, 3, 1) + timedelta(k) for k in range(30)]
HOURS = [datetime(2024, 10, 27) + timedelta(minutes=10 * k) for k in range(30)]


def line(times=range(30), spelt="p{}".format, **columns):
    """A chain of 30 contacts, which is five pieces, with its first contact again the other way round."""
    ids, times = [spelt(k) for k in range(30)], list(times)
    ends = {"source": [*ids[:-1], ids[1]], "target": [*ids[1:], ids[0]], "time": [*times[:-1], times[0]]}
    return pl.DataFrame(ends | columns, strict=False)


def changed(frame, name, cells):
    return frame.with_columns(frame[name].clone().scatter(list(cells), list(cells.values())))


def answers(contacts, options):
    try:
        sizes = tg.reach_sizes(contacts(), **options)
        solution, widest = tg.solve(contacts(), **options), max(sizes, key=sizes.get)
        return (
            sizes.to_json(),
            tg.reach(contacts(), widest, **options).to_json(),
            solution.contacts,
            solution.warnings,
        )
    except tg.InputError as error:
        return str(error)


SAME = {
    "integer ids": (line(spelt=lambda k: 10**12 * k - 5), {}, {}, ""),
    "ids that only look alike": (line(spelt=lambda k: "0" * (k % 2) + str(k // 2)), {}, {}, "leading zeros"),
    "padded ids": (changed(line(), "source", {20: " p20 "}), {}, {}, ""),
    "a stand-in": (
        changed(line(), "target", {3: "community", 20: "community"}),
        {},
        {},
        "stands for unknown",
    ),
    "dates": (line(DAYS), {}, {"since": "2024-03-05", "until": "2024-03-20", "latency": "1d"}, ""),
    "zoned": (
        line(hour.replace(tzinfo=UTC) for hour in HOURS),
        {},
        {"last": "2h", "until": "2024-10-27T04:00"},
        "",
    ),
    "a clock change": (line(HOURS), {"timezone": "Europe/Berlin"}, {}, "skips 6 times"),
    "floored": (line(HOURS), {}, {"resolution": "1h"}, "puts different times together"),
    "floored to days": (line(HOURS), {"timezone": "America/Lima"}, {"resolution": "1d", "strict": False}, ""),
    "decimals": (line([k / 2 + 1e-8 * (k > 20) for k in range(30)]), {}, {"infectious": 0.5}, ""),
    "whole, then decimal": (line([str(k) + ".5" * (k > 20) for k in range(30)]), {}, {"latency": 1}, ""),
    "an order settled late": (line(f"{day:%d/%m/%Y}" for day in DAYS), {}, {}, ""),
    "no order": (line(f"0{k % 9 + 1}/03/2024" for k in range(30)), {}, {}, "Say which"),
    "numbers like dates": (line(int(f"{day:%Y%m%d}") for day in DAYS), {}, {}, "kept as numbers"),
    "only some like dates": (line(range(20240320, 20240350)), {}, {"latency": 1}, ""),
    "a stray time": (changed(line(DAYS), "time", {25: date(1924, 3, 1)}), {}, {}, "1 time is far from"),
    "bad rows": (changed(line(), "target", {2: None, 16: "NA", 17: ""}), {}, {}, "rows 3, 17, 18"),
    "skipped rows": (
        changed(line(), "time", dict.fromkeys(range(6, 15))),
        {"skip_bad_rows": True},
        {},
        "9 bad",
    ),
    "an unused column": (line(until=range(30)), {}, {}, "do not last"),
    "named columns": (line().rename({"source": "a", "time": "b"}), {"source": "a", "time": 3}, {}, ""),
    "unnamed columns": (line().rename({"source": "a"}), {}, {}, "Say which column"),
    "where on numbers": (line(mins=[None, *range(28), None]), {}, {"where": "mins>=9"}, "2 contacts have no"),
    "where on text": (line(ward=["1", "A", None] * 10), {}, {"where": "ward=A,1,B"}, "never occurs"),
    "where on codes": (line(ward=["7"] * 20 + ["007"] * 10), {}, {"where": "ward=7"}, "does not take '007'"),
    "where on nothing": (line(m=range(30)), {}, {"where": ["m<3", "m>20"]}, "No contact matches all"),
    "an empty window": (line(), {}, {"since": 100}, ""),
    "people": (
        line(DAYS),
        {
            "nodes": pl.DataFrame(
                {"id": ["p3", "p20", "a"], "ill": ["2024-03-09", "2024-03-10", "2024-03-01"]}
            )
        },
        {"deadline": "ill", "exclude": ["p25"]},
        "has no row for",
    ),
}


@pytest.mark.parametrize(("frame", "reading", "options", "said"), SAME.values(), ids=SAME)
def test_pieces_are_read_like_the_whole(short_of_memory, parquet, frame, reading, options, said):
    path = parquet(frame)
    got = answers(lambda: tg.scan(path, **reading), options)
    read = reading | {name: options[name] for name in options.keys() & {"deadline"}}
    kept = {"time_format": "number"} if said == "kept as numbers" else {}  # tg.read will not leave that open
    expected = answers(lambda: tg.read(path, **read, **kept), options)
    assert got[:3] == expected[:3] if kept else got == expected
    assert said in str(got)


def test_dates_in_two_layouts_are_refused(short_of_memory, parquet):
    for other in ("%m/%d/%Y", "%Y-%m-%d"):
        path = parquet(line(f"{DAYS[15 + k % 9]:{'%d/%m/%Y' if k < 14 else other}}" for k in range(30)))
        with pytest.raises(tg.InputError, match=r"no one layout|mixes dates"):
            tg.solve(tg.scan(path))


def test_dates_as_numbers_are_not_misread_when_each_piece_has_one(short_of_memory, parquet):
    path = parquet(
        line(int(f"{date(2024, 1, 28) + timedelta(20 * (k // 7)):%d%m%Y}") for k in range(30))[:28].rename(
            {"time": "date"}
        )
    )
    with pytest.raises(tg.InputError, match="look like day-first dates"):
        tg.solve(tg.scan(path))
    assert tg.reach(tg.scan(path, time_format="day-first"), "p6") == tg.reach(tg.read(path), "p6")


def test_a_folder_or_several_files(short_of_memory, parquet, tardis, tmp_path):
    frame = line(spelt=int)
    other = frame[12:].select("time", "target", pl.col("source").cast(pl.String))
    paths = [parquet(frame[:12], "all/a.parquet"), parquet(other, "all/later/b"), parquet(frame[:0], "all/z")]
    (tmp_path / "all" / "_SUCCESS").touch()
    expected = tg.reach_sizes(tg.read(paths)).to_json()
    assert tardis("reach", tmp_path / "all", "--json") == tardis("reach", *paths, "--json") == expected
    assert tardis("info", tmp_path / "all", "--json")["contacts"] == 29
    (tmp_path / "all" / "more.csv").write_text("source,target,time\n")
    assert "more.csv' is not one" in tardis("solve", tmp_path / "all", status=2).output
    with pytest.raises(tg.InputError, match="not a Parquet file"):
        tg.scan(tmp_path / "all" / "more.csv")


def test_work_that_is_refused_for_memory_goes_through_the_disk(parquet, tardis, monkeypatch):
    path = parquet(pl.select(source=(k := pl.int_range(20_000)) % 50, target=k * 7 % 51, time=k // 40))
    expected = tardis("solve", path, "--json")
    monkeypatch.setattr(memory, "_ALWAYS_FITS", 0)
    monkeypatch.setattr(memory, "available", lambda: 150_000)
    got = tardis("solve", path, "--json")
    assert (got["size"], got["optimal"], got["contacts"]) == (expected["size"], True, expected["contacts"])
    assert "worked through in partitions" in tardis("reach", path, "--from", "1").output
    refusal = tardis("solve", path, "--method", "tree", status=2).output
    assert "of memory" in refusal and "--method tree needs all the contacts" in " ".join(refusal.split())


def test_a_column_of_ends_is_never_dropped(short_of_memory, parquet):
    with pytest.raises(tg.LimitError, match="The column of ends, 'end', needs all"):
        tg.solve(tg.scan(parquet(line(end=range(5, 35)))))


def test_a_full_disk_is_named(short_of_memory, parquet, monkeypatch):
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda: open("/dev/full", "r+b"))  # noqa: PTH123, SIM115
    with pytest.raises(tg.LimitError, match=r"No space left.*TMPDIR"):
        tg.solve(tg.scan(parquet(line())))


def test_a_scan_keeps_its_options_and_serves_every_question(parquet):
    path = parquet(line(minutes=range(30)))
    scan, graph = (read(path, directed=True, where="minutes>=5") for read in (tg.scan, tg.read))
    assert tg.solve(scan, where="minutes<20").to_json() == tg.solve(graph, where="minutes<20").to_json()
    assert tg.reach(scan, "p9", directed=False) == tg.reach(graph, "p9", directed=False)
    assert tg.path(scan, "p5", "p9").to_json() == tg.path(graph, "p5", "p9").to_json()
