"""The manual, the docstrings, the stubs, the command and the Spark example."""

import doctest
import importlib
import runpy
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import nabla

ROOT = Path(__file__).parents[3]
COMMAND = Path(sys.executable).with_name("nabla")


def run(*arguments, **options):
    return subprocess.run(arguments, capture_output=True, check=False, timeout=60, **options)


def test_the_examples_of_the_manual():
    failed, tried = doctest.testfile(str(ROOT / "docs/python.md"), module_relative=False, encoding="utf-8")
    assert not failed and tried > 20


@pytest.mark.parametrize("module", ["nabla", "nabla._session", "nabla._values", "nabla.nltk"])
def test_the_examples_of_the_docstrings(module):
    finder, runner = doctest.DocTestFinder(), doctest.DocTestRunner()
    for test in finder.find(module := importlib.import_module(module), module=False, globs=vars(module).copy()):
        runner.run(test)
    assert runner.tries and not runner.failures


def test_the_stub_has_what_the_extension_has(tmp_path):
    (settings := tmp_path / "mypy.ini").write_text("[mypy]\nignore_missing_imports = True\n")
    result = run(sys.executable, "-m", "mypy.stubtest", "--mypy-config-file", settings, "nabla._native", cwd=tmp_path)
    assert result.returncode == 0, result.stdout.decode()


def test_nltk_and_pandas_are_not_imported():
    script = "import nabla, sys; nabla.Session().add_facts('t', [[1]]); print({'nltk', 'pandas'} & set(sys.modules))"
    assert run(sys.executable, "-c", script).stdout == b"set()\n"


def test_the_command_has_its_answers_and_statuses():
    result = run(COMMAND, ROOT / "examples/lang.pl", "-q", "q(X)")
    assert (result.stdout, result.returncode) == (b"X = f(f(a))\nX = f(a)\nX = a\n", 0)
    assert [run(COMMAND, "-q", goal).returncode for goal in ["fail", "(", "halt(7)"]] == [1, 2, 7]
    assert run(COMMAND, "-q", "write(a), halt").stdout == b"a"
    assert run(sys.executable, "-m", "nabla", "--version").stdout.decode() == f"nabla {nabla.__version__}\n"


def test_ctrl_c_ends_the_command():
    goal = "write(a), flush_output, repeat, fail"
    with subprocess.Popen([COMMAND, "-q", goal], stdout=subprocess.PIPE) as process:
        assert process.stdout.read(1) == b"a"
        process.send_signal(signal.SIGINT)
        try:
            assert process.wait(20) == -signal.SIGINT
        finally:
            process.kill()


@pytest.fixture
def count(tmp_path):
    """What the Spark example makes of one partition."""

    def lines(rules, corpus):
        (tmp_path / "g.pl").write_text(rules, encoding="utf-8")
        job = runpy.run_path(str(ROOT / "examples/spark_count.py"))["count"]
        return "".join(f"{line}\n" for line in job(tmp_path / "g.pl", corpus.removesuffix(b"\n").split(b"\n")))

    return lines


@pytest.mark.filterwarnings("ignore::nabla.NablaWarning")
@pytest.mark.parametrize("empty", ["", "s --> []."])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1"])
def test_the_spark_example_gives_what_the_command_gives(count, tmp_path, encoding, empty):
    corpus = "café  café café\r\n\n thé\tcafé\rcafé\xa0café\n\x1a".encode(encoding) + "\ncafe\u0301\n".encode()
    ours = count(f"s --> t.  {empty}  t --> t, t.  t --> [café].", corpus)
    assert ours == run(COMMAND, "parse", tmp_path / "g.pl", "--show", "count", input=corpus).stdout.decode()
    assert ours.startswith("2 : café café café\n")


def test_the_spark_example_refuses_the_rest(count):
    for corpus in ["a\n".encode("utf-16"), "a\n".encode("utf-16-be"), b"a\x1fa"]:
        pytest.raises(ValueError, count, "s --> [a].", corpus)
    pytest.raises(ValueError, count, "s --> [a], { write(x) }.", b"a")
