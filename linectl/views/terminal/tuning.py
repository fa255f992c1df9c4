"""A tuning run, for a terminal."""

from linectl.formats.common.notices import counted
from linectl.studies.tune.results import Trial, Tuning, mean_score
from linectl.views.terminal.columns import table
from linectl.views.text import amount, printable, share

_NOISE = 0.05  # of a mean score


def tuning_lines(tuning: Tuning) -> list[str]:
    """Return the default and the tuned boosts on each test case, and then the flag to use."""
    tried = counted(len({trial.boosts for trial in tuning.trials}), "configuration")
    solves = counted(len(tuning.trials), "solve")
    lines = [printable(f"Trained on {', '.join(tuning.training)}: {tried} in {solves}.")]
    if tuning.interrupted:
        lines.append("Interrupted, so this is the best so far.")
    if tuning.default:
        same = tuning.default == tuning.tuned
        rows = [
            _row(trial, kind)
            for pair in zip(tuning.default, tuning.tuned, strict=True)
            for trial, kind in zip(pair, ("default", "tuned")[: 2 - same], strict=False)
        ]
        headings = "test case", "boosts", "status", ">cost", ">gap", ">seconds", ">score"
        lines += ["", *table(headings, rows)]
        lines += ["  The score is the seconds to a proof, or else 2 to 10 time limits, by the gap."]
        lines += ["", "Nothing beat the default in training." if same else _verdict(tuning)]
    return [*lines, f"--boosts {','.join(tuning.boosts)}"]


def progress_line(trial: Trial) -> str:
    boosts = ",".join(trial.boosts)
    return printable(f"{trial.case}: {trial.status} in {trial.seconds:.2f} s with {boosts}")


def _row(trial: Trial, kind: str) -> list[str]:
    cost = "" if trial.cost is None else amount(trial.cost)
    gap = "" if trial.gap is None else share(trial.gap)
    return [trial.case, kind, trial.status, cost, gap, f"{trial.seconds:.2f}", f"{trial.score:.2f}"]


def _verdict(tuning: Tuning) -> str:
    default, tuned = mean_score(tuning.default), mean_score(tuning.tuned)
    scores = f"On the test cases the mean score is {tuned:.2f}, against the default's {default:.2f}"
    if abs(tuned - default) <= _NOISE * default:
        return f"{scores}. That is noise, so the default will do. Training chose:"
    if tuned < default:
        return f"{scores}. Use:"
    return f"{scores}. Keep the default, or train for longer. Training chose:"
