import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

from solvers.bfgs import Pair, apply_inverse
from solvers.equilibrium import Constraint, IterationMatrix, NewtonSolver
from solvers.line_search import line_search
from solvers.linear import Factorisation
from solvers.stepping import cut_until_accepted


class Chain:
    """A spring with force x·exp(-x), whose peak is 1/e, pulled through a linear one of stiffness 2."""

    def __init__(self, load):
        self.load = load

    def unbalanced(self, x):
        link = 2 * (x[1] - x[0])
        return np.array([link - x[0] * np.exp(-x[0]), self.load - link])

    def stiffness(self, x):
        return np.array([2 + max(1 - x[0], 0.05) * np.exp(-x[0]), -2, 2])

    def error(self, x, residual, correction, load_factor):
        return np.abs(residual).max() / 1e-10 if np.abs(x).max() < 100 else np.inf


def solve(load, start, constraint=None, newton=False):
    values = Chain(0).stiffness(np.zeros(2))
    factor = Factorisation(csr_array((values, [0, 1, 1], [0, 2, 3])))
    factor.factorise(values)
    return NewtonSolver(factor, IterationMatrix(values, 0), 10).solve(
        Chain(load), np.array(start), constraint, newton, 50
    )


@pytest.mark.parametrize("newton", [False, True])
def test_a_load_under_the_peak(newton):
    load = 0.5 * np.exp(-0.5)
    found = solve(load, [0.0, 0.0], newton=newton)
    assert found.converged and found.x == pytest.approx([0.5, 0.5 + load / 2])


def test_a_load_over_the_peak_does_not_converge():
    assert not solve(0.4, [0.0, 0.0]).converged


@pytest.mark.parametrize("control", [[0.0, 1.0], [1.0, 0.0]])
def test_a_constraint_holds_a_state_beyond_the_peak(control):
    load = 2 * np.exp(-2)
    exact = np.array([2, 2 + load / 2])
    start = np.where(control, exact, exact + 0.3)
    found = solve(0.0, start, Constraint(np.array(control), np.array([0.0, 1.0])))
    assert found.converged and found.x == pytest.approx(exact) and found.load_factor == pytest.approx(load)


@given(st.integers(0, 10**6))
def test_bfgs_against_the_dense_update(seed):
    random = np.random.default_rng(seed)
    first, true = (a @ a.T + np.eye(5) for a in random.normal(size=(2, 5, 5)))
    inverse, pairs = first, []
    for step in random.normal(size=(3, 5)):
        change = true @ step
        pairs.append(Pair(step, change, first @ change, step @ change))
        left = np.eye(5) - np.outer(step, change) / (step @ change)
        inverse = left @ inverse @ left.T + np.outer(step, step) / (step @ change)
    load = random.normal(size=5)
    assert apply_inverse(pairs, load, first @ load) == pytest.approx(inverse @ load)


@pytest.mark.parametrize("root", [0.02, 1.0, 12.0])
def test_the_line_search_shortens_and_lengthens(root):
    assert line_search(lambda length: 1 - length / root, 1.0) == pytest.approx(root, rel=0.7)


def test_steps_are_halved_until_one_is_accepted():
    def attempt(size, is_last):
        return size if size <= 0.25 else None

    assert cut_until_accepted(attempt, lambda size: size < 0.2, 1.0, 0.01) == (0.125, 0.125)
    assert cut_until_accepted(attempt, lambda size: False, 1.0, 0.1) == (0.125, 0.125)
    assert cut_until_accepted(attempt, lambda size: True, 1.0, 0.5)[0] is None


def test_a_jump_in_the_forces_ends_the_iterations_early():
    """The spring's force jumps from 0.1 to 0.3, so nothing balances 0.2."""

    class Jumping(Chain):
        def unbalanced(self, x):
            link = 2 * (x[1] - x[0])
            return np.array([link - x[0] - 0.2 * (x[0] > 0.1), self.load - link])

    values = Chain(0).stiffness(np.zeros(2))
    factor = Factorisation(csr_array((values, [0, 1, 1], [0, 2, 3])))
    factor.factorise(values)
    solver = NewtonSolver(factor, IterationMatrix(values, 0), 10)
    assert not solver.solve(Jumping(0.2), np.zeros(2), None, False, 200).converged
    assert solver.iterations < 50
