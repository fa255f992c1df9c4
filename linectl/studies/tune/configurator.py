"""SMAC3, asked for one trial at a time. It is an extra, and is imported only here."""

import importlib.util
import logging
import tempfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from linectl.model import InputError


class Configurator:
    """Races sets of switches against the best so far, which is at first the default."""

    def __init__(self, facade: Any, switches: Sequence[str]) -> None:
        self._facade, self._switches = facade, switches
        self._asked: Any = None

    def ask(self) -> tuple[tuple[str, ...], str] | None:
        """Return the switches to turn on and the case to try them on, if any are left to try."""
        try:
            self._asked = self._facade.ask()
        except StopIteration:
            return None
        return self._turned_on(self._asked.config), self._asked.instance

    def tell(self, score: float) -> None:
        from smac.runhistory import TrialValue

        self._facade.tell(self._asked, TrialValue(cost=score), save=False)

    def best(self) -> tuple[str, ...]:
        default = self._facade.scenario.configspace.get_default_configuration()
        return self._turned_on(self._facade.intensifier.get_incumbent() or default)

    def _turned_on(self, configuration: Any) -> tuple[str, ...]:
        return tuple(name for name in self._switches if configuration[name] == "on")


def check_installed() -> None:
    if importlib.util.find_spec("smac") is None:
        raise InputError('tune needs SMAC3: pip install "linectl[tune]"')


@contextmanager
def configurator(
    switches: Sequence[str],
    default: Collection[str],
    features: Mapping[str, list[float]],
    trials: int,
    seed: int,
) -> Iterator[Configurator]:
    """Set SMAC up for the cases that `features` describes. It leaves no files, and is silent."""
    from ConfigSpace import Categorical, ConfigurationSpace
    from joblib import parallel_config  # type: ignore[import-not-found, import-untyped, unused-ignore]
    from smac import AlgorithmConfigurationFacade, Scenario
    from smac.acquisition.maximizer import LocalAndSortedRandomSearch

    space = ConfigurationSpace(seed=seed)
    for name in switches:
        space.add(Categorical(name, ["off", "on"], default="on" if name in default else "off"))
    log = logging.getLogger("smac")
    level = log.level
    with tempfile.TemporaryDirectory() as folder, parallel_config(backend="sequential"):
        scenario = Scenario(
            space,
            output_directory=Path(folder),
            deterministic=True,  # one seed for each case
            n_trials=trials,
            instances=list(features),
            instance_features=dict(features),
            seed=seed,
        )
        challengers = LocalAndSortedRandomSearch(space, challengers=2 ** len(switches), seed=seed)
        log.setLevel(logging.ERROR)
        try:
            yield Configurator(
                AlgorithmConfigurationFacade(
                    scenario, acquisition_maximizer=challengers, logging_level=False
                ),
                switches,
            )
        finally:
            log.setLevel(level)
