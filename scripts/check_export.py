#!/usr/bin/env python3
"""Loads the export of each finite program into Storm's exact engine, and compares with `pomlin analyze`.

    pip install stormpy==2.0.0
    scripts/check_export.py target/release/pomlin [--prism COMMAND] [FILE or FOLDER ...]

Without paths it checks examples/ and tests/export/. For each run of each procedure it compares the least and
greatest value of the four fates, of every query that has a property, and of the first outcomes.
With --prism, PRISM must load each model too. It must come close to each figure, and refuse those marked as Storm's.
"""

import argparse
import json
import math
import multiprocessing
import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import stormpy
from stormpy import environments

Json = Any
ROOT = Path(__file__).resolve().parent.parent
FATES = ("terminates", "diverges", "deadlocks", "fails")
GOALS = ("min", "max")
MAX_OUTCOMES = 8
MAX_RUNS = 8
# PRISM iterates until a round changes less than 1e-6, which leaves a larger error than that.
PRISM_TOLERANCE = 1e-3
# What the export says of a measure that PRISM has no way to ask for.
INEXPRESSIBLE = re.compile("cannot express|needs a model of its own|no bound on that")


class Skipped(Exception):
    """The run is infinite, or has more states than were asked for."""


class Unfinished(Exception):
    """A tool ran out of time."""


@dataclass(frozen=True)
class Expectation:
    formula: str
    figure: str | dict[str, str]
    """Pomlin's: a fraction, or bounds."""
    only_storm: bool = False

    def admits(self, found: Fraction | float, tolerance: float = 0) -> bool:
        ends = [self.figure] * 2 if isinstance(self.figure, str) else [self.figure["lower"], self.figure["upper"]]
        lower, upper = map(number, ends)
        is_close = any(math.isclose(found, end, rel_tol=tolerance, abs_tol=tolerance**3) for end in (lower, upper))
        return lower <= found <= upper or (tolerance > 0 and is_close)


def number(text: str) -> Fraction | float:
    return float(text) if "inf" in text.lower() else Fraction(text)


def pomlin(binary: str, *arguments: str) -> Json:
    finished = subprocess.run([binary, *arguments, "--json"], capture_output=True, encoding="utf-8", check=False)
    if not finished.stdout:
        raise RuntimeError(finished.stderr)
    return json.loads(finished.stdout)


def cells(value: Json) -> list[str]:
    return [cell for row in value for cell in cells(row)] if isinstance(value, list) else [value]


def outcome_formula(state: Json, storage: Json, goal: str) -> str:
    tests = ["true"]
    for name, value in state.items():
        for cell, held in zip(storage[name]["cells"], cells(value), strict=True):
            tests.append(f"{cell}={Fraction(held) * storage[name]['scale']}")
    return f'P{goal}=? [ F "terminates" & ({" & ".join(tests)}) ]'


def expectations(run: Json, export: Json) -> Iterator[Expectation]:
    spans = [run[fate] for fate in FATES] + [query.get("value") for query in run["queries"]]
    for exported, span in zip(export["properties"], spans, strict=True):
        if "left_out" not in exported:
            if not span:
                raise RuntimeError(f"{exported['name']} has no value, but has a property")
            marked = exported.get("only_storm", {})
            yield from (Expectation(exported[goal], span[goal], goal in marked) for goal in GOALS)
        elif span and not INEXPRESSIBLE.search(exported["left_out"]):
            raise RuntimeError(f"{exported['name']} is left out, because {exported['left_out']}")
    for outcome in run["outcomes"][:MAX_OUTCOMES]:
        for goal in GOALS:
            yield Expectation(outcome_formula(outcome["state"], export["outcome"], goal), outcome["probability"][goal])


def solve_in_storm(path: Path, formulae: list[str]) -> list[str]:
    program = stormpy.parse_prism_program(str(path))
    properties = stormpy.parse_properties(";".join(formulae), program)
    options = stormpy.BuilderOptions(properties, program)
    # A value outside its variable's bounds, or probabilities that do not add up, is then an error.
    options.set_exploration_checks(True)
    model = stormpy.build_model[stormpy.Rational](program, options=options)
    # Solving one component at a time is as exact as Storm's default, and takes seconds where that takes minutes.
    environment = environments.exact()
    environment.solver().min_max().method = environments.MinMaxMethod.TOPOLOGICAL
    environment.solver().set_linear_equation_solver_type(environments.EquationSolverType.TOPOLOGICAL)
    results = (
        stormpy.model_checking(model, each, only_initial_states=True, environment=environment) for each in properties
    )
    return [str(result.get_value(model.initial_states[0])) for result in results]


def storm(path: Path, formulae: list[str], seconds: float) -> list[str]:
    """Storm has none of Pomlin's reductions, so it runs in a process that can be ended."""
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def solve() -> None:
        try:
            sender.send(solve_in_storm(path, formulae))
        except Exception as error:  # Storm raises many kinds.
            sender.send(str(error))

    process = multiprocessing.get_context("fork").Process(target=solve)
    process.start()
    sender.close()
    try:
        if not receiver.poll(seconds):
            raise Unfinished(f"Storm took over {seconds} s")
        answer = receiver.recv()
    except EOFError:
        answer = "Storm crashed"
    finally:
        process.kill()
        process.join()
    if isinstance(answer, str):
        raise RuntimeError(answer)
    return answer


