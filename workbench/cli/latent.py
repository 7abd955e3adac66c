"""The part of `hornbeam train` that learns latent annotations."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import click
from click.core import ParameterSource

from hornbeam.api.wording import plural
from hornbeam.cli.inputs import load_grammar
from hornbeam.cli.output import complain, misuse, progress
from hornbeam.dsl.disk.saving import is_stream, write_safely
from hornbeam.engine.reading.tree import Tree
from hornbeam.learn.estimation import Recipe
from hornbeam.learn.latent import LatentTraining
from hornbeam.learn.split_merge import Map
from hornbeam.parallel.workers import Workers


def train_latent(
    trees: list[Tree],
    recipe: Recipe,
    output: str,
    cycles: int,
    grammars: int,
    seed: int,
    initial: str | None,
    jobs: int,
    scheduler: str | None,
) -> None:
    with _mapping(jobs, scheduler) as mapped, progress() as show:
        training = LatentTraining(trees, recipe, mapped, show)
        if initial:
            training.resume(checkpoint := load_grammar(initial))
            if _is_given("product") and grammars != training.grammars:
                misuse(
                    f"{initial} has {plural(training.grammars, 'grammar')}, and cannot go on with {grammars}"
                )
            if training.cycles >= cycles:
                complain(
                    f"{initial} has had {plural(training.cycles, 'cycle')} already, and --latent counts those too"
                )
                write_safely(output, checkpoint.report.sources[checkpoint.file].text)
        for done in training.checkpoints(cycles, grammars, seed):
            if done.cycle == cycles or not is_stream(output):
                write_safely(output, done.text)
            size = f"{done.subcategories:,} subcategories and {plural(done.rules, 'rule')}"
            complain(f"cycle {done.cycle}: {size} from {plural(len(trees), 'tree')}")


def _is_given(option: str) -> bool:
    return click.get_current_context().get_parameter_source(option) is not ParameterSource.DEFAULT


@contextmanager
def _mapping(jobs: int, scheduler: str | None) -> Iterator[Map]:
    """The kernel lets other threads run, so on one machine it needs no processes."""
    if scheduler is None:
        with ThreadPoolExecutor(jobs if _is_given("jobs") else os.cpu_count()) as pool:
            yield pool.map
        return
    with Workers(jobs, scheduler, complain) as workers:

        def on_cluster(job: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
            with workers.map(job, items, batch=0) as results:
                return list(results)

        yield on_cluster
