import numpy as np
import pytest

from qsrr.learn.robust_process import RobustProcess, Term

X = np.linspace(0, 1, 200)
TRUTH = 2 + X + 0.3 * np.sin(5 * X)


def process(rows, values, inputs=X[:, None]):
    ones = np.ones(len(X))
    terms = [Term(2 * ones, 0.5, inputs, "matern:1"), Term(0.03 * ones, 1.5)]
    return RobustProcess(terms, rows, values)


def measured(count, noise, seed=0):
    rows = np.linspace(0, len(X) - 1, count).astype(int)
    return rows, TRUTH[rows] + np.random.default_rng(seed).normal(0, noise, count)


def test_more_values_come_closer_and_show_their_own_noise():
    few = [process(*measured(6, 0.1, seed)).predict().value for seed in range(8)]
    many = process(*measured(100, 0.1)).predict()
    assert np.abs(many.value - TRUTH).mean() < 0.6 * np.abs(few - TRUTH).mean()
    assert many.deviation.mean() == pytest.approx(0.1, rel=0.25)


def test_a_wild_value_teaches_little_and_stands_out():
    rows, values = measured(15, 0.01)
    values[6] += 1
    fit = process(rows, values)
    assert np.abs(fit.predict().value - TRUTH).max() < 0.04
    others = fit.left_out()
    assert np.flatnonzero(np.abs(others.value - values) > 5 * others.deviation).tolist() == [6]


def test_a_value_left_out_is_predicted_as_by_a_fit_without_it():
    rows, values = measured(10, 0.05)
    refits = [
        process(np.delete(rows, out), np.delete(values, out)).predict().value[row]
        for out, row in enumerate(rows)
    ]
    assert process(rows, values).left_out().value == pytest.approx(refits, abs=0.015)


def test_a_case_without_inputs_keeps_the_whole_variance():
    inputs = np.where(np.arange(len(X)) == 100, np.nan, X)[:, None]
    value, deviation = process(*measured(10, 0.01), inputs).predict()
    assert value[100] == 0
    assert deviation[100] > 20 * deviation[101]
