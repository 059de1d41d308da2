"""The joint stress on the sample, with attribution, policies and reverse stress, beside the risk budget alone."""

from timing import machine, peak_gigabytes, timed

import macropru as mp

SECONDS_LIMIT, REPEATS = 5, 3


def main() -> None:
    system, lines, slowest = mp.sample_system(), [], 0.0
    for name in ("rates-and-stocks", "2008-downgrades"):
        scenario = mp.read_scenario(name)
        _, seconds = timed(lambda scenario=scenario: mp.stress_test(system, scenario, reverse=True), REPEATS)
        lines.append(f"| **`{name}`, with attribution, policies and reverse stress** | **{seconds:.1f}** |")
        slowest = max(slowest, seconds)
    scenario, none = mp.read_scenario("rates-and-stocks"), mp.Policies()
    _, forward = timed(lambda: mp.stress_test(system, scenario), REPEATS)
    _, plain = timed(lambda: mp.stress_test(system, scenario, channels="risk-budget", policy=none), REPEATS)
    lines += [f"| The first without reverse stress | {forward:.1f} |", f"| Peer: its risk budget alone | {plain:.2f} |"]
    print(machine(), "", "| Work | Seconds |", "| --- | --- |", *lines, "", sep="\n")
    met = "met" if slowest < SECONDS_LIMIT else "MISSED"
    print(f"Peak memory is {peak_gigabytes():.2f} GB. The target of {SECONDS_LIMIT} seconds is {met}.")


if __name__ == "__main__":
    main()