def prism(command: str, path: Path, formulae: list[str], seconds: float) -> list[str]:
    """For each formula, the line that starts with `Result:` or `Error:`."""
    properties = path.with_suffix(".props")
    properties.write_text("".join(f"{formula};\n" for formula in formulae), encoding="utf-8")
    words = [*shlex.split(command), str(path), str(properties)]
    # The command is a script that starts Java, so a timeout must end its whole group.
    with subprocess.Popen(words, stdout=subprocess.PIPE, encoding="utf-8", start_new_session=True) as process:
        try:
            log = process.communicate(timeout=seconds)[0]
        except subprocess.TimeoutExpired:
            raise Unfinished(f"PRISM took over {seconds} s") from None
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    answers = re.findall(r"^(?:Result|Error):.*", log, re.MULTILINE)
    if len(answers) != len(formulae):
        raise RuntimeError(f"PRISM does not load it: {answers[-1] if answers else log[-300:]}")
    return answers


@dataclass
class Checker:
    arguments: argparse.Namespace
    counts: Counter[str]

    def report(self, kind: str, title: str, text: object) -> None:
        self.counts[kind] += 1
        print(f"{kind} {title}: {text}", flush=True)

    def check_file(self, path: Path) -> None:
        options = [f"--schedulers={self.arguments.schedulers}"] if self.arguments.schedulers else []
        report = pomlin(self.arguments.binary, "analyze", str(path), *options)
        # It leaves bounds that any figure would meet.
        for crash in (each for each in report.get("diagnostics", []) if each["code"] == "internal-error"):
            self.report("WRONG", str(path), crash["message"])
        procedures = report.get("procedures")
        if not procedures:
            self.report("WRONG", str(path), "there is nothing to compare")
        for procedure in procedures or []:
            name, runs = procedure["name"], procedure["runs"]
            if len(runs) > MAX_RUNS:
                print(f"{path} {name}: checking the first {MAX_RUNS} of {len(runs)} runs")
            for run in runs[:MAX_RUNS]:
                title = f"{path} {name} {run['inputs'] or ''}".rstrip()
                inputs = [f"--input={parameter}={value}" for parameter, value in run["inputs"].items()]
                try:
                    self.check_run(title, run, [str(path), f"--proc={name}", *inputs, *options])
                except Skipped as reason:
                    self.report("skipped", title, reason)
                except Unfinished as reason:
                    self.report("unfinished", title, reason)
                except (RuntimeError, ValueError, LookupError) as error:
                    self.report("WRONG", title, error)

    def check_run(self, title: str, run: Json, words: list[str]) -> None:
        export = pomlin(self.arguments.binary, "export", *words, f"--max-states={self.arguments.max_states}")
        if "error" in export:
            raise (Skipped if export["error"].startswith("PRISM needs a bound") else RuntimeError)(export["error"])
        expected = list(expectations(run, export))
        formulae = [each.formula for each in expected]
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "model.prism"
            path.write_text(export["model"], encoding="utf-8")
            for each, found in zip(expected, storm(path, formulae, self.arguments.timeout), strict=True):
                self.counts["Storm"] += 1
                if not each.admits(number(found)):
                    self.report("WRONG", title, f"{each.formula} is {found} in Storm, not {each.figure}")
            self.counts["runs"] += 1
            if self.arguments.prism:
                answers = prism(self.arguments.prism, path, formulae, self.arguments.timeout)
                for each, answer in zip(expected, answers, strict=True):
                    self.judge_prism(title, each, answer)

    def judge_prism(self, title: str, expected: Expectation, answer: str) -> None:
        is_figure = answer.startswith("Result:")
        if expected.only_storm and not is_figure:
            self.counts["only Storm"] += 1
        elif "did not converge" in answer:
            self.report("unfinished", title, f"{expected.formula} does not converge in PRISM")
        elif is_figure and not expected.only_storm and expected.admits(float(answer.split()[1]), PRISM_TOLERANCE):
            self.counts["PRISM"] += 1
        else:
            wanted = "an error" if expected.only_storm else expected.figure
            self.report("WRONG", title, f"{expected.formula} gives `{answer}` in PRISM, not {wanted}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary")
    parser.add_argument("paths", nargs="*", type=Path, default=[ROOT / "examples", ROOT / "tests" / "export"])
    parser.add_argument("--max-states", type=int, default=200_000, help="skip runs with more states")
    parser.add_argument("--schedulers", choices=["all", "uniform"], help="the class of the models and the figures")
    parser.add_argument("--prism", metavar="COMMAND", help="PRISM's command, with any options")
    parser.add_argument("--timeout", metavar="SECONDS", type=float, default=60, help="for one tool on one model")
    arguments = parser.parse_intermixed_args()
    sys.set_int_max_str_digits(0)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the tools are ended too
    checker = Checker(arguments, Counter())
    for path in arguments.paths:
        for file in sorted(path.rglob("*.pomlin")) if path.is_dir() else [path]:
            checker.check_file(file)
    counts = checker.counts
    print(f"{counts['Storm']} figures of {counts['runs']} runs compared with Storm; {counts['skipped']} runs skipped")
    if arguments.prism:
        print(f"{counts['PRISM']} agree in PRISM; {counts['only Storm']} are Storm's")
    print(f"{counts['unfinished']} unfinished; {counts['WRONG']} wrong")
    return 1 if counts["WRONG"] or not counts["runs"] else 0


if __name__ == "__main__":
    sys.exit(main())
