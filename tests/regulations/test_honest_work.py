"""Honest work that looks like a slip is not queried, and the slip that it looks like still is."""

import pytest
import yaml

from helpers import METER, PROVER, changed, open_rules, rows_of, rules_of
from provebook import BadInput, calculate

NO_MONTE_CARLO = {"options.monte_carlo_trials": None}
STORED_METER = "lab-2026-meter-101"


def with_errors(error_by_flow, scatter=0.0):
    """Return the example's runs with errors in % added. Each point's last run has `scatter` times its error more."""
    runs = []
    for index, row in enumerate(rows_of(METER)):
        error = error_by_flow.get(int(row["set_flow [L/min]"]), 0.0)
        if index % 3 == 2:
            error *= 1 + scatter
        runs.append(row | {"pulses": round(float(row["pulses"]) * (1 + error / 100))})
    return runs


# A leakage of 8 L/min is 1.6 % of the highest flow, and 8 % of the lowest.
WORN = {flow: -100 * 8 / flow for flow in (500, 400, 300, 200, 100)}


def test_a_worn_meter_is_a_plain_fail(workbook):
    results = workbook.calc(METER, NO_MONTE_CARLO, runs=with_errors(WORN))
    assert (results["document"], results["queries"]) == ("notice", [])


def test_the_leakage_of_a_worn_meter_may_wander(workbook):
    runs = with_errors(WORN)[:12] + with_errors(WORN, scatter=0.05)[12:]
    assert workbook.calc(METER, NO_MONTE_CARLO, runs=runs)["document"] == "notice"


@pytest.mark.parametrize(
    ("runs", "rule"),
    [
        (with_errors({100: -8}), "error_unlikely"),  # The other flows show no wear.
        (with_errors(WORN | {100: -40}), "error_unlikely"),  # The fall is far too steep.
        (with_errors({flow: error - 10 for flow, error in WORN.items()}), "error_unlikely"),  # The factor is wrong.
        (with_errors({flow: -error for flow, error in WORN.items()}), "error_unlikely"),  # No leak makes a meter fast.
        (with_errors(WORN)[:12] + with_errors(WORN, scatter=0.5)[12:], "run_discordant"),
    ],
)
def test_wear_does_not_explain_a_slip(workbook, runs, rule):
    assert open_rules(workbook.calc(METER, NO_MONTE_CARLO, runs=runs)) == {rule}


def test_an_adjustment_explains_only_the_error_that_was_found(workbook):
    def counting(factor):
        return changed(rows_of(METER), "pulses", lambda pulses: round(factor * pulses))

    workbook.run(workbook.write(METER, NO_MONTE_CARLO, "found", runs=counting(1.02)))
    retest = NO_MONTE_CARLO | {"kind": "subsequent", "previous.from": "outputs/found"}
    assert workbook.calc(METER, retest, "left", runs=counting(1))["document"] == "certificate"
    for factor in (1.04, 0.98):
        assert open_rules(workbook.calc(METER, retest, "left", runs=counting(factor))) == {"meter_moved"}


def sharing(indices):
    """Return the stored meter's runs, with other pulses in all but the rows of these indices."""
    others = [index for index in range(15) if index not in indices]
    return changed(rows_of(STORED_METER), "pulses", lambda pulses: pulses + 1, others)


@pytest.mark.parametrize(
    ("indices", "changes", "is_queried"),
    [
        ([0, 7], {}, False),
        ([1, 4, 5, 9, 14], {}, False),
        ([0, 7], {"date": "2026-12-01"}, True),  # Meters in series are tested on one day.
        ([0, 1, 2], {}, True),  # One flow was not overtyped.
        ([13, 14], {}, True),  # The overtyping was broken off.
        ([0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14], {}, True),
    ],
)
def test_meters_in_series_agree_here_and_there(among_records, indices, changes, is_queried):
    results = among_records.calc(STORED_METER, {"item.serial": "M-999"} | changes, "new", runs=sharing(indices))
    assert open_rules(results) == ({"readings_of_another_job"} if is_queried else set())


def test_one_meter_in_series_does_not_hide_a_copy_of_another(among_records):
    second = {"item.serial": "M-998", "record.number": "R-998", "record.certificate": "C-998"}
    among_records.run(among_records.write(STORED_METER, second, "second", runs=sharing([0, 7])))
    (query,) = among_records.calc(STORED_METER, {"item.serial": "M-999"}, "third", runs=sharing([0, 7]))["queries"]
    assert query["found"] == "second/001"


