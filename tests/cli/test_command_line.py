"""The analysing commands on files, as a user types them."""

import csv
import signal
import subprocess
import sys
import time

import pytest

from tardis_graphdb.cli.main import tardis as group


@pytest.fixture
def contacts(tmp_path):
    file = tmp_path / "contacts.csv"
    file.write_text(
        "source,target,time,minutes\nann,bo,2024-03-01,30\nbo,cy,2024-03-04,5\ncy,di,2024-03-02,20\n"
    )
    return file


def test_solve_prints_the_fixed_keys(tardis, contacts):
    found = tardis("solve", contacts, "--directed", "--json")
    assert found == found | {
        "size": 2,
        "members": ["ann", "cy"],
        "optimal": True,
        "lower_bound": 2,
        "reached": 4,
    }
    assert found == found | {"nodes": 4, "isolated": 0, "contacts": 3, "method": "tree"}
    assert len(found["evidence"]) == 2
    assert tardis("solve", contacts, "--where", "minutes>=25", "--json")["isolated"] == 2


def test_cases_with_dates_from_a_nodes_file(tardis, contacts, tmp_path):
    people = tmp_path / "people.csv"
    people.write_text(
        "id,result,tested\nann,positive,2024-03-02\nbo,,\ncy,positive,2024-03-03\ndi,negative,\n"
    )
    cases = [contacts, "--nodes", people, "--targets", "result=positive"]
    assert "Yes: 1 introduction" in tardis("solve", *cases, "--at-most", 1).stdout
    assert "No: at least 2" in tardis("solve", *cases, "--deadline", "tested", "--at-most", 1).stdout


def test_the_table_is_saved(tardis, contacts, tmp_path):
    tardis("solve", contacts, "--directed", "--roles", "-o", tmp_path / "result.csv")
    with (tmp_path / "result.csv").open(encoding="utf-8-sig") as file:
        rows = {row["id"]: row for row in csv.DictReader(file)}
    assert [rows["bo"][name] for name in ("source", "via", "arrival")] == ["ann", "ann", "2024-03-01"]
    assert rows["ann"]["essential"].lower() == "true"


def test_verify_exits_1_and_names_who_is_missed(tardis, contacts):
    tardis("verify", contacts, "--members", "ann,di")
    assert "Missed: di" in tardis("verify", contacts, "--members", "ann", status=1).stdout


def test_reach_in_its_three_forms(tardis, contacts):
    assert tardis("reach", contacts, "--json")[0] == {"id": "ann", "reach": 3, "reached_by": 2}
    assert tardis("reach", contacts, "--from", "ann", "--json") == [
        {"id": "ann", "arrival": None, "via": None},
        {"id": "bo", "arrival": "2024-03-01", "via": "ann"},
        {"id": "cy", "arrival": "2024-03-04", "via": "bo"},
    ]
    assert tardis("reach", contacts, "--to", "ann", "--json")[1] == {
        "id": "bo",
        "departure": "2024-03-01",
        "via": "ann",
    }


def test_path_prints_the_chain_or_says_there_is_none(tardis, contacts):
    assert tardis("path", contacts, "--from", "ann", "--to", "cy", "--json")["times"] == [
        "2024-03-01",
        "2024-03-04",
    ]
    assert "No chain" in tardis("path", contacts, "--from", "ann", "--to", "cy", "--latency", "4d").stdout


def test_each_window_is_a_solve_of_its_own(tardis, contacts):
    series = tardis("windows", contacts, "--window", "2d", "--step", "1d", "--json")
    assert [window["since"] for window in series] == ["2024-03-01", "2024-03-02", "2024-03-03"]
    for window in series:
        alone = tardis("solve", contacts, "--since", window["since"], "--until", window["until"], "--json")
        assert window["members"] == alone["members"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "--write"], "tardis import"),
        (["solve", "--node-label", "Cow"], "is for reading Neo4j"),
        (["solve", "--time-limit", "soon"], "number of seconds"),
        (["verify"], "--members is missing"),
        (["path", "--from", "ann"], "--to is missing"),
        (["reach", "--from", "ann", "--to", "bo"], "tardis path"),
        (["windows"], "--window is missing"),
    ],
)
def test_bad_input_exits_2_with_nothing_on_standard_output(tardis, contacts, arguments, message):
    result = tardis(*arguments, contacts, "--json", status=2)
    assert message in result.stderr and not result.stdout


def test_escape_codes_and_markup_in_ids_are_shown_not_obeyed(tardis, tmp_path):
    file = tmp_path / "odd.csv"
    file.write_text('source,target,time\n"a\x1b[2J\nError: forged",[bold]b[/bold],1\n')
    for arguments in (["solve"], ["solve", "--roles"], ["reach"], ["verify", "--members", "nobody"]):
        printed = tardis(*arguments, file, "--directed", status=2 * ("verify" in arguments)).output
        assert "\x1b" not in printed and "a\\x1b[2J\\nError: forged" in printed
    assert "[bold]b[/bold]" in tardis("reach", file).stdout


def leaves(command, *path):
    names = command.list_commands(None) if hasattr(command, "list_commands") else []
    return [leaf for name in names for leaf in leaves(command.get_command(None, name), *path, name)] or [path]


def test_every_help_ends_with_an_example(tardis):
    for path in [(), *leaves(group)]:
        assert "tardis " in tardis(*path, "--help").stdout.rpartition("Example:")[2], path


def test_help_imports_nothing_heavy():
    printed = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "tardis_graphdb", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in printed.stderr.splitlines()}
    assert "click" in imported and not imported & {"numpy", "numba", "polars", "neo4j", "networkx"}


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_ends_a_hard_solve_without_a_traceback(tmp_path):
    file = tmp_path / "cube.csv"
    file.write_text(
        "source,target,time\n" + "".join(f"{v},{v ^ 1 << bit},1\n" for v in range(1024) for bit in range(10))
    )
    command = [sys.executable, "-m", "tardis_graphdb", "solve", file]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stderr.readline().startswith("Read")
        time.sleep(2)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
        assert "Traceback" not in process.stderr.read()
