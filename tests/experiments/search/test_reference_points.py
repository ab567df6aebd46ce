import numpy as np

from gms_moo.experiments.search.reference_points import across_gaps, along_front, with_mates_safety

X = np.array([0, 0.01, 0.02, 0.98, 0.99, 1])
TWO_CLUSTERS = np.column_stack([X, 1 - X])


def test_bridges_join_the_two_rims_of_a_hole():
    sites = across_gaps(TWO_CLUSTERS, 50, np.random.default_rng(1))
    assert np.sort([sites.parent, sites.mate], axis=0).T.tolist() == [[2, 3]] * 50
    assert ((sites.place > 0.3) & (sites.place < 0.7)).all()


def test_a_lone_member_has_no_holes_around_it():
    assert len(across_gaps(np.zeros((1, 2)), 5, np.random.default_rng(1)).place) == 0


def test_places_along_the_front_favour_what_adds_hypervolume():
    place = along_front(TWO_CLUSTERS, TWO_CLUSTERS, 200, np.random.default_rng(1)).place
    assert np.allclose(place.sum(axis=1), 1)
    assert ((place[:, 0] > 0.1) & (place[:, 0] < 0.9)).mean() > 0.7


def test_a_graft_has_the_safe_plans_risk_and_the_cheap_plans_cost():
    safe_and_cheap = np.array([[0.0, 1], [1, 0]])
    sites = with_mates_safety(safe_and_cheap, safe_and_cheap, np.array([True, False]), 3, np.random.default_rng(1))
    assert (sites.parent.tolist(), sites.mate.tolist(), sites.place.tolist()) == ([1] * 3, [0] * 3, [[0, 0]] * 3)


def test_there_is_nothing_to_graft_without_both_kinds_of_objective():
    for is_safety in ([True, True], [False, False]):
        assert (
            len(with_mates_safety(TWO_CLUSTERS, TWO_CLUSTERS, np.array(is_safety), 3, np.random.default_rng(1)).place)
            == 0
        )