def fills(*volumes_and_temperatures):
    """Return three runs of a one-way prover with two fills each."""
    rows = []
    for index, (volume, temperature) in enumerate(volumes_and_temperatures):
        run = index // 2
        row = {"run": run + 1, "standard": "T-500", "volume [L]": volume, "t_standard [°C]": temperature}
        if index % 2 == 0:
            row |= {"t_inlet [°C]": 19.51 + run / 8, "t_outlet [°C]": 19.57 + run / 8, "pressure [MPa]": 0.24}
        rows.append(row)
    return rows


def test_two_fills_may_agree_where_the_others_nearly_do(workbook):
    keys = NO_MONTE_CARLO | {"item.type": "unidirectional", "previous": None, "kind": "initial"}
    close = fills(
        (500.319, 19.62), (500.317, 19.58), (500.3, 19.93), (500.3, 19.93), (500.326, 19.68), (500.325, 19.65)
    )
    assert "rows_copied" not in open_rules(workbook.calc(PROVER, keys, runs=close))
    far = fills((500.119, 19.62), (500.517, 19.38), (500.3, 19.93), (500.3, 19.93), (500.526, 19.68), (500.125, 19.95))
    assert "rows_copied" in open_rules(workbook.calc(PROVER, keys, runs=far))


USUAL = {"temperature_difference": "3 K", "reason": "热油管线沿程散热"}
HOT_LINE = changed(rows_of(METER), "t_inlet [°C]", lambda t: round(t + 2.5, 2))


def test_a_set_up_confirms_once_what_is_usual_at_its_site(workbook):
    (plain,) = workbook.calc(METER, NO_MONTE_CARLO, runs=HOT_LINE)["queries"]
    assert (plain["rule"], plain["status"]) == ("pair_apart", "open")

    (workbook.root / "setups").mkdir(exist_ok=True)
    (workbook.root / "setups/hot.yaml").write_text(yaml.safe_dump({"usual": USUAL}), "utf-8")
    results = workbook.calc(METER, NO_MONTE_CARLO | {"set_up": "hot"}, runs=HOT_LINE)
    (query,) = results["queries"]
    assert (query["name"], query["confirmation"]) == (plain["name"], USUAL["reason"])
    assert results["document"] == "certificate"


@pytest.mark.parametrize(
    ("runs", "rule"),
    [
        (changed(HOT_LINE, "t_inlet [°C]", lambda t: round(t + 1, 2), [4]), "pair_apart"),
        (changed(HOT_LINE, "p_inlet [MPa]", lambda p: round(p + 0.2, 3)), "pair_apart"),
        (changed(HOT_LINE, "pulses", lambda pulses: pulses + 90, [4]), "run_discordant"),
    ],
)
def test_what_is_usual_hides_no_slip(workbook, runs, rule):
    assert open_rules(workbook.calc(METER, NO_MONTE_CARLO | {"usual": USUAL}, runs=runs)) == {rule}


def test_a_usual_difference_of_pressure_may_be_in_any_unit(workbook):
    runs = changed(rows_of(METER), "p_inlet [MPa]", lambda p: round(p + 0.19, 3))  # It is now 0.2 MPa above the outlet.
    for stated, rules in (("200 kPa", set()), ("1.9 bar", {"pair_apart"})):
        usual = {"pressure_difference": stated, "reason": "四通阀压损"}
        assert open_rules(workbook.calc(METER, NO_MONTE_CARLO | {"usual": usual}, runs=runs)) == rules


@pytest.mark.parametrize(
    ("usual", "key"),
    [
        ({"temperature_difference": "3 °C"}, "usual.reason"),
        (USUAL | {"reason": " "}, "usual.reason"),
        (USUAL | {"temperature_difference": "30 °C"}, "usual.temperature_difference"),
    ],
)
def test_what_is_usual_needs_a_reason_and_a_plausible_size(workbook, usual, key):
    with pytest.raises(BadInput, match=key):
        calculate(workbook.write(METER, {"usual": usual}))


def test_a_confirmation_that_is_not_needed_only_warns(workbook):
    keys = NO_MONTE_CARLO | {"record.remarks": "原证书作废", "confirmed": {"form_says_otherwise-3fa91c": "指原证书"}}
    results = workbook.calc(METER, keys)
    assert results["document"] == "certificate"
    assert "confirmation_lapsed" in rules_of(results, "warning")
