import numpy as np
import pytest

from gms_moo.experiments.fronts import extremes, gains, hypervolume, non_dominated, scaled, thin


def test_of_equal_points_only_the_first_is_kept():
    assert non_dominated(np.array([[1.0, 2], [2, 1], [1, 2], [2, 2]])).tolist() == [True, True, False, False]
    assert non_dominated(np.array([[3.0], [1], [1]])).tolist() == [False, True, False]


def test_a_constant_objective_scales_to_zero():
    assert scaled(np.array([[1.0, 7], [3, 7], [2, 7]])).tolist() == [[0, 0], [1, 0], [0.5, 0]]


def test_hypervolume_and_gain_by_hand():
    front = np.array([[0.0, 1], [1, 0]])
    assert hypervolume(front) == pytest.approx(2 * 0.11 - 0.01)
    assert gains(front, np.array([[0.5, 0.5], [1, 1]])) == pytest.approx([0.25, 0])


def test_the_best_in_an_objective_is_not_needlessly_bad_in_the_others():
    assert extremes(np.array([[0.0, 9, 5], [0, 4, 6], [5, 0, 0]])).tolist() == [1, 2, 2]


@pytest.mark.parametrize("dimensions", [2, 7])
def test_thinning_keeps_the_ends_and_drops_the_crowded(dimensions):
    x = np.array([0, 0.01, 0.5, 0.51, 0.99, 1])
    kept = thin(np.column_stack([x] + [1 - x] * (dimensions - 1)), 3).tolist()
    assert kept in ([0, 2, 5], [0, 3, 5])


def test_thinning_leaves_no_hole_where_little_is_traded():
    """Along the flat arm a point adds at most 1e-4, and along the steep one about 1e-3."""
    steep, flat = np.linspace(0, 0.3, 60), np.linspace(0.31, 1, 60)
    points = np.column_stack([np.r_[steep, flat], np.r_[1 - steep * 3.333, 1e-4 * (1 - flat)]])
    assert np.diff(points[thin(points, 20), 0]).max() < 0.25
